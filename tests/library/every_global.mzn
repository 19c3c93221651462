% native: fzn_all_different_int
% Including every global shows any declaration of the library that a compiler refuses.
include "globals.mzn";
include "pyfzn.mzn";
include "gecode.mzn";
include "chuffed.mzn";

array[0..4] of var 0..4: x;
array[0..4] of var 0..4: y;

constraint all_different(x);
constraint all_different([x[0], y[1], y[2]]) \/ x[0] = 0;
constraint table([x[0], y[0]], [| 1, 2 | 2, 3 | 4, 0 |]);
constraint circuit(y);

solve :: int_search(x, wdeg_cacd, indomain_min) satisfy;
