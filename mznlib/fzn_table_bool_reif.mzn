predicate pyfzn_table_bool_reif(array [int] of var bool: x, array [int] of bool: cells, var bool: b);
predicate pyfzn_table_bool_imp(array [int] of var bool: x, array [int] of bool: cells, var bool: b);

predicate fzn_table_bool_reif(array [int] of var bool: x, array [int, int] of bool: t, var bool: b) =
  if length(x) = 0 then b <-> card(index_set_1of2(t)) > 0
  else pyfzn_table_bool_reif(x, array1d(t), b) endif;

predicate fzn_table_bool_imp(array [int] of var bool: x, array [int, int] of bool: t, var bool: b) =
  if length(x) = 0 then b -> card(index_set_1of2(t)) > 0
  else pyfzn_table_bool_imp(x, array1d(t), b) endif;
