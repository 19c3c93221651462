include "pyfzn_graphs.mzn";

predicate fzn_path(
  array [int] of int: from, array [int] of int: to, var int: source, var int: sink,
  array [int] of var bool: ns, array [int] of var bool: es
) =
  pyfzn_path(pyfzn_nodes(from, ns), pyfzn_nodes(to, ns), pyfzn_weightless(from),
    pyfzn_node(source, ns), pyfzn_node(sink, ns), ns, es, 0);
