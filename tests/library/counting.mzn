% native: fzn_alldifferent_except pyfzn_inverse fzn_global_cardinality fzn_global_cardinality_closed fzn_global_cardinality_low_up fzn_global_cardinality_low_up_closed fzn_count_eq fzn_count_neq fzn_count_leq fzn_count_lt fzn_count_geq fzn_count_gt fzn_among fzn_nvalue fzn_member_int fzn_member_bool fzn_lex_less_int fzn_lex_less_bool fzn_lex_lesseq_int fzn_lex_lesseq_bool fzn_increasing_int fzn_increasing_bool fzn_value_precede_int fzn_value_precede_chain_int fzn_seq_precede_chain_int pyfzn_arg_max_int pyfzn_arg_max_bool pyfzn_arg_min_int pyfzn_arg_min_bool
include "globals.mzn";

array[0..3] of var 0..3: x;
array[0..3] of var 0..3: y;
array[1..3] of var bool: p;
array[1..3] of var bool: q;
array[1..2] of var 0..4: n;

constraint alldifferent_except(x, {1, 2}) /\ alldifferent_except_0(y) /\ inverse(x, y);
constraint global_cardinality(x, [1, 2], n) /\ global_cardinality_closed(y, [1, 2], n);
constraint global_cardinality(x, [1, 2], [0, 1], [2, 2]);
constraint global_cardinality_closed(y, [1, 2], [0, 1], [3, 3]);
constraint count_eq(x, y[0], n[1]) /\ count_neq(x, y[1], n[1]) /\ count_leq(x, 1, 1);
constraint count_lt(x, 2, n[2]) /\ count_geq(x, 3, 2) /\ count_gt(x, 0, n[2]);
constraint among(n[1], x, {0, 2}) /\ nvalue(n[2], y) /\ member(x, y[2]) /\ member(p, q[1]);
constraint lex_less(x, y) /\ lex_less(p, q) /\ lex_lesseq(n, y) /\ lex_lesseq(q, p);
constraint increasing(x) /\ increasing(p);
constraint value_precede(1, 0, x) /\ value_precede_chain([3, 1, 2], y) /\ seq_precede_chain(x);
constraint arg_max(x) + arg_min(y) + arg_max(p) + arg_min(q) > 3;

% Reified, each must still compile.
constraint exists([
  alldifferent_except_0(x), inverse(y, x), global_cardinality(y, [0, 3], n), count_eq(y, 1, 2),
  count_geq(y, x[0], n[1]), among(n[2], y, {1, 3}), nvalue(n[1], x), member(y, x[1]),
  lex_less(y, x), lex_lesseq(p, q), increasing(y), maximum_arg(y, n[1]), minimum_arg(p, n[2])
]);

solve satisfy;
