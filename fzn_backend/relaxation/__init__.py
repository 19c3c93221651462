"""The linear relaxation. A simplex suggests multipliers, and only exact sums are believed."""
