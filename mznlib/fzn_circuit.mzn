% The nodes are numbered from base.
predicate pyfzn_circuit(array [int] of var int: x, int: base);

predicate fzn_circuit(array [int] of var int: x) =
    if length(x) = 0 then true else pyfzn_circuit(x, min(index_set(x))) endif;
