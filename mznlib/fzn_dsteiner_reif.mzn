include "pyfzn_graphs_reif.mzn";

predicate fzn_dsteiner_reif(
  int: N, int: E, array [int] of int: from, array [int] of int: to, array [int] of int: w,
  var int: root, array [int] of var bool: ns, array [int] of var bool: es, var int: weight_bound,
  var bool: b
) = b <-> (pyfzn_is_dtree(from, to, root, ns, es) /\ weight_bound = pyfzn_weight(w, es));
