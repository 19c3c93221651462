include "fzn_cumulative.mzn";

% An absent task has no demand.
predicate fzn_cumulative_opt(array [int] of var opt int: start, array [int] of var int: duration,
                             array [int] of var int: resource, var int: capacity) =
    fzn_cumulative([deopt(start[i]) | i in index_set(start)], duration,
                   [bool2int(occurs(start[i])) * resource[i] | i in index_set(start)], capacity);
