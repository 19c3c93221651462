% A job shop, where a job visits the machines in its own order, or an open shop, where any order
% will do. A Boolean orders each pair of tasks that cannot overlap.
bool: open;
int: limit;
int: jobs;
int: machines;
array[1..jobs, 1..machines] of 1..machines: machine;
array[1..jobs, 1..machines] of int: duration;
set of int: Task = 1..jobs * machines;
function int: job(Task: t) = (t - 1) div machines;
array[Task] of int: lasts = array1d(duration);
array[int, 1..2] of Task: pair = let {
  array[int] of Task: ends = [
    t | a, b in Task where a < b /\ (
      array1d(machine)[a] = array1d(machine)[b] \/ open /\ job(a) = job(b)
    ), t in [a, b]
  ];
} in array2d(1..length(ends) div 2, 1..2, ends);

array[index_set_1of2(pair)] of var bool: in_order;
array[Task] of var 0..limit: start;
var 0..limit: cost;
predicate precedes(Task: a, Task: b) = start[a] + lasts[a] <= start[b];
constraint forall(p in index_set(in_order))(
  (in_order[p] <-> precedes(pair[p, 1], pair[p, 2])) /\
  ((not in_order[p]) <-> precedes(pair[p, 2], pair[p, 1]))
);
constraint forall(t in Task)(
  if open \/ t mod machines = 0 then start[t] + lasts[t] <= cost else precedes(t, t + 1) endif
);
