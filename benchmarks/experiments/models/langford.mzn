% Arrange the copies of 1..n with k numbers between each k and the next.
include "all_different.mzn";
int: copies;
int: n;
array[1..copies, 1..n] of var 1..copies * n: place;
constraint all_different(array1d(place)) :: bounds;
constraint forall(c in 2..copies, k in 1..n)(place[c, k] = place[c - 1, k] + k + 1);
