% Arrange two copies of 1..n with k numbers between the two k. Possible when n mod 4 is 0 or 3.
include "all_different.mzn";
int: n;
array[1..2, 1..n] of var 1..2 * n: place;
constraint all_different(array1d(place));
constraint forall(k in 1..n)(place[2, k] = place[1, k] + k + 1);
solve :: int_search(array1d(place), first_fail, indomain_min) satisfy;
