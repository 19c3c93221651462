% This file replaces the standard one, so it must name all that the standard one does.

% c = cells[i, j], for a matrix of this width that is listed row by row.
predicate pyfzn_matrix_element(
  var int: i, var int: j, int: first_row, int: first_column, int: width, array [int] of int: cells,
  var int: c
);
predicate pyfzn_matrix_element_float(
  var int: i, var int: j, int: first_row, int: first_column, int: width,
  array [int] of float: cells, var float: c
);

% The place of [i, j] in a matrix listed row by row. Lookups at the same indices share it.
function var int: pyfzn_place(var int: i, var int: j, set of int: rows, set of int: columns) =
  (card(columns) * (i - min(rows)) + j - min(columns) + 1) :: domain;

predicate array_var_int_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var int: xs, var int: y
) =
  if is_fixed(xs) then
    pyfzn_matrix_element(
      idx1, idx2, min(index_set_1of2(xs)), min(index_set_2of2(xs)), card(index_set_2of2(xs)),
      fix(array1d(xs)), y
    )
  else
    array_var_int_element_nonshifted(
      pyfzn_place(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y
    )
  endif;

predicate array_var_bool_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var bool: xs, var bool: y
) = array_var_bool_element_nonshifted(
  pyfzn_place(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y
);

predicate array_var_float_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var float: xs, var float: y
) =
  if is_fixed(xs) then
    pyfzn_matrix_element_float(
      idx1, idx2, min(index_set_1of2(xs)), min(index_set_2of2(xs)), card(index_set_2of2(xs)),
      fix(array1d(xs)), y
    )
  else
    array_var_float_element_nonshifted(
      pyfzn_place(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y
    )
  endif;

predicate array_var_set_element2d_nonshifted(
  var int: idx1, var int: idx2, array [int, int] of var set of int: xs, var set of int: y
) = array_var_set_element_nonshifted(
  pyfzn_place(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y
);
