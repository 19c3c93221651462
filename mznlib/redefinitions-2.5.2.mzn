% This file replaces the standard one, so it must name all that the standard one does.

% c = cells[i, j], for a matrix of this width that is listed row by row.
predicate pyfzn_matrix_element(
  var int: i, var int: j, int: first_row, int: first_column, int: width, array [int] of int: cells,
  var int: c
);

% The place of [i, j] in a matrix listed row by row. Lookups at the same indices share it.
function var int: pyfzn_place(var int: i, var int: j, set of int: rows, set of int: columns) =
  (card(columns) * (i - min(rows)) + j - min(columns) + 1) :: domain;

predicate array_var_int_element2d_nonshifted(
  var int: i, var int: j, array [int, int] of var int: x, var int: c
) =
  if is_fixed(x) then
    pyfzn_matrix_element(
      i, j, min(index_set_1of2(x)), min(index_set_2of2(x)), card(index_set_2of2(x)),
      fix(array1d(x)), c
    )
  else
    array_var_int_element_nonshifted(
      pyfzn_place(i, j, index_set_1of2(x), index_set_2of2(x)), array1d(x), c
    )
  endif;

predicate array_var_bool_element2d_nonshifted(
  var int: i, var int: j, array [int, int] of var bool: x, var bool: c
) = array_var_bool_element_nonshifted(
  pyfzn_place(i, j, index_set_1of2(x), index_set_2of2(x)), array1d(x), c
);

predicate array_var_float_element2d_nonshifted(
  var int: i, var int: j, array [int, int] of var float: x, var float: c
) = array_var_float_element_nonshifted(
  pyfzn_place(i, j, index_set_1of2(x), index_set_2of2(x)), array1d(x), c
);

predicate array_var_set_element2d_nonshifted(
  var int: i, var int: j, array [int, int] of var set of int: x, var set of int: c
) = array_var_set_element_nonshifted(
  pyfzn_place(i, j, index_set_1of2(x), index_set_2of2(x)), array1d(x), c
);
