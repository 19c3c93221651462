include "pyfzn_disjunctive_optional.mzn";

predicate fzn_disjunctive_strict_opt(array [int] of var opt int: s, array [int] of var int: d) =
    pyfzn_disjunctive_optional([deopt(s[i]) | i in index_set(s)], d,
                               [occurs(s[i]) | i in index_set(s)]);
