% Pack the most valuable items within a limit on each of two resources.
int: n;
array[1..n] of int: value;
array[1..2, 1..n] of int: size;
array[1..2] of int: capacity;
array[1..n] of var 0..1: take;
constraint forall(r in 1..2)(sum(i in 1..n)(size[r, i] * take[i]) <= capacity[r]);
solve :: int_search(take, input_order, indomain_max) maximize sum(i in 1..n)(value[i] * take[i]);
