include "fzn_cumulative.mzn";

% An absent task has no demand.
predicate fzn_cumulative_opt(array [int] of var opt int: s, array [int] of var int: d,
                             array [int] of var int: r, var int: b) =
    fzn_cumulative([deopt(s[i]) | i in index_set(s)], d,
                   [bool2int(occurs(s[i])) * r[i] | i in index_set(s)], b);
