% What Gecode adds to MiniZinc, so that models which include its file work unchanged.
include "fzn_circuit.mzn";
include "fzn_circuit_reif.mzn";
include "fzn_cumulative.mzn";
include "fzn_cumulative_reif.mzn";
include "fzn_disjunctive_strict.mzn";
include "fzn_disjunctive_strict_reif.mzn";
include "pyfzn_disjunctive_optional.mzn";
include "pyfzn_random.mzn";

% Variable selectors by how often a variable's constraints have failed (afc), or how often its
% domain has shrunk (action or activity). With `size` that is divided by the size of the domain.
annotation afc_min;
annotation afc_max;
annotation afc_size_min;
annotation afc_size_max;
annotation action_min;
annotation action_max;
annotation action_size_min;
annotation action_size_max;
annotation activity_min;
annotation activity_max;
annotation activity_size_min;
annotation activity_size_max;

% Give values to x in order. Unlike Gecode, pyfzn backtracks over them.
annotation int_assign(array [int] of var int: x, ann: a);

% How to search the variables of a type that the other annotations leave open.
annotation int_default_search(ann: varsel, ann: valsel);
annotation bool_default_search(ann: varsel, ann: valsel);
annotation set_default_search(ann: varsel, ann: valsel);
annotation float_default_search(ann: varsel, ann: valsel);

% The standard annotation, with the values y tried first.
annotation relax_and_reconstruct(array [int] of var int: x, int: percentage, array [int] of int: y);

% z is what the sets y[i], for i in x, have in common with u.
predicate gecode_array_set_element_intersect_in(
  var set of int: x, array [int] of var set of int: y, var set of int: z, set of int: u
) =
  x subset index_set(y) /\ z subset u /\
  forall (member in u) (member in z <-> forall (i in index_set(y)) (i in x -> member in y[i]));

% The same without u. To select nothing would give every integer, which no set variable holds.
predicate gecode_array_set_element_intersect(
  var set of int: x, array [int] of var set of int: y, var set of int: z
) =
  card(x) > 0 /\
  gecode_array_set_element_intersect_in(x, y, z, array_union([ub(one) | one in y]));

% The sets y[i], for i in x, are a partition of z.
predicate gecode_array_set_element_partition(
  var set of int: x, array [int] of var set of int: y, var set of int: z
) =
  x subset index_set(y) /\
  forall (member in ub(z) union array_union([ub(one) | one in y])) (
    bool2int(member in z) = sum (i in index_set(y)) (i in x /\ member in y[i])
  );

% Any l neighbours in x include between m and n that are in S, or that equal b.
predicate among_seq(array [int] of var int: x, set of int: S, int: l, int: m, int: n) =
  forall (first in index_set(x) where first + l - 1 in index_set(x)) (
    sum (i in first..first + l - 1) (x[i] in S) in m..n
  );
predicate among_seq(array [int] of var bool: x, bool: b, int: l, int: m, int: n) =
  among_seq([bool2int(one) | one in x], {bool2int(b)}, l, m, n);
predicate gecode_among_seq_int(array [int] of var int: x, set of int: S, int: l, int: m, int: n) =
  among_seq(x, S, l, m, n);
predicate gecode_among_seq_bool(array [int] of var bool: x, bool: b, int: l, int: m, int: n) =
  among_seq(x, b, l, m, n);

% What it costs to leave each node, where c lists the costs of the arcs row by row.
function array [int] of var int: pyfzn_arc_costs(array [int] of int: c, array [int] of var int: x) =
  let { int: size = length(x); array [int] of int: cells = array1d(c) } in
  assert(length(c) = size * size, "circuit_cost: it needs a cost for each pair of nodes", [
    [cells[size * (node - min(index_set(x))) + column] | column in 1..size]
      [max(min(x[node] - min(index_set(x)) + 1, size), 1)]
    | node in index_set(x)
  ]);

% x is a circuit whose arcs cost y, and z in all.
predicate circuit_cost(array [int] of int: c, array [int] of var int: x, var int: z) =
  fzn_circuit(x) /\ z = sum(pyfzn_arc_costs(c, x));
predicate circuit_cost_array(
  array [int] of int: c, array [int] of var int: x, array [int] of var int: y, var int: z
) = circuit_cost(c, x, z) /\ array1d(y) = pyfzn_arc_costs(c, x);

% The same with the nodes numbered from 0.
predicate gecode_circuit_cost(array [int] of int: c, array [int] of var int: x, var int: z) =
  circuit_cost(c, array1d(0..length(x) - 1, x), z);
predicate gecode_circuit_cost_array(
  array [int] of int: c, array [int] of var int: x, array [int] of var int: y, var int: z
) = circuit_cost_array(c, array1d(0..length(x) - 1, x), y, z);

% Tasks of fixed durations. Where there is an m, it says which of them take place.
predicate gecode_schedule_unary(array [int] of var int: x, array [int] of int: p) =
  fzn_disjunctive_strict(array1d(x), array1d(p));
predicate gecode_schedule_unary_optional(
  array [int] of var int: x, array [int] of int: p, array [int] of var bool: m
) = pyfzn_disjunctive_optional(array1d(x), array1d(p), array1d(m));
predicate gecode_schedule_cumulative_optional(
  array [int] of var int: start, array [int] of int: duration, array [int] of int: usage,
  array [int] of var bool: m, int: capacity
) = fzn_cumulative(
  array1d(start), array1d(duration),
  [array1d(usage)[i] * array1d(m)[i] | i in 1..length(start)], capacity
);
