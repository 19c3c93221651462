% Four weeks of shifts on a ward, with made-up wishes. Too few nurses and unmet wishes have a price.
int: Off = 0;
int: Early = 1;
int: Night = 3;
set of int: Duty = Off..Night;
set of int: Nurse = 1..24;
set of int: Day = 1..28;

array [Day, Duty] of int: needed = array2d(Day, Duty, [
  if duty = Off then 0 elseif duty = Night then 3 else 5 + (day * 5 + duty) mod 3 endif
  | day in Day, duty in Duty
]);
array [Nurse, Day] of int: dislike =
  array2d(Nurse, Day, [(nurse * nurse * 7 + day * day * 3 + nurse * day) mod 11 div 3 | nurse in Nurse, day in Day]);

array [Nurse, Day] of var Duty: roster;

constraint forall (nurse in Nurse) (
  forall (day in 1..27) (roster[nurse, day + 1] = Off \/ roster[nurse, day + 1] >= roster[nurse, day]) /\
  forall (day in 1..23) (exists (later in day..day + 5) (roster[nurse, later] = Off)) /\
  forall (day in 2..27) (roster[nurse, day] = Off -> roster[nurse, day - 1] = Off \/ roster[nurse, day + 1] = Off) /\
  count(roster[nurse, ..], Off) in 10..12
);

solve minimize
  sum (day in Day, duty in Early..Night) (20 * max(0, needed[day, duty] - count(roster[.., day], duty))) +
  sum (nurse in Nurse, day in Day) (dislike[nurse, day] * (roster[nurse, day] != Off));

output [concat([["-", "E", "L", "N"][1 + fix(roster[nurse, day])] | day in Day]) ++ "\n" | nurse in Nurse];
