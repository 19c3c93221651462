"""Tells the bounds that MiniZinc worked out by itself from the unary constraints of the model.

For `x = y + z`, MiniZinc also posts bounds on `x`. They would do the algorithm's work for it.
"""

import re

from fzn_backend.check.hidden.store import Contradiction
from fzn_backend.check.model import Constraint, Model, Variable, variables_in
from fzn_backend.check.values import IntegerSet
from fzn_backend.consistency.domains import is_bounded
from fzn_backend.consistency.narrowing import Box, Narrowing

_ANNOTATIONS = re.compile(r'(?:[^;"]++|"(?:[^"\\]|\\.)*+")*+')
# The steps of a path that have a place in a file. MiniZinc's own follow them, at line 0.
_PATH = re.compile(r'mzn_path\("(.*?;)(?:\|0\|0\|0\|0\|[^;]*;)*"\)')


def without_inferences(
    model: Model, constraints: list[Constraint], declared: dict[Variable, IntegerSet]
) -> list[Constraint]:
    """Drop each domain change that a larger constraint from the same expression implies."""
    if "domain_change_constraint" not in model.source.text or not all(declared.values()):
        return constraints
    changes: list[tuple[Constraint, Variable, str]] = []
    larger: dict[Variable, list[tuple[Constraint, str]]] = {}
    for constraint in constraints:
        match = _ANNOTATIONS.match(model.source.text, constraint.end or 0)
        annotations = match[0] if match else ""
        path = _PATH.search(annotations)
        scope = set(variables_in(constraint.arguments))
        if path and len(scope) > 1:
            for variable in scope:
                larger.setdefault(variable, []).append((constraint, path[1]))
        elif path and scope and "domain_change_constraint" in annotations:
            changes.append((constraint, scope.pop(), path[1]))
    domains, inferred = dict(declared), set()
    try:
        for change, variable, place in changes:
            sources = [each for each, path in larger.get(variable, ()) if path.startswith(place)]
            implied = [_narrowed(variable, source, domains) for source in sources]
            domains[variable] = _narrowed(variable, change, domains)
            # Without these bounds, a `var int` would be too large for most of the algorithms.
            if is_bounded(declared[variable]):
                if any(not values - domains[variable] for values in implied):
                    inferred.add(change)
    except Contradiction:
        pass  # The algorithm will find it too, or is too weak to.
    return [constraint for constraint in constraints if constraint not in inferred]


def _narrowed(
    variable: Variable, constraint: Constraint, domains: dict[Variable, IntegerSet]
) -> IntegerSet:
    box = Box({each: domains[each] for each in variables_in(constraint.arguments)})
    Narrowing([constraint]).narrow(box)
    return box.domain(variable)
