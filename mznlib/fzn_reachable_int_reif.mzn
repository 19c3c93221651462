include "pyfzn_graphs_reif.mzn";

predicate fzn_reachable_reif(
  int: N, int: E, array [int] of int: from, array [int] of int: to, var int: root,
  array [int] of var bool: ns, array [int] of var bool: es, var bool: b
) = b <-> (pyfzn_is_chosen(root, ns) /\ pyfzn_is_connected(from, to, ns, es));
