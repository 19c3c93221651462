include "pyfzn_graphs.mzn";

predicate fzn_tree(
  array [int] of int: from, array [int] of int: to, var int: root, array [int] of var bool: ns,
  array [int] of var bool: es
) =
  ns[root] /\
  pyfzn_steiner(pyfzn_nodes(from, ns), pyfzn_nodes(to, ns), pyfzn_weightless(from), ns, es, 0);
