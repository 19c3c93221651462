% An all-interval series: the notes all differ, and so do the steps between them.
include "all_different.mzn";
int: n;
array[1..n] of var 0..n - 1: note;
array[1..n - 1] of var 1..n - 1: step;
constraint forall(i in 1..n - 1)(step[i] = abs(note[i + 1] - note[i]));
constraint all_different(note) :: bounds;
constraint all_different(step) :: bounds;
