% Serve as many customers as possible, and then use as few vans as possible.
include "experimental.mzn";
var 0..13: served;
var 0..9: vans;
constraint served <= 6 * vans;
solve :: goal_hierarchy([int_max_goal(served), int_min_goal(vans)]) satisfy;
output ["\(served) served by \(vans) vans"];
