% Uses the propagator in step.idx, so run it with --indexicals step.idx.
predicate step(var int: x, var int: y, int: gap);

var 0..9: start;
var 0..9: finish;
constraint step(start, finish, 4);
solve minimize finish;
