% native: int_times int_div int_mod int_abs array_int_maximum array_var_int_element
% Arithmetic, element, sets and half-reified logic: all that redefinitions*.mzn touch.
array[0..3] of var -3..6: x;
array[1..2, 0..1] of var 0..4: grid;
var 0..3: index;
var set of 1..4: chosen;

constraint x[0] * x[1] + x[2] div x[3] + x[1] mod 3 >= abs(x[2]);
constraint pow(x[0], 2) + pow(2, index) <= 30;
constraint max(x) - min(x) <= 5;
constraint x[index] = grid[index div 2 + 1, index mod 2];
constraint x[0] < x[1] \/ (x[2] != x[3] /\ index in {0, 2}) \/ not (x[3] in chosen);
constraint card(chosen) = index;
constraint symmetry_breaking_constraint(x[0] <= x[3]);
constraint redundant_constraint(sum(x) <= 23);

solve :: int_search(x, dom_w_deg, indomain_split) :: restart_luby(50) maximize sum(x);
