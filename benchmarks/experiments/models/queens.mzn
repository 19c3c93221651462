% Place n queens, with an all_different for the rows and one for each diagonal direction.
include "all_different.mzn";
int: n;
array[1..n] of var 1..n: row;
constraint all_different(row) :: bounds;
constraint all_different([row[i] - i | i in 1..n]) :: bounds;
constraint all_different([row[i] + i | i in 1..n]) :: bounds;
