"""Posts `regular`, `regular_nfa`, `cost_regular` and `mdd`, each as an automaton."""

from fzn_backend.common.errors import Refusal
from fzn_backend.posting.call import Call
from fzn_backend.posting.extensional.automaton import Automaton, sets_of

_COST_LIMIT = 1 << 60
# Once labels average more values than this between two of their ends, they are read as intervals.
_INTERVAL_WIDTH_LIMIT = 32
# Diagrams with up to this many edges in all are kept for the relaxation.
_RELAXED_SIZE = 40_000


def post_regular(call: Call) -> None:
    targets = call.integers(4)
    _post_transitions(call, [[target] if target else [] for target in targets], [0] * len(targets))


def post_regular_nfa(call: Call) -> None:
    count = call.integer(1)
    targets = [_states(ranges, count) for ranges in sets_of(call, 4)]
    _post_transitions(call, targets, [0] * len(targets))


def post_cost_regular(call: Call) -> None:
    targets, costs = call.integers(4), call.integers(7)
    if len(costs) != len(targets):
        raise Refusal(f"there are {len(costs)} costs for {len(targets)} transitions")
    reach = max(map(abs, costs), default=0) * max(len(call.terms(0)), 1)
    if reach >= _COST_LIMIT:
        raise Refusal("its costs must add up to less than 2^60")
    total = call.term(8)
    call.builder.confine(total, -reach, reach)
    automaton = _post_transitions(call, [[target] if target else [] for target in targets], costs)
    automaton.post_cost(total)


def post_mdd(call: Call) -> None:
    """The nodes are the states: a word leads from node 1 to node 0."""
    terms, sources, targets = call.terms(0), call.integers(1), call.integers(3)
    labels = sets_of(call, 2)
    if not len(sources) == len(labels) == len(targets):
        raise Refusal("each edge must have a source, a label and a target")
    spans = [span for label in labels for span in label]
    cuts = sorted({low for low, _ in spans} | {high + 1 for _, high in spans})
    if cuts and cuts[-1] - cuts[0] > _INTERVAL_WIDTH_LIMIT * len(cuts):
        terms = [_interval_of(call, term, cuts) for term in terms]
        places = {cut: place for place, cut in enumerate(cuts)}
        labels = [[(places[low], places[high + 1] - 1) for low, high in own] for own in labels]
    states = {node: state for state, node in enumerate(dict.fromkeys([0, 1, *sources, *targets]))}
    automaton = Automaton(call.builder, len(states))
    for source, label, target in zip(sources, labels, targets, strict=True):
        for low, high in label:
            for symbol in range(low, high + 1):
                automaton.add(states[source], symbol, states[target])
    _post(call, automaton, terms, 1, [0])


def _post_transitions(call: Call, targets: list[list[int]], costs: list[int]) -> Automaton:
    count, first, last, start = (call.integer(index) for index in (1, 2, 3, 5))
    width = last - first + 1
    if count < 1 or width < 1 or len(targets) != count * width:
        raise Refusal(f"{len(targets)} transitions do not fit {count} states and {width} symbols")
    _states([(start, start)], count)
    automaton = Automaton(call.builder, count + 1)
    for place, own in enumerate(targets):
        for target in own:
            if not 1 <= target <= count:
                raise Refusal(f"the states must lie within 1..{count}")
            automaton.add(place // width + 1, first + place % width, target, costs[place])
    _post(call, automaton, call.terms(0), start, _states(call.ranges(6), count))
    return automaton


def _post(
    call: Call, automaton: Automaton, terms: list[int], start: int, finals: list[int]
) -> None:
    automaton.post(terms, start, finals)
    size = call.sums.diagram_size + automaton.edge_count()
    if call.store.learning and call.sums.diagram_size < size <= _RELAXED_SIZE:
        call.sums.diagrams[call.position()] = automaton, terms
        call.sums.diagram_size = size


def _states(ranges: list[tuple[int, int]], count: int) -> list[int]:
    if ranges and not 1 <= ranges[0][0] <= ranges[-1][1] <= count:
        raise Refusal(f"the states must lie within 1..{count}")
    return [state for low, high in ranges for state in range(low, high + 1)]


def _interval_of(call: Call, term: int, cuts: list[int]) -> int:
    """A variable for the last cut that the term reaches. The term lies before the very last."""
    builder = call.builder
    builder.confine(term, cuts[0], cuts[-1] - 1)
    interval = builder.variable(0, len(cuts) - 2)
    for place in range(1, len(cuts) - 1):
        reaches, is_past = builder.at_least(term, cuts[place]), builder.at_least(interval, place)
        builder.imply(reaches, is_past)
        builder.imply(is_past, reaches)
    return interval
