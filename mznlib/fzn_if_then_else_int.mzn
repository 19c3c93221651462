include "pyfzn_branches.mzn";

predicate fzn_if_then_else_int(array [int] of var bool: c, array [int] of int: x, var int: y) =
  let { array [int] of int: values = array1d(x) } in
  if length(x) = 2 then
    y = values[2] + (values[1] - values[2]) * bool2int(array1d(c)[1])
  else
    array_int_element(pyfzn_branch(c), values, y)
  endif;
