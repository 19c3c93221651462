% One equation, whose bounds narrow each other.
%   pyfzn consistency sum.mzn --algorithm bounds --trace
var 1..10: X;
var 2..6: Y;
var 1..10: Z;
constraint X = Y + Z;
