% disjunctive_strict over the tasks that are present.
predicate pyfzn_disjunctive_optional(array [int] of var int: s, array [int] of var int: d,
                                     array [int] of var bool: present);

predicate pyfzn_disjunctive_optional_reif(
  array [int] of var int: s, array [int] of var int: d, array [int] of var bool: present,
  var bool: b
) = b <-> (
  forall (duration in d) (duration >= 0) /\
  forall (i, j in index_set(s) where i < j) (
    present[i] /\ present[j] -> s[i] + d[i] <= s[j] \/ s[j] + d[j] <= s[i]
  )
);
