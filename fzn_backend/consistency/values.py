"""Arc consistency by remembering supports, so that the queue holds removed values: AC-4 and AC-6.

AC-4 is Mohr and Henderson's, in the form of Dao's lectures. AC-6 is Bessière's.
"""

from collections import defaultdict, deque
from collections.abc import Sequence

from fzn_backend.check.model import Variable
from fzn_backend.check.values import IntegerSet
from fzn_backend.consistency.arcs import Arc, arcs_of
from fzn_backend.consistency.domains import INFINITY
from fzn_backend.consistency.relations import Relation
from fzn_backend.consistency.state import State

Value = tuple[Variable, int]
# For a value v of y, the values u that count on it, each with its arc (x, y).
Supported = defaultdict[Value, list[tuple[Arc, int]]]


def ac4(state: State, relations: Sequence[Relation]) -> None:
    """Count all supports of every value once. After that no check is needed."""
    counter: dict[tuple[Arc, int], int] = {}
    supported: Supported = defaultdict(list)
    queue: deque[Value] = deque()

    def set_counter(arc: Arc, u: int, count: int) -> None:
        counter[arc, u] = count
        if state.trace:
            state.say(f"  counter[{state.pair(arc.x, u)}, {arc.y.name}] = {count}")

    for arc in arcs_of(relations):
        state.say(f"initialise {arc}")
        for u in state.domains[arc.x]:
            supports = [v for v in state.domains[arc.y] if arc.allows(state, u, v)]
            set_counter(arc, u, len(supports))
            entry = arc, u
            for v in supports:
                supported[arc.y, v].append(entry)
        _end_initialisation(
            state, arc, [u for u in state.domains[arc.x] if not counter[arc, u]], queue
        )
    _trace_lists(state, supported, queue)

    while queue:
        y, v = queue.popleft()
        state.watch_clock()
        state.say(f"propagate ({state.pair(y, v)})")
        for arc, u in supported[y, v]:
            if u in state.domains[arc.x]:
                set_counter(arc, u, counter[arc, u] - 1)
                if counter[arc, u] == 0:
                    _remove(state, arc, u, queue)


def ac6(state: State, relations: Sequence[Relation]) -> None:
    """Remember one support of every value, the least. When it goes, search on from there."""
    supported: Supported = defaultdict(list)
    queue: deque[Value] = deque()

    def find_support(arc: Arc, u: int, candidates: IntegerSet) -> bool:
        for v in candidates:
            if arc.allows(state, u, v):
                supported[arc.y, v].append((arc, u))
                if state.trace:
                    state.say(f"  ({state.pair(arc.x, u)}) rests on ({state.pair(arc.y, v)})")
                return True
        return False

    for arc in arcs_of(relations):
        state.say(f"initialise {arc}")
        candidates = state.domains[arc.y]
        unsupported = [u for u in state.domains[arc.x] if not find_support(arc, u, candidates)]
        _end_initialisation(state, arc, unsupported, queue)
    _trace_lists(state, supported, queue)

    while queue:
        y, v = queue.popleft()
        state.say(f"propagate ({state.pair(y, v)})")
        later = state.domains[y] & IntegerSet.between(v + 1, INFINITY)
        for arc, u in supported.pop((y, v), ()):
            if u in state.domains[arc.x]:
                if find_support(arc, u, later):
                    state.report(f"  arc {arc}", "no change")
                else:
                    _remove(state, arc, u, queue)


def _end_initialisation(
    state: State, arc: Arc, unsupported: list[int], queue: deque[Value]
) -> None:
    state.revised(f"  arc {arc}", arc.x, IntegerSet.of(unsupported))
    queue.extend((arc.x, u) for u in unsupported)


def _remove(state: State, arc: Arc, u: int, queue: deque[Value]) -> None:
    state.remove(f"  arc {arc}", arc.x, IntegerSet.of([u]))
    queue.append((arc.x, u))


def _trace_lists(state: State, supported: Supported, queue: deque[Value]) -> None:
    if not state.trace:
        return
    for y, v in sorted(supported, key=lambda value: (value[0].index, value[1])):
        members = ", ".join(f"({state.pair(arc.x, u)})" for arc, u in supported[y, v])
        state.say(f"S[{state.pair(y, v)}] = {{{members}}}")
    removed = ", ".join(f"({state.pair(y, v)})" for y, v in queue)
    state.say(f"Q = {{{removed}}}")
