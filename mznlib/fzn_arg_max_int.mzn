predicate pyfzn_arg_max_int(array [int] of var int: x, int: first, var int: i);

predicate fzn_maximum_arg_int(array [int] of var int: x, var int: i) =
  if length(x) = 0 then false else pyfzn_arg_max_int(x, min(index_set(x)), i) endif;

predicate fzn_maximum_arg_int_reif(array [int] of var int: x, var int: i, var bool: b) =
  if length(x) = 0 then not b else
    let { var index_set(x): place } in fzn_maximum_arg_int(x, place) /\ (b <-> i = place)
  endif;
