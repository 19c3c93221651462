predicate pyfzn_inverse(
  array [int] of var int: f,
  int: f_first,
  array [int] of var int: g,
  int: g_first
);

predicate fzn_inverse(array [int] of var int: f, array [int] of var int: g) =
  if length(f) = 0 \/ length(g) = 0 then
    length(f) = length(g)
  else
    % Stated here too, the domains help the compiler with the rest of the model.
    forall (i in index_set(f)) (f[i] in index_set(g)) /\
    forall (j in index_set(g)) (g[j] in index_set(f)) /\
    pyfzn_inverse(f, min(index_set(f)), g, min(index_set(g)))
  endif;
