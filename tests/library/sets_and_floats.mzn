% native: set_card set_lt set_union float_times float_sin int2float
include "chuffed.mzn";
array [1..3] of var set of 1..4: s;
array [1..2] of var 1..3: n;
var 0.0..9.0: x;
var float: y;
constraint s[1] < s[2] /\ card(s[1] union s[3]) = n[1];
constraint n[2] in s[n[1]] \/ s[2] <= s[3];
constraint x * y + sin(x) <= n[2];
solve :: seq_search([
  priority_search(n, [int_search([m], input_order, indomain_min) | m in n], smallest_largest, complete),
  set_search(s, first_fail, indomain_max),
  float_search([x, y], 0.01, input_order, indomain_split),
]) satisfy;
