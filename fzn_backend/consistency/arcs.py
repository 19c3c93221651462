"""Node consistency, and arc consistency by revising arcs: AC-1 and AC-3.

The algorithms are Mackworth's, in the form of Dao's lectures, Propagation de contraintes.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fzn_backend.check.model import Variable
from fzn_backend.check.values import IntegerSet
from fzn_backend.consistency.relations import Relation
from fzn_backend.consistency.state import State


class Arc(NamedTuple):
    """One direction of a binary relation: each value of `x` needs a support in `y`."""

    x: Variable
    y: Variable
    relation: Relation

    def allows(self, state: State, u: int, v: int) -> bool:
        return state.check(self.relation, (u, v) if self.x is self.relation.scope[0] else (v, u))

    def __str__(self) -> str:
        return f"({self.x.name}, {self.y.name})"


def arcs_of(relations: Iterable[Relation]) -> list[Arc]:
    """Both directions of each relation, in the order of the model."""
    return [
        Arc(x, y, relation)
        for relation in relations
        for x, y in (relation.scope, relation.scope[::-1])
    ]


def node_consistency(state: State, relations: Sequence[Relation]) -> None:
    """Remove the values that break a unary relation."""
    for relation in relations:
        (x,) = relation.scope
        broken = [u for u in state.domains[x] if not state.check(relation, (u,))]
        state.revised(f"node {x.name} against {relation.text}", x, IntegerSet.of(broken))


def revise(state: State, arc: Arc) -> bool:
    """Remove the values of `x` that have no support in `y`. Say whether there were any."""
    unsupported = [
        u
        for u in state.domains[arc.x]
        if not any(arc.allows(state, u, v) for v in state.domains[arc.y])
    ]
    return state.revised(f"revise {arc}", arc.x, IntegerSet.of(unsupported))


def ac1(state: State, relations: Sequence[Relation]) -> None:
    """Revise every arc, until a whole pass changes nothing."""
    arcs = arcs_of(relations)
    passes, changed = 0, True
    while changed:
        passes, changed = passes + 1, False
        state.say(f"pass {passes}")
        for arc in arcs:
            changed |= revise(state, arc)


def ac3(state: State, relations: Sequence[Relation]) -> None:
    """Revise an arc again only when the variable that supports it has lost a value."""
    queue = deque(arcs_of(relations))
    waiting = set(queue)
    arcs_into = defaultdict(list)
    for arc in queue:
        arcs_into[arc.y].append(arc)
    if state.trace and queue:
        state.say(f"queue {', '.join(map(str, queue))}")
    while queue:
        arc = queue.popleft()
        waiting.remove(arc)
        if revise(state, arc):
            # The removed values supported nothing in `y`, so the reverse arc is not affected.
            woken = [one for one in arcs_into[arc.x] if one.x is not arc.y and one not in waiting]
            queue += woken
            waiting.update(woken)
            if state.trace and woken:
                state.say(f"  queue {', '.join(map(str, woken))}")
