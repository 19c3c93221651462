include "pyfzn_graphs.mzn";

predicate fzn_dpath(
  int: N, int: E, array [int] of int: from, array [int] of int: to, var int: source, var int: sink,
  array [int] of var bool: ns, array [int] of var bool: es
) = pyfzn_dpath(from, to, pyfzn_weightless(from), source, sink, ns, es, 0);
