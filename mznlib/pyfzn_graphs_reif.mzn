% The constraints on graphs as formulas that may be negated. Each has a Boolean for every node and
% number of steps, which the arguments fix.

function var bool: pyfzn_has_ends(array [int] of int: ends, array [int] of var bool: ns,
                                  array [int] of var bool: es) =
  forall (edge in index_set(es)) (es[edge] -> ns[ends[edge]]);

% For each node, whether a path of chosen arcs leads there from one of the starts.
function array [int] of var bool: pyfzn_reached(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: starts,
  array [int] of var bool: es
) :: promise_total =
  let {
    set of int: nodes = index_set(starts);
    int: last = max(length(starts) - 1, 0);
    array [nodes] of set of int: entering =
      array1d(nodes, [{arc | arc in index_set(es) where to[arc] = node} | node in nodes]);
    array [0..last, nodes] of var bool: within :: var_is_introduced;
    constraint forall (node in nodes) (within[0, node] = starts[node]);
    constraint forall (steps in 1..last, node in nodes) (
      within[steps, node] <-> within[steps - 1, node] \/
        exists (arc in entering[node]) (es[arc] /\ within[steps - 1, from[arc]])
    );
  } in array1d(nodes, [within[last, node] | node in nodes]);

function var bool: pyfzn_is_reachable(
  array [int] of int: from, array [int] of int: to, var int: root, array [int] of var bool: ns,
  array [int] of var bool: es
) =
  let {
    array [int] of var bool: reached =
      pyfzn_reached(from, to, array1d(index_set(ns), [root = node | node in index_set(ns)]), es);
  } in
  root in index_set(ns) /\ pyfzn_has_ends(from, ns, es) /\
  forall (node in index_set(ns)) (ns[node] = reached[node]);

function var bool: pyfzn_is_connected(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
  array [int] of var bool: es
) =
  if length(ns) = 0 then false else
    let {
      int: last = max(index_set(ns));
      var int: first = min (node in index_set(ns)) (last + (node - last) * ns[node]);
    } in
    pyfzn_is_reachable(array1d(from) ++ array1d(to), array1d(to) ++ array1d(from), first, ns,
                       array1d(es) ++ array1d(es))
  endif;

function var bool: pyfzn_is_tree(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
  array [int] of var bool: es
) = pyfzn_is_connected(from, to, ns, es) /\ sum(es) = sum(ns) - 1;

function var bool: pyfzn_is_dtree(
  array [int] of int: from, array [int] of int: to, var int: root, array [int] of var bool: ns,
  array [int] of var bool: es
) = pyfzn_is_reachable(from, to, root, ns, es) /\ sum(es) = sum(ns) - 1;

function var bool: pyfzn_is_chosen(var int: node, array [int] of var bool: ns) =
  exists (other in index_set(ns)) (node = other /\ ns[other]);

% A tree that one more edge, from the sink to the source, would make a cycle.
function var bool: pyfzn_is_path(
  array [int] of int: from, array [int] of int: to, var int: source, var int: sink,
  array [int] of var bool: ns, array [int] of var bool: es
) =
  pyfzn_is_tree(from, to, ns, es) /\
  forall (node in index_set(ns)) (
    sum (edge in index_set(es) where node in {from[edge], to[edge]}) (es[edge]) +
    (source = node) + (sink = node) = 2 * ns[node]
  );

% For each node, whether a path of chosen arcs that ends there is as long as there are nodes.
function array [int] of var bool: pyfzn_follows_cycle(
  array [int] of int: from, array [int] of int: to, set of int: nodes, array [int] of var bool: es
) :: promise_total =
  let {
    array [nodes] of set of int: entering =
      array1d(nodes, [{arc | arc in index_set(es) where to[arc] = node} | node in nodes]);
    array [0..card(nodes), nodes] of var bool: ends :: var_is_introduced;
    constraint forall (node in nodes) (ends[0, node]);
    constraint forall (steps in 1..card(nodes), node in nodes) (
      ends[steps, node] <-> exists (arc in entering[node]) (es[arc] /\ ends[steps - 1, from[arc]])
    );
  } in [ends[card(nodes), node] | node in nodes];

function var int: pyfzn_weight(array [int] of int: w, array [int] of var bool: es) =
  sum (edge in index_set(es)) (w[edge] * es[edge]);
