include "pyfzn_disjunctive_optional.mzn";

predicate fzn_disjunctive_opt(array [int] of var opt int: s, array [int] of var int: d) =
    pyfzn_disjunctive_optional([deopt(s[i]) | i in index_set(s)], d,
                               [occurs(s[i]) /\ d[i] > 0 | i in index_set(s)]);
