predicate pyfzn_arg_min_bool(array [int] of var bool: x, int: first, var int: i);

predicate fzn_minimum_arg_bool(array [int] of var bool: x, var int: i) =
  if length(x) = 0 then false else pyfzn_arg_min_bool(x, min(index_set(x)), i) endif;

predicate fzn_minimum_arg_bool_reif(array [int] of var bool: x, var int: i, var bool: b) =
  if length(x) = 0 then not b else
    let { var index_set(x): place } in fzn_minimum_arg_bool(x, place) /\ (b <-> i = place)
  endif;
