include "pyfzn_graphs.mzn";

predicate fzn_reachable(
  array [int] of int: from, array [int] of int: to, var int: root, array [int] of var bool: ns,
  array [int] of var bool: es
) = ns[root] /\ pyfzn_connected(pyfzn_nodes(from, ns), pyfzn_nodes(to, ns), ns, es);
