"""Find values for the variables that a solution does not print, by deduction and search."""
