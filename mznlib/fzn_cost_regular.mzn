include "pyfzn_automata.mzn";

predicate fzn_cost_regular(
  array [int] of var int: x, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F,
  array [int, int] of int: c, var int: C
) = pyfzn_cost_regular(x, Q, 1, S, array1d(d), q0, F, array1d(c), C);
