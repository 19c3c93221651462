% The walk from the first node of the tour must first come back after as many steps as it has nodes.
predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) = 0 then b else
    let {
      set of int: nodes = index_set(xs);
      array [nodes] of var int: next =
        array1d(nodes, [max(min(x, max(nodes)), min(nodes)) | x in xs]);
      var int: size = sum (node in nodes) (xs[node] != node);
      array [0..length(xs)] of var nodes: walk :: var_is_introduced;
    } in
    walk[0] = min (node in nodes) (max(nodes) + (node - max(nodes)) * (xs[node] != node)) /\
    forall (step in 1..length(xs)) (walk[step] = next[walk[step - 1]]) /\
    (b <-> (
      forall (x in xs) (x in nodes) /\
      forall (step in 1..length(xs)) (step <= size -> (walk[step] = walk[0] <-> step = size))
    ))
  endif;
