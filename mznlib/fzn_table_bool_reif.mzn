predicate pyfzn_table_bool_reif(
  array [int] of var bool: x, array [int] of bool: cells, var bool: b
);
predicate pyfzn_table_bool_imp(array [int] of var bool: x, array [int] of bool: cells, var bool: b);

predicate fzn_table_bool_reif(
  array [int] of var bool: xs, array [int, int] of bool: tuples, var bool: b
) =
  if length(xs) = 0 then b <-> card(index_set_1of2(tuples)) > 0
  else pyfzn_table_bool_reif(xs, array1d(tuples), b) endif;

% MiniZinc 2.6 asks for this form under a negated sum, where it is wrong. 30000 is version 2.10.
predicate fzn_table_bool_imp(
  array [int] of var bool: xs, array [int, int] of bool: tuples, var bool: b
) =
  if length(xs) = 0 then b -> card(index_set_1of2(tuples)) > 0
  elseif mzn_compiler_version() < 30000 then pyfzn_table_bool_reif(xs, array1d(tuples), b)
  else pyfzn_table_bool_imp(xs, array1d(tuples), b) endif;
