include "fzn_subcircuit.mzn";
include "fzn_subcircuit_reif.mzn";

predicate fzn_circuit_reif(array [int] of var int: xs, var bool: b) =
  b <-> (fzn_subcircuit(xs) /\ forall (node in index_set(xs)) (xs[node] != node));
