include "pyfzn_automata_reif.mzn";

predicate fzn_cost_regular_reif(
  array [int] of var int: xs, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F,
  array [int, int] of int: cost, var int: total_cost, var bool: b
) =
  let {
    array [int] of var int: word = pyfzn_clamped(xs, 1..S);
    array [int] of var int: state = pyfzn_states(word, d, q0);
    array [int, int] of int: price = pyfzn_padded(cost);
    var int: paid = sum (i in index_set(word)) (price[state[i - 1], word[i]]);
  } in b <-> (state[length(xs)] in F /\ total_cost = paid);
