predicate pyfzn_inverse(
  array [int] of var int: f,
  int: f_first,
  array [int] of var int: g,
  int: g_first
);

predicate fzn_inverse(array [int] of var int: f, array [int] of var int: invf) =
  if length(f) = 0 \/ length(invf) = 0 then
    length(f) = length(invf)
  else
    % Stated here too, the domains help the compiler with the rest of the model.
    forall (i in index_set(f)) (f[i] in index_set(invf)) /\
    forall (j in index_set(invf)) (invf[j] in index_set(f)) /\
    pyfzn_inverse(f, min(index_set(f)), invf, min(index_set(invf)))
  endif;
