% This has no solution. To see why, run `pyfzn explain` on it.
array [1..4] of var 1..9: x;
constraint :: "rising" forall (i in 1..3) (x[i] < x[i + 1]);
constraint x[1] + x[4] > 3;
constraint :: "wraps round" x[3] <= x[1];
