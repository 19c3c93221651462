"""Table 1 of Blet, Ndiaye and Solnon, with the parameters that it leaves open."""

import math

from benchmarks.structure.generator import Parameters

_SEPARATOR = 5

# The paper's n, d, percentage of forbidden pairs and largest clique; then our p, at which about
# half of the instances have a solution.
_TABLE = {
    "1": (150, 25, 34, 15, 10),
    "2": (150, 25, 38, 15, 25),
    "3": (150, 25, 41, 15, 30),
    "4": (150, 25, 46, 15, 39),
    "5": (250, 20, 27, 20, 17),
    "6": (250, 20, 29, 20, 24),
    "7": (250, 20, 32, 20, 33),
    "8": (250, 20, 37, 20, 46),
    "9": (250, 25, 34, 15, 13),
    "10": (250, 25, 37, 15, 22),
    "11": (250, 25, 40, 15, 32),
    "12": (250, 25, 45, 15, 39),
    "13": (500, 20, 30, 15, 10),
    "14": (500, 20, 34, 15, 24),
    "A": (80, 10, 46, 10, 46),
    "B": (80, 10, 30, 20, 42),
    "C": (80, 10, 23, 30, 45),
    "D": (80, 10, 17, 40, 39),
}


def _parameters(count: int, values: int, tightness: int, largest: int, removed: int) -> Parameters:
    """There are as few cliques as can hold the variables, given separators of average size."""
    cliques = 1 + math.ceil((count - largest) / (largest - (1 + _SEPARATOR) / 2))
    forbidden = round(values * values * tightness / 100)
    return Parameters(count, values, largest - 1, forbidden, _SEPARATOR, cliques, removed)


CLASSES = {name: _parameters(*row) for name, row in _TABLE.items()}
WELL_STRUCTURED = tuple(name for name in CLASSES if name.isdecimal())
