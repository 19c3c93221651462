% Vion's worst case for a queue of variables. The only solution is 1, 2, ..., n.
include "all_different.mzn";
int: n;
array[1..n] of var 1..n: x;
constraint forall(i in 1..n - 1)(x[i] <= x[i + 1]);
constraint all_different(x) :: bounds;
