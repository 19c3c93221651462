% Binary constraints, each given by the pairs of values that it allows.
include "table.mzn";
int: n;
int: values;
array[int, 1..2] of 1..n: scope;
array[int, int, 1..2] of int: allowed;
array[1..n] of var 1..values: x;
constraint forall(c in index_set_1of2(scope))(
  table([x[scope[c, 1]], x[scope[c, 2]]], allowed[c, .., ..])
);
