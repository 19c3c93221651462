% native: pyfzn_table_int pyfzn_table_bool pyfzn_regular pyfzn_regular_nfa pyfzn_cost_regular pyfzn_mdd pyfzn_matrix_element pyfzn_table_str2 pyfzn_table_bitwise pyfzn_table_int_reif pyfzn_table_bool_reif
include "globals.mzn";
include "pyfzn_tables.mzn";

array[0..2] of var 0..3: x;
array[1..2] of var bool: b;
array[0..3, 0..3] of var 0..5: grid;
array[0..3, 0..3] of var bool: flags;
array[1..2, 1..3] of int: d = [| 1, 2, 0 | 2, 1, 1 |];
array[1..2, 1..3] of set of int: n = [| {1, 2}, {2}, {} | {2}, {1}, {1, 2} |];
var int: cost;

constraint table([x[0], x[1]], [| 1, 2 | 2, 1 | 2, 2 |]);
constraint table([x[1], x[2]], [| 1, 2 | 2, 1 |]) \/ b[1];
constraint table(x, array2d(1..2, 0..2, [1, 2, 2, 2, 1, 2])) :: str2;
constraint table([x[0], x[2]], [| 1, 2 | 2, 1 | 2, 2 |]) :: bitwise;
constraint not table([x[0], x[1], x[2]], [| 1, 1, 2 | 2, 1, 1 |]);
constraint not table([flags[0, 0], flags[0, 1]], [| true, false |]);
constraint table(b, [| true, false | false, true |]);
constraint regular(x, 2, 3, d, 1, {1, 2});
constraint regular(x, 2, 0..2, array2d(1..2, 0..2, d), 2, {1, 2});
constraint regular(x, "(1|2)* 2");
constraint regular_nfa(x, 2, 3, n, 1, {2});
constraint regular_nfa(x, 2, 0..2, array2d(1..2, 0..2, n), 1, {2});
constraint cost_regular(x, 2, 3, d, 1, {1, 2}, d, cost);
constraint mdd([x[0], x[1]], 3, [1, 2, 2], 4, [1, 1, 2, 3], [{1}, {2}, {2}, 1..2], [2, 3, 0, 0]);
constraint mdd_nondet([x[0], x[2]], 2, [1, 2], 3, [1, 1, 2], [{1}, 1..2, {2}], [2, 2, 0]);
constraint grid[x[0], x[1]] = d[x[1], x[2]];
constraint flags[x[0], x[2]];

solve satisfy;
