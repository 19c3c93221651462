% The algorithm for a table of integers, as in `constraint table(x, rows) :: str2`.
annotation str2;
annotation bitwise;
