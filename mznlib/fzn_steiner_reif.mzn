include "pyfzn_graphs_reif.mzn";

predicate fzn_steiner_reif(
  int: N, int: E, array [int] of int: from, array [int] of int: to, array [int] of int: w,
  array [int] of var bool: ns, array [int] of var bool: es, var int: weight_bound, var bool: b
) = b <-> (pyfzn_is_tree(from, to, ns, es) /\ weight_bound = pyfzn_weight(w, es));
