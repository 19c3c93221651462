% Fill the holes, given as 0, of a Latin square.
include "all_different.mzn";
int: n;
bool: pairwise;
array[1..n, 1..n] of 0..n: given;
array[1..n, 1..n] of var 1..n: square;
predicate line(array[int] of var int: cells) =
  if pairwise then forall(i, j in 1..n where i < j)(cells[i] != cells[j])
  else all_different(cells) :: bounds endif;
constraint forall(i, j in 1..n where given[i, j] > 0)(square[i, j] = given[i, j]);
constraint forall(i in 1..n)(line(square[i, ..]) /\ line(square[.., i]));
