% The placements of n queens, in lexicographic order.
include "all_different.mzn";
int: n;
array[1..n] of var 1..n: row;
constraint all_different(row) :: value_propagation;
% Disequalities, since solvers differ in how much they propagate through `row[i] + i`.
constraint forall(i, j in 1..n where i < j)(row[i] + i != row[j] + j /\ row[i] - i != row[j] - j);
solve :: int_search(row, input_order, indomain_min) satisfy;
