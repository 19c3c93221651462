predicate pyfzn_table_int(array [int] of var int: x, array [int] of int: cells);
predicate pyfzn_table_str2(array [int] of var int: x, array [int] of int: cells);
predicate pyfzn_table_bitwise(array [int] of var int: x, array [int] of int: cells);

% Whether the constraint being flattened has this annotation. Going by its spelling leaves the name
% free in the models that do not include pyfzn.mzn.
test pyfzn_is_annotated(string: name) ann: given = exists(one in given)(show(one) = name);

predicate fzn_table_int(array [int] of var int: xs, array [int, int] of int: tuples) =
  if length(xs) = 0 then card(index_set_1of2(tuples)) > 0
  elseif pyfzn_is_annotated("str2") then pyfzn_table_str2(xs, array1d(tuples))
  elseif pyfzn_is_annotated("bitwise") then pyfzn_table_bitwise(xs, array1d(tuples))
  else pyfzn_table_int(xs, array1d(tuples)) endif;
