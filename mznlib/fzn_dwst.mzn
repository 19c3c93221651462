include "pyfzn_graphs.mzn";

predicate fzn_dwst(
  int: N, int: E, array [int] of int: from, array [int] of int: to, array [int] of int: w,
  var int: root, array [int] of var bool: es, var int: weight_bound
) = pyfzn_dsteiner(from, to, w, root, [true | node in 1..N], es, weight_bound);
