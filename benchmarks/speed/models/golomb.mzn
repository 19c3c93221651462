% The proof that no Golomb ruler of n marks fits in `limit`. This is a satisfaction problem
% because branch and bound counts failures differently in each solver.
include "all_different.mzn";
int: n;
int: limit;
array[1..n] of var 0..limit: mark;
array[1..n * (n - 1) div 2] of var 1..limit: distance;
function int: pair(int: i, int: j) = (j - 1) * (j - 2) div 2 + i;
constraint mark[1] = 0;
constraint forall(i, j in 1..n where i < j)(distance[pair(i, j)] = mark[j] - mark[i]);
constraint all_different(distance) :: bounds;
constraint distance[pair(1, 2)] < distance[pair(n - 1, n)];
solve :: int_search(mark, input_order, indomain_min) satisfy;
