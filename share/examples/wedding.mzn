% Seat eight guests at a round table so that neighbours have as much to talk about as possible.
include "all_different.mzn";

enum Guest = {Ada, Bruno, Chloe, Dmitri, Elif, Farid, Greta, Hiro};
enum Topic = {chess, cooking, films, gardens, jazz, sailing};

array[Guest] of set of Topic: likes = [
  {chess, jazz, sailing}, {cooking, films}, {films, gardens, jazz}, {chess, cooking, sailing},
  {cooking, gardens}, {chess, films, jazz}, {gardens, sailing}, {cooking, films, jazz}
];
array[Guest, Guest] of int: in_common =
  array2d(Guest, Guest, [card(likes[a] intersect likes[b]) | a, b in Guest]);

int: seats = card(Guest);
array[1..seats] of var Guest: guest;
function int: next(int: seat) = seat mod seats + 1;

constraint all_different(guest);

% Ada and Dmitri have not spoken since that game of chess.
constraint forall(seat in 1..seats, a, b in [Ada, Dmitri] where a != b)(
  guest[seat] = a -> guest[next(seat)] != b
);

% Turning or mirroring the table changes nothing.
constraint guest[1] = Ada /\ guest[2] < guest[seats];

var int: topics = sum(seat in 1..seats)(in_common[guest[seat], guest[next(seat)]]);

solve :: int_search(guest, first_fail, indomain_min) maximize topics;

output [
  let { Guest: a = fix(guest[seat]); Guest: b = fix(guest[next(seat)]) } in
  "\(a) and \(b) talk about " ++ join(", ", [show(t) | t in likes[a] intersect likes[b]]) ++ "\n"
  | seat in 1..seats
] ++ ["\(topics) topics in all\n"];
