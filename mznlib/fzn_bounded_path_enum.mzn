include "pyfzn_graphs.mzn";

predicate fzn_bounded_path(
  array [int] of int: from, array [int] of int: to, array [int] of int: w, var int: source,
  var int: sink, array [int] of var bool: ns, array [int] of var bool: es, var int: weight_bound
) =
  pyfzn_path(pyfzn_nodes(from, ns), pyfzn_nodes(to, ns), w, pyfzn_node(source, ns),
    pyfzn_node(sink, ns), ns, es, weight_bound);
