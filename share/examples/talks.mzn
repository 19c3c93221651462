% Four talks share a morning. Each algorithm sees more than the one before:
%   pyfzn consistency talks.mzn --algorithm nc
%   pyfzn consistency talks.mzn --algorithm ac3
%   pyfzn consistency talks.mzn --algorithm gac
include "all_different.mzn";

enum Talk = {welcome, theory, tools, demo};
array [Talk] of var 9..13: hour;

constraint all_different(hour);
constraint hour[welcome] < hour[theory];
constraint hour[welcome] < hour[tools];
constraint abs(hour[demo] - hour[theory]) > 1;
constraint hour[theory] <= 11 /\ hour[tools] <= 11;
