% Colour an n by n board with few colours, so that no two queens of one colour attack each other.
include "all_different.mzn";
int: n;
array[1..n, 1..n] of var 1..2 * n: colour;
constraint forall(i in 1..n)(colour[1, i] = i);
constraint forall(i in 1..n)(all_different(colour[i, ..]) /\ all_different(colour[.., i]));
constraint forall(d in 2 - n..n - 2)(
  all_different([colour[i, j] | i, j in 1..n where i - j = d]) /\
  all_different([colour[i, j] | i, j in 1..n where i + j = n + 1 + d])
);
solve :: int_search(array1d(colour), first_fail, indomain_min) minimize max(colour);
