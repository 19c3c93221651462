% Reified automata. Each reads every word, so that a rejected one makes b false and nothing fail.

% A matrix by state and symbol, with zeros for the dead state and on both sides of the alphabet.
function array [int, int] of int: pyfzn_padded(array [int, int] of int: cells) =
  let {
    set of int: states = index_set_1of2(cells);
    set of int: alphabet = index_set_2of2(cells);
    set of int: symbols = min(alphabet) - 1..max(alphabet) + 1;
  } in array2d(0..max(states), symbols, [
    if state in states /\ symbol in alphabet then cells[state, symbol] else 0 endif
    | state in 0..max(states), symbol in symbols
  ]);

% The word, with each symbol outside the alphabet moved to just beside it.
function array [int] of var int: pyfzn_clamped(array [int] of var int: xs, set of int: alphabet) =
  [max(min(x, max(alphabet) + 1), min(alphabet) - 1) | x in xs];

% The state after each prefix of a clamped word.
function array [int] of var int: pyfzn_states(
  array [int] of var int: word, array [int, int] of int: d, int: q0
) :: promise_total =
  let {
    array [int, int] of int: next = pyfzn_padded(d);
    array [0..length(word)] of var index_set_1of2(next): state :: var_is_introduced;
    constraint state[0] = q0;
    constraint forall (i in index_set(word)) (state[i] = next[state[i - 1], word[i]]);
  } in state;

predicate pyfzn_accepts(
  array [int] of var int: xs, array [int, int] of int: d, int: q0, set of int: F, var bool: b
) = b <-> pyfzn_states(pyfzn_clamped(xs, index_set_2of2(d)), d, q0)[length(xs)] in F;

predicate pyfzn_may_accept(
  array [int] of var int: xs, array [int, int] of set of int: d, int: q0, set of int: F,
  var bool: b
) =
  let {
    set of int: states = index_set_1of2(d);
    array [int] of var int: word = array1d(xs);
    array [0..length(xs), states] of var bool: reached :: var_is_introduced;
  } in
  forall (state in states) (reached[0, state] = (state = q0)) /\
  forall (state in states) (
    let {
      array [int] of set of int: entering =
        [{symbol | symbol in index_set_2of2(d) where state in d[old, symbol]} | old in states];
    } in forall (i in index_set(word)) (
      reached[i, state] <-> exists (old in states where card(entering[old]) > 0) (
        reached[i - 1, old] /\ word[i] in entering[old]
      )
    )
  ) /\
  (b <-> exists (state in F) (reached[length(xs), state]));

predicate pyfzn_has_path(
  array [int] of var int: xs, array [int] of int: level, array [int] of int: from,
  array [int] of set of int: label, array [int] of int: to, var bool: b
) =
  let {
    array [int] of var int: word = array1d(xs);
    array [0..length(level)] of var bool: leads_to_end :: var_is_introduced;
  } in
  leads_to_end[0] /\
  forall (node in index_set(level)) (
    leads_to_end[node] <-> exists (edge in index_set(from) where from[edge] = node) (
      word[level[node]] in label[edge] /\ leads_to_end[to[edge]]
    )
  ) /\
  (b <-> leads_to_end[1]);
