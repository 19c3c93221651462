include "pyfzn_graphs_reif.mzn";

predicate fzn_dpath_reif(
  array [int] of int: from, array [int] of int: to, var int: source, var int: sink,
  array [int] of var bool: ns, array [int] of var bool: es, var bool: b
) = b <-> (pyfzn_is_dtree(from, to, source, ns, es) /\ pyfzn_is_reachable(to, from, sink, ns, es));
