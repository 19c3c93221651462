predicate pyfzn_table_int_reif(array [int] of var int: x, array [int] of int: cells, var bool: b);
predicate pyfzn_table_int_imp(array [int] of var int: x, array [int] of int: cells, var bool: b);

predicate fzn_table_int_reif(array [int] of var int: x, array [int, int] of int: t, var bool: b) =
  if length(x) = 0 then b <-> card(index_set_1of2(t)) > 0
  else pyfzn_table_int_reif(x, array1d(t), b) endif;

predicate fzn_table_int_imp(array [int] of var int: x, array [int, int] of int: t, var bool: b) =
  if length(x) = 0 then b -> card(index_set_1of2(t)) > 0
  else pyfzn_table_int_imp(x, array1d(t), b) endif;
