% The symbols are first..last, and d lists the transitions state by state.
predicate pyfzn_regular(
  array [int] of var int: x, int: Q, int: first, int: last, array [int] of int: d, int: q0,
  set of int: F
);
predicate pyfzn_regular_nfa(
  array [int] of var int: x, int: Q, int: first, int: last, array [int] of set of int: d, int: q0,
  set of int: F
);
predicate pyfzn_cost_regular(
  array [int] of var int: x, int: Q, int: first, int: last, array [int] of int: d, int: q0,
  set of int: F, array [int] of int: c, var int: C
);

% x spells a path from node 1 to node 0.
predicate pyfzn_mdd(
  array [int] of var int: x, array [int] of int: from, array [int] of set of int: label,
  array [int] of int: to
);
