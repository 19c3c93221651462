% The place of the first condition that holds, counted from 1. The last always does.
% As an element at this place, a conditional value is seen to follow from its conditions.
function var int: pyfzn_branch(array [int] of var bool: conditions) :: promise_total =
  let {
    array [int] of var bool: c = array1d(conditions);
    var 1..length(c): place =
      1 + sum (last in 1..length(c) - 1) (bool2int(forall (earlier in 1..last) (not c[earlier])));
  } in place;
