% If there is no solution, the solver names some of the assumptions that cannot hold together.
predicate fzn_assume(array [int] of var bool: b);

predicate fzn_assume_reif(array [int] of var bool: b, var bool: r) = r <-> forall(b);
