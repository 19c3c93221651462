% The solver takes every builtin as it is, those on sets and floats included.
