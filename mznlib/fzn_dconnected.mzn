include "pyfzn_graphs.mzn";

predicate fzn_dconnected(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
  array [int] of var bool: es
) =
  let { var 1..length(ns): root } in
  pyfzn_dreachable(pyfzn_nodes(from, ns), pyfzn_nodes(to, ns), root, ns, es);
