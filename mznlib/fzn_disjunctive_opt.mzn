include "pyfzn_disjunctive_optional.mzn";

predicate fzn_disjunctive_opt(array [int] of var opt int: start, array [int] of var int: duration) =
    pyfzn_disjunctive_optional([deopt(start[i]) | i in index_set(start)], duration,
                               [occurs(start[i]) /\ duration[i] > 0 | i in index_set(start)]);
