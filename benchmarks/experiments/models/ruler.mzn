% A Golomb ruler: no two pairs of marks are equally far apart.
include "all_different.mzn";
int: limit;
int: n;
array[1..n] of var 0..limit: mark;
var int: cost = mark[n];
constraint mark[1] = 0 /\ forall(i in 2..n)(mark[i - 1] < mark[i]);
constraint all_different(i, j in 1..n where i < j)(
  let { var 1..limit: distance = mark[j] - mark[i] } in distance
) :: bounds;
