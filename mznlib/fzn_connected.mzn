include "pyfzn_graphs.mzn";

predicate fzn_connected(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
  array [int] of var bool: es
) = pyfzn_connected(pyfzn_nodes(from, ns), pyfzn_nodes(to, ns), ns, es);
