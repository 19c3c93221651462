include "pyfzn_graphs_reif.mzn";

predicate fzn_dag_reif(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
  array [int] of var bool: es, var bool: b
) =
  let { array [int] of var bool: cyclic = pyfzn_follows_cycle(from, to, index_set(ns), es) } in
  b <-> (pyfzn_has_ends(to, ns, es) /\ forall (node in cyclic) (not node));
