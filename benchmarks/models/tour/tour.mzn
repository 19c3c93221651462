% The shortest round trip through points on a grid of streets.
include "circuit.mzn";
int: n;
array[1..n] of int: east;
array[1..n] of int: north;
array[1..n] of var 1..n: next;
constraint circuit(next);
solve :: int_search(next, first_fail, indomain_min) minimize sum(i in 1..n)(
  [abs(east[i] - east[j]) + abs(north[i] - north[j]) | j in 1..n][next[i]]
);
