include "pyfzn_graphs.mzn";

predicate fzn_dtree(
  array [int] of int: from, array [int] of int: to, var int: root, array [int] of var bool: ns,
  array [int] of var bool: es
) =
  pyfzn_dsteiner(pyfzn_nodes(from, ns), pyfzn_nodes(to, ns), pyfzn_weightless(from),
    pyfzn_node(root, ns), ns, es, 0);
