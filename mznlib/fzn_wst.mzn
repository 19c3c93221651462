include "pyfzn_graphs.mzn";

predicate fzn_wst(
  int: N, int: E, array [int] of int: from, array [int] of int: to, array [int] of int: w,
  array [int] of var bool: es, var int: weight_bound
) = pyfzn_steiner(from, to, w, [true | node in 1..N], es, weight_bound);
