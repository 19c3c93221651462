"""What is known about each variable, with a trail to forget it again."""

from fzn_backend.check.model import Model, Term, Values, Variable
from fzn_backend.check.values import LARGEST_INTEGER, SMALLEST_INTEGER, IntegerSet, Value

TRUE = IntegerSet.of([1])
FALSE = IntegerSet.of([0])
_ANY_INTEGER = IntegerSet.between(SMALLEST_INTEGER, LARGEST_INTEGER)


class Contradiction(Exception):
    """A variable has no value left, or a constraint fails."""


class Store:
    """Integers and Booleans (as 0 and 1) have domains; floats and sets are just known or not."""

    def __init__(self, model: Model, values: Values) -> None:
        self.values = list(values)
        self.changed: list[Variable] = []
        self._domains = [
            TRUE | FALSE if variable.kind is bool else _ANY_INTEGER for variable in model.variables
        ]
        self._trail: list[tuple[int, IntegerSet]] = []

    def is_open(self, term: Term) -> bool:
        return isinstance(term, Variable) and self.values[term.index] is None

    def domain(self, term: Term) -> IntegerSet:
        """Return the possible values of an integer or Boolean term."""
        if isinstance(term, Variable):
            if self.values[term.index] is None:
                return self._domains[term.index]
            term = self.values[term.index]
        assert isinstance(term, int)
        return IntegerSet((int(term), term + 1))

    def restrict(self, term: Term, allowed: IntegerSet) -> None:
        """Keep only the allowed values of an integer or Boolean term."""
        before = self.domain(term)
        after = before & allowed
        if not after:
            raise Contradiction
        if isinstance(term, Variable) and after != before:
            self._remember(term)
            self._domains[term.index] = after
            if after.lowest == after.highest:
                self.values[term.index] = term.kind(after.lowest)

    def assign(self, variable: Variable, value: Value) -> None:
        """Give an open variable of any kind its value."""
        if isinstance(value, int):
            self.restrict(variable, IntegerSet.between(int(value), value))
        else:
            self._remember(variable)
            self.values[variable.index] = value

    def mark(self) -> int:
        return len(self._trail)

    def undo(self, mark: int) -> None:
        """Forget all that was learnt since `mark` was taken."""
        while len(self._trail) > mark:
            index, self._domains[index] = self._trail.pop()
            self.values[index] = None
        self.changed.clear()

    def _remember(self, variable: Variable) -> None:
        self._trail.append((variable.index, self._domains[variable.index]))
        self.changed.append(variable)
