% disjunctive_strict over the tasks that are present.
predicate pyfzn_disjunctive_optional(array [int] of var int: s, array [int] of var int: d,
                                     array [int] of var bool: present);
