"""Generalised arc consistency and bounds consistency: AC-3's queue, for relations of any arity."""

import itertools
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence

from fzn_backend.check.model import Variable
from fzn_backend.check.values import LARGEST_INTEGER, SMALLEST_INTEGER, IntegerSet
from fzn_backend.consistency.domains import INFINITY, hull
from fzn_backend.consistency.relations import Relation
from fzn_backend.consistency.state import State
from fzn_backend.consistency.supports import Domains, GaveUp, Supports

Arc = tuple[Variable, Relation]

_MOST_LISTED_TUPLES = 256
_FIRST_EFFORT = 2000
# The values past the 64-bit integers, at the low end and at the high end.
_FAR = (
    IntegerSet.between(-INFINITY, SMALLEST_INTEGER),
    IntegerSet.between(LARGEST_INTEGER, INFINITY),
)


class _Propagation:
    """Revises arcs until none can change.

    A revision that gives up keeps the value in doubt. Such arcs wait until the others are done, and
    then come back with more effort, so one hard relation does not hold up the rest.
    """

    def __init__(self, state: State, relations: Sequence[Relation]) -> None:
        self.state = state
        self.effort = _FIRST_EFFORT
        self.doubtful: dict[Arc, None] = {}
        self._supports: dict[Relation, Supports] = {}
        self._queue = deque((x, relation) for relation in relations for x in relation.scope)
        self._waiting = set(self._queue)
        self._relations_on = defaultdict(list)
        for x, relation in self._queue:
            self._relations_on[x].append(relation)

    def unsupported(self, x: Variable, relation: Relation) -> IntegerSet:
        """The values to remove."""
        raise NotImplementedError

    def stays_settled(self, domain: IntegerSet) -> bool:
        """Say whether revising this domain leaves the relation's other arcs as they were."""
        return True

    def supports(self, relation: Relation) -> Supports:
        if relation not in self._supports:
            self._supports[relation] = Supports(self.state, relation)
        return self._supports[relation]

    def run(self) -> None:
        self.state.unsettled = self._unsettled()
        while self._queue:
            self._revise(*self._queue[0])
            self._waiting.remove(self._queue.popleft())
            if self.doubtful and not self._queue:
                self.state.say("try the undecided arcs again, with more effort")
                self.effort *= 4
                self._queue.extend(self.doubtful)
                self._waiting.update(self.doubtful)

    def _revise(self, x: Variable, relation: Relation) -> None:
        self.state.watch_clock()
        self.doubtful.pop((x, relation), None)
        before = self.state.domains[x]
        removed = self.unsupported(x, relation)
        step = f"revise {x.name} against {relation.text}"
        if self.state.revised(step + " (undecided)" * ((x, relation) in self.doubtful), x, removed):
            for other in self._relations_on[x]:
                if other is not relation or not self.stays_settled(before):
                    arcs = ((y, other) for y in other.scope if y is not x)
                    woken = [arc for arc in arcs if arc not in self._waiting]
                    self._queue += woken
                    self._waiting.update(woken)

    def _unsettled(self) -> Iterator[Relation]:
        for _, relation in (*self.doubtful, *self._queue):
            yield relation


class _ArcPropagation(_Propagation):
    def unsupported(self, x: Variable, relation: Relation) -> IntegerSet:
        domains = {y: self.state.domains[y] for y in relation.scope}
        return IntegerSet.of(
            [
                u
                for u in domains[x]
                if not self._may_be_supported(x, relation, domains | {x: IntegerSet.of([u])})
            ]
        )

    def _may_be_supported(self, x: Variable, relation: Relation, domains: Domains) -> bool:
        if _are_few(domains):
            tuples = itertools.product(*domains.values())
            return any(self.state.check(relation, each) for each in tuples)
        try:
            return self.supports(relation).first(x, domains, self.effort) is not None
        except GaveUp:
            self.doubtful[x, relation] = None
            return True


class _BoundsPropagation(_Propagation):
    def unsupported(self, x: Variable, relation: Relation) -> IntegerSet:
        domains = self.state.domains
        intervals = {y: hull([domains[y].lowest, domains[y].highest]) for y in relation.scope}
        kept = domains[x]
        for end in (0, -1):
            if kept:
                kept = self._trimmed(x, relation, intervals | {x: kept}, end)
        return domains[x] - kept

    def stays_settled(self, domain: IntegerSet) -> bool:
        """A support may lie in a hole, which the bound may now have passed."""
        return len(domain.edges) == 2

    def _trimmed(self, x: Variable, relation: Relation, domains: Domains, end: int) -> IntegerSet:
        """The domain of `x` without the unsupported values at its low (0) or high (-1) end."""
        supports, values = self.supports(relation), domains[x]
        try:
            # A missing bound stays missing if there is a support as far out as integers go.
            if (INFINITY if end else -INFINITY) in values:
                far = values & _FAR[end]
                if supports.first(x, {**domains, x: far}, self.effort, ~end) is not None:
                    return values
                values -= far
        except GaveUp:
            self.doubtful[x, relation] = None
            return values
        try:
            bound = supports.first(x, {**domains, x: values}, self.effort, end) if values else None
        except GaveUp as doubt:
            self.doubtful[x, relation] = None
            bound = doubt.reached
        if bound is None:
            return IntegerSet()
        return values & hull([bound, -INFINITY if end else INFINITY])


def gac(state: State, relations: Sequence[Relation]) -> None:
    """Remove each value that is in no tuple of some relation, within the domains."""
    _ArcPropagation(state, relations).run()


def bounds(state: State, relations: Sequence[Relation]) -> None:
    """Move each bound until it is in a tuple of integers between the other variables' bounds."""
    _BoundsPropagation(state, relations).run()


def _are_few(domains: Domains) -> bool:
    tuples = 1
    for domain in domains.values():
        tuples *= domain.size
        if tuples > _MOST_LISTED_TUPLES:
            return False
    return True
