predicate fzn_count_lt(array [int] of var int: xs, var int: value, var int: n);
