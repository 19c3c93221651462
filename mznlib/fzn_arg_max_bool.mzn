predicate pyfzn_arg_max_bool(array [int] of var bool: x, int: first, var int: i);

predicate fzn_maximum_arg_bool(array [int] of var bool: xs, var int: idx) =
  if length(xs) = 0 then false else pyfzn_arg_max_bool(xs, min(index_set(xs)), idx) endif;

predicate fzn_maximum_arg_bool_reif(array [int] of var bool: xs, var int: idx, var bool: b) =
  if length(xs) = 0 then not b else
    let { var index_set(xs): place } in fzn_maximum_arg_bool(xs, place) /\ (b <-> idx = place)
  endif;
