% What Chuffed adds to MiniZinc, so that models which include its file work unchanged.
include "weighted_spanning_tree.mzn";

% Choose a variable of x with the selector, finish the search of the same index, and choose again.
annotation priority_search(array [int] of var int: x, array [int] of ann: search, ann: select,
                           ann: explore);

% Variable selectors: the least upper bound, the greatest lower bound, and a random order.
annotation smallest_largest;
annotation largest_smallest;
annotation random_order;

% Solve with these Booleans true. The type is wider than that of the predicate of this name in
% experimental/assume.mzn, so that a model can include both files.
function ann: assume(array [int] of var opt bool: b) =
  let { constraint forall(b) } in seq_search([]);

% A delegate for priority_search, whose upper bound is the distance between the bounds of x, plus 1.
% It is 1 in every solution. Propagation cannot see that, since it takes x and its twin for two.
function var int: range_size(var int: x) :: promise_total =
  let {
    set of int: span = if has_bounds(x) then lb(x)..ub(x) else -infinity..infinity endif;
    var span: twin :: var_is_introduced;
    var 1..if has_bounds(x) then card(span) else infinity endif: size :: var_is_introduced;
    constraint int_max(x, x, twin) /\ size <= x - twin + 1;
  } in size;
predicate range_size_fzn(var int: x, var int: rs) = rs = range_size(x);

% The edges es are a tree of weight K on all the nodes. It is the lightest if the model minimises K.
predicate chuffed_minimal_spanning_tree(
  int: N, int: E, array [int] of int: from, array [int] of int: to, array [int] of int: w,
  array [int] of var bool: vs, array [int] of var bool: es, var int: K
) = forall(vs) /\ weighted_spanning_tree(N, E, from, to, w, es, K);

predicate chuffed_minimal_spanning_tree_reif(
  int: N, int: E, array [int] of int: from, array [int] of int: to, array [int] of int: w,
  array [int] of var bool: vs, array [int] of var bool: es, var int: K, var bool: b
) =
  let { array [0..N - 1, 1..N] of var bool: reached :: var_is_introduced } in
  forall (node in 1..N) (reached[0, node] = (node = 1)) /\
  forall (steps in 1..N - 1, node in 1..N) (
    reached[steps, node] <-> reached[steps - 1, node] \/ exists (
      edge in 1..E where node in {from[edge], to[edge]}
    ) (es[edge] /\ reached[steps - 1, from[edge] + to[edge] - node])
  ) /\
  (b <-> (
    forall(vs) /\ sum(es) = N - 1 /\ forall (node in 1..N) (reached[N - 1, node]) /\
    K = sum (edge in 1..E) (w[edge] * es[edge])
  ));
