"""Adds Boolean logic to a model, leaving out what constants decide.

A literal is a Boolean variable's index plus 2, or TRUE. Its negation is its negative.
"""

from fzn_backend.model.editing import Editor
from fzn_backend.model.values import Reference

TRUE, FALSE = 1, -1


def literal_of(value: object) -> int:
    if isinstance(value, Reference):
        return value.index + 2
    return TRUE if value else FALSE


def argument_of(literal: int) -> Reference | bool:
    """For a constant or a positive literal."""
    return Reference(literal - 2) if literal > TRUE else literal == TRUE


class Gates:
    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._disjunctions: dict[tuple[int, ...], int] = {}
        self._tests: dict[tuple[int, int], int] = {}

    def clause(self, *literals: int) -> None:
        if TRUE not in literals:
            self._editor.add("bool_clause", *_by_sign(literals))

    def clauses(self, clauses: list[tuple[int, ...]]) -> None:
        """If they only say that two literals are equal, presolve gets to see that."""
        left = {frozenset(one) - {FALSE} for one in clauses if TRUE not in one}
        first = sorted(min(left, key=len, default=()), key=abs)
        is_pair = len({*map(abs, first)}) == len(first) == 2
        if is_pair and left == {frozenset(first), frozenset(-one for one in first)}:
            name = "bool_not" if first[0] * first[1] > 0 else "bool_eq"
            self._editor.add(name, *(argument_of(abs(one)) for one in first))
            return
        for clause in clauses:
            self.clause(*clause)

    def any(self, *literals: int) -> int:
        if TRUE in literals:
            return TRUE
        key = tuple(sorted({*literals} - {FALSE}))
        if len(key) < 2:
            return key[0] if key else FALSE
        if key not in self._disjunctions:
            self._disjunctions[key] = self.defined_by("bool_clause_reif", *_by_sign(key))
        return self._disjunctions[key]

    def all(self, *literals: int) -> int:
        return -self.any(*(-literal for literal in literals))

    def equals(self, variable: Reference, value: int) -> int:
        key = (variable.index, value)
        if key not in self._tests:
            self._tests[key] = self.defined_by("int_eq_reif", variable, value)
        return self._tests[key]

    def defined_by(self, name: str, *arguments: object) -> int:
        """A new literal, as the last argument of a constraint."""
        result = Reference(self._editor.new_boolean())
        self._editor.add(name, *arguments, result)
        return literal_of(result)


def _by_sign(literals: tuple[int, ...]) -> tuple[list[Reference], list[Reference]]:
    return (
        [Reference(literal - 2) for literal in literals if literal > TRUE],
        [Reference(-literal - 2) for literal in literals if literal < FALSE],
    )
