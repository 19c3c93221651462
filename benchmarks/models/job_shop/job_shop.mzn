% Finish all the jobs early. Each visits every machine in its own order.
include "disjunctive.mzn";
int: jobs;
int: machines;
array[1..jobs, 1..machines] of int: machine;
array[1..jobs, 1..machines] of int: duration;
array[1..jobs, 1..machines] of var 0..sum(duration): start;
var 0..sum(duration): makespan;
constraint forall(j in 1..jobs, s in 1..machines)(
  start[j, s] + duration[j, s] <= if s < machines then start[j, s + 1] else makespan endif
);
constraint forall(m in 1..machines)(disjunctive(
  [start[j, s] | j in 1..jobs, s in 1..machines where machine[j, s] = m],
  [duration[j, s] | j in 1..jobs, s in 1..machines where machine[j, s] = m]
));
solve :: int_search(array1d(start) ++ [makespan], smallest, indomain_min) minimize makespan;
