% The nodes are numbered from 1, and total is the weight of the chosen edges.
predicate pyfzn_connected(array [int] of int: from, array [int] of int: to,
                          array [int] of var bool: ns, array [int] of var bool: es);
predicate pyfzn_dreachable(array [int] of int: from, array [int] of int: to, var int: root,
                           array [int] of var bool: ns, array [int] of var bool: es);
predicate pyfzn_dag(array [int] of int: from, array [int] of int: to,
                    array [int] of var bool: ns, array [int] of var bool: es);
predicate pyfzn_steiner(array [int] of int: from, array [int] of int: to, array [int] of int: w,
                        array [int] of var bool: ns, array [int] of var bool: es, var int: total);
predicate pyfzn_dsteiner(array [int] of int: from, array [int] of int: to, array [int] of int: w,
                         var int: root, array [int] of var bool: ns, array [int] of var bool: es,
                         var int: total);
predicate pyfzn_path(array [int] of int: from, array [int] of int: to, array [int] of int: w,
                     var int: source, var int: sink, array [int] of var bool: ns,
                     array [int] of var bool: es, var int: total);
predicate pyfzn_dpath(array [int] of int: from, array [int] of int: to, array [int] of int: w,
                      var int: source, var int: sink, array [int] of var bool: ns,
                      array [int] of var bool: es, var int: total);

% These renumber nodes so that the first index of ns becomes 1.
function int: pyfzn_node_offset(array [int] of var bool: ns) =
  if length(ns) = 0 then 0 else min(index_set(ns)) - 1 endif;
function var int: pyfzn_node(var int: node, array [int] of var bool: ns) =
  node - pyfzn_node_offset(ns);
function array [int] of int: pyfzn_nodes(array [int] of int: nodes, array [int] of var bool: ns) =
  let { int: offset = pyfzn_node_offset(ns) } in [node - offset | node in nodes];

function array [int] of int: pyfzn_weightless(array [int] of int: from) = [0 | node in from];
