"""Infers which variables use their values only as names, and which of those share their names.

The variables of a *sort* are compared with each other for equality, so a symmetry must rename the
values of them all alike (Claessen and Sörensson, "New Techniques that Improve MACE-style Finite
Model Finding").
"""

from __future__ import annotations

from fzn_backend.symmetry.terms import Member, Spans, Term, Variable, View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence

# A wider variable is taken for a number.
_VALUE_LIMIT = 1000
# With fewer variables than this, interchangeable values cost the search little.
SMALLEST_SORT = 3


class Sort:
    """A *ceiling* is a bound on all the variables, such as their maximum.

    It tells the values apart, but stays satisfied when a value in use trades places with a lower.
    """

    def __init__(self, variables: list[Variable]) -> None:
        self.variables = variables
        self.has_ceiling = False
        # A maximum of the variables cannot sink below any of these.
        self.floors: list[int] = []


class Sorts:
    """Is told how each constraint uses its variables."""

    def __init__(self) -> None:
        self._parents: dict[Variable, Variable] = {}
        self._ceilings: dict[object, set[Variable]] = {}
        self._maxima: list[tuple[View, View]] = []  # each with one of its arguments
        self._held_up: set[Variable] = set()  # lowering these may violate a constraint

    def number(self, term: Term, *, may_sink: bool = False) -> Term:
        """`may_sink` says that a lower value of the variable would do as well."""
        if isinstance(term, View):
            term.variable.is_number = True
            if not may_sink:
                self._held_up.add(term.variable)
        return term

    def names(self, terms: Sequence[Term]) -> Callable[[Term], Member]:
        """For terms that are compared only for equality. Gives what stands for each, or a value."""
        views = [term for term in terms if isinstance(term, View)]
        if not _are_aligned(views):
            return self.number
        self._held_up.update(view.variable for view in views)
        self._link(view.variable for view in views)
        return lambda term: term.variable.view if isinstance(term, View) else views[0].name(term)

    def below(self, variable: Variable, ceiling: object) -> None:
        """`ceiling` is anything that identifies a bound, which may vary."""
        self._ceilings.setdefault(ceiling, set()).add(variable)

    def maximum(self, result: Term, terms: Sequence[Term]) -> None:
        views = [term for term in terms if isinstance(term, View)]
        is_rising = isinstance(result, View) and result.sign > 0
        if is_rising and _are_aligned(views) and views[0].sign > 0:
            assert isinstance(result, View)
            self.number(result, may_sink=all(result.variable is not one.variable for one in views))
            self._held_up.update(view.variable for view in views)
            self._ceilings[len(self._maxima)] = {view.variable for view in views}
            self._maxima.append((result, views[0]))
        else:
            for term in (result, *terms):
                self.number(term)

    def resolve(self) -> dict[Variable, Sort]:
        """The sort of each variable whose values are names. The others are numbers."""
        for variables in self._ceilings.values():
            self._link(variables)
        members: dict[Variable, list[Variable]] = {}
        for variable in self._parents:
            members.setdefault(self._root(variable), []).append(variable)
        sorts = {root: Sort(variables) for root, variables in members.items()}
        for variables in self._ceilings.values():
            root = self._root(next(iter(variables)))
            sorts[root].has_ceiling = True
            root.is_number |= len(variables) < max(len(members[root]), SMALLEST_SORT)
        results: dict[Variable, int] = {}
        for result, _ in self._maxima:
            results[result.variable] = results.get(result.variable, 0) + 1
        for result, argument in self._maxima:
            peak, root = result.variable, self._root(argument.variable)
            root.is_number |= peak in self._held_up or results[peak] > 1 or len(peak.domain) > 1
            sorts[root].floors.append(peak.domain[0][0] + result.offset - argument.offset)
        return {
            variable: sort
            for sort in sorts.values()
            if not any(map(_is_number, sort.variables))
            for variable in sort.variables
        }

    def _link(self, variables: Iterable[Variable]) -> None:
        roots = [self._root(variable) for variable in variables]
        for root in roots:
            self._parents[root] = roots[0]

    def _root(self, variable: Variable) -> Variable:
        parents = self._parents
        while parents.setdefault(variable, variable) is not variable:
            parents[variable] = parents[parents[variable]]
            variable = parents[variable]
        return variable


def _are_aligned(views: list[View]) -> bool:
    return len({(view.sign, view.offset) for view in views}) == 1


def _is_number(variable: Variable) -> bool:
    return variable.is_number or variable.domain.size() > _VALUE_LIMIT


def is_small(members: Spans) -> bool:
    return members.size() <= _VALUE_LIMIT
