"""Gives each algorithm the relations that it can take, and runs it."""

import itertools
from collections.abc import Iterator, Sequence

from fzn_backend.check.hidden.store import Contradiction
from fzn_backend.check.meanings import look_up
from fzn_backend.check.model import Constraint, Variable
from fzn_backend.check.values import IntegerSet
from fzn_backend.consistency import arcs, general, values
from fzn_backend.consistency.domains import is_bounded
from fzn_backend.consistency.narrowing import Box, Narrowing
from fzn_backend.consistency.network import Network
from fzn_backend.consistency.relations import Relation, one_for_each_pair
from fzn_backend.consistency.state import State, WipeOut, counted

_BINARY = {"ac1": arcs.ac1, "ac3": arcs.ac3, "ac4": values.ac4, "ac6": values.ac6}
PROPERTIES = {
    "nc": "node consistent",
    **dict.fromkeys(_BINARY, "arc consistent"),
    "gac": "generalised arc consistent",
    "bounds": "bounds consistent",
}
_MOST_VALUES = 10_000
# Its pairs grow with the square, and would fill the memory before the first check.
_LONGEST_SPLIT = 300


class TooLarge(Exception):
    """A domain has too many values to go through them one by one."""


class Plan:
    """`relations` are what the algorithm enforces, and `left_out` what it should but cannot."""

    def __init__(self, network: Network, algorithm: str) -> None:
        self.algorithm = algorithm
        self.relations = network.relations
        self.left_out = list(network.foreign)
        self.notes: list[str] = []
        if algorithm == "nc":
            self.relations = _of_arity(self.relations, 0, 1)
            self.left_out = _of_arity(self.left_out, 1)
        self._note_left_out(self.left_out, "on sets or floats")
        if algorithm in _BINARY:
            if split := sum(map(_is_splittable, self.relations)):
                self.notes.append(f"Split {split} all_different into disequalities.")
            self.relations = [part for whole in self.relations for part in _split(network, whole)]
            wide = [relation for relation in self.relations if len(relation.scope) > 2]
            self._note_left_out(wide, "on more than two variables, which gac and bounds can take")
            self.left_out += wide
            self.relations = _of_arity(self.relations, 0, 1, 2)
        if algorithm != "bounds":
            count = len(self.relations)
            self.relations = one_for_each_pair(self.relations)
            if len(self.relations) < count:
                self.notes.append("Constraints on the same two variables count as one.")

    def enforce(self, state: State) -> None:
        """May raise WipeOut, OutOfTime or TooLarge."""
        for variable, domain in state.domains.items():
            if not domain:
                raise WipeOut(f"{variable.name} is declared with no value")
        for relation in _of_arity(self.relations, 0):
            if not state.check(relation, ()):
                hint = " (MiniZinc's sign of a contradiction)" * (relation.text == "false = true")
                raise WipeOut(f"the model has the constraint {relation.text}{hint}")
        if self.algorithm == "bounds":
            general.bounds(state, [relation for relation in self.relations if relation.scope])
            return
        unary = _of_arity(self.relations, 1)
        for relation in unary:
            if state.domains[relation.scope[0]].size > _MOST_VALUES:
                _cut_down(state, relation)
        for relation in self.relations:
            for variable in relation.scope:
                self._refuse_if_large(variable, state.domains[variable])
        arcs.node_consistency(state, unary)
        others = [relation for relation in self.relations if len(relation.scope) > 1]
        if others:
            _BINARY.get(self.algorithm, general.gac)(state, others)

    def _refuse_if_large(self, variable: Variable, domain: IntegerSet) -> None:
        if domain.size > _MOST_VALUES:
            size = f"has {domain.size:,} values" if is_bounded(domain) else "is unbounded"
            raise TooLarge(
                f"{variable.name} {size}, and {self.algorithm} takes at most {_MOST_VALUES:,} "
                "values a variable; narrow its domain, or use the algorithm bounds"
            )

    def _note_left_out(self, relations: Sequence[Relation], reason: str) -> None:
        if relations:
            heading = f"Left out {counted(len(relations), 'constraint')} {reason}:"
            self.notes.append(listing(heading, relations))


def listing(heading: str, relations: Sequence[Relation], most: int = 5) -> str:
    lines = [relation.text for relation in relations[:most]]
    if len(relations) > most:
        lines.append(f"and {len(relations) - most:,} more")
    return "\n  ".join([heading, *lines])


def _of_arity(relations: Sequence[Relation], *arities: int) -> list[Relation]:
    return [relation for relation in relations if len(relation.scope) in arities]


def _cut_down(state: State, relation: Relation) -> None:
    """Apply a unary relation by intervals, so that `var int: x` with `x in 1..9` is not refused."""
    (x,) = relation.scope
    box = Box({x: state.domains[x]} | {each.variable: each.domain for each in relation.definitions})
    try:
        Narrowing(relation.parts).narrow(box)
        kept = box.domain(x)
    except Contradiction:
        kept = IntegerSet()
    state.remove(f"cut {x.name} down by {relation.text}", x, state.domains[x] - kept)


def _is_splittable(relation: Relation) -> bool:
    names = [test.name for test in relation.tests]
    return names == ["fzn_all_different_int"] and 2 < len(relation.scope) <= _LONGEST_SPLIT


def _split(network: Network, relation: Relation) -> Iterator[Relation]:
    """The disequalities of an all_different, and any other relation as it is."""
    if not _is_splittable(relation):
        yield relation
        return
    (whole,) = relation.tests
    for pair in itertools.combinations(whole.arguments[0], 2):
        yield network.relation_for(Constraint("int_ne", look_up("int_ne"), pair, whole.offset))
