% The bins are numbered from base.
predicate pyfzn_bin_packing_load(array [int] of var int: load, array [int] of var int: bin,
                                 array [int] of int: w, int: base);

predicate fzn_bin_packing_load(array [int] of var int: load, array [int] of var int: bin,
                               array [int] of int: weight) =
    if length(load) = 0 then length(bin) = 0
    else pyfzn_bin_packing_load(load, bin, weight, min(index_set(load))) endif;
