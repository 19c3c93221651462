% native: pyfzn_connected pyfzn_dreachable pyfzn_dag pyfzn_steiner pyfzn_dsteiner pyfzn_path pyfzn_dpath
include "globals.mzn";

enum Town = {A, B, C};
enum Road = {AB, BC, CA};
array[Road] of Town: from = [A, B, C];
array[Road] of Town: to = [B, C, A];
array[Road] of int: length = [2, 3, 4];
array[Town] of var bool: towns;
array[Road] of var bool: roads;
var Town: start;
var Town: finish;
var 0..9: total;

constraint connected(from, to, towns, roads) /\ dconnected(from, to, towns, roads);
constraint reachable(from, to, start, towns, roads) /\ dreachable(from, to, start, towns, roads);
constraint tree(from, to, start, towns, roads) /\ dtree(from, to, start, towns, roads);
constraint path(from, to, start, finish, towns, roads) /\ dag(from, to, towns, roads);
constraint bounded_dpath(from, to, length, start, finish, towns, roads, total);
constraint total > 4 \/ not tree(from, to, finish, towns, roads);

solve satisfy;
