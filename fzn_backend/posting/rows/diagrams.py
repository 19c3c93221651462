"""The rows of an automaton: one unit flows through its diagram, along the word's symbols."""

from collections import defaultdict

from fzn_backend.posting.call import Call
from fzn_backend.relaxation.rows import Rows


class _Edge:
    __slots__ = ("cost", "layer", "literal", "source", "symbols", "target")

    def __init__(self, listed: tuple[int, int, int, int, int, frozenset[int]]) -> None:
        self.layer, self.source, self.target, self.literal, self.cost, self.symbols = listed


def state_diagram(call: Call, rows: Rows) -> bool:
    if call.position() not in call.sums.diagrams:
        return False
    automaton, terms = call.sums.diagrams[call.position()]
    edges = list(map(_Edge, automaton.listed_edges()))
    cases = [rows.cases(term) for term in terms]
    exits = {(edge.source, symbol) for edge in edges for symbol in edge.symbols}
    # With a choice of edges for one symbol, the engine may take several paths at once.
    if len(exits) < sum(len(edge.symbols) for edge in edges) or not all(cases):
        return False
    _conserve(rows, edges)
    layers = defaultdict(list)
    for edge in edges:
        layers[edge.layer].append(edge)
    for layer, own in layers.items():
        _spell(rows, own, cases[layer])
    if call.kind_name() == "cost_regular":
        rows.literals([edge.cost for edge in edges], [edge.literal for edge in edges])
        rows.define(call.term(8))
    return True


def _conserve(rows: Rows, edges: list[_Edge]) -> None:
    leaving, entering = defaultdict(list), defaultdict(list)
    for edge in edges:
        leaving[edge.source].append(edge.literal)
        entering[edge.target].append(edge.literal)
    for node, literals in leaving.items():
        rows.count(literals).count(entering[node], -1).equal(0 if entering[node] else 1)


def _spell(rows: Rows, edges: list[_Edge], cases: dict[int, int]) -> None:
    """In one layer, a symbol needs an edge that has it, and edges need one of their symbols."""
    takers = defaultdict(list)
    for edge in edges:
        takers[edge.symbols].append(edge.literal)
    for symbols in takers:
        related = [other for other in takers if not symbols.isdisjoint(other)]
        within = [literal for other in related if other <= symbols for literal in takers[other]]
        rows.count(within).count([cases[symbol] for symbol in symbols if symbol in cases], -1)
        if len(related) == 1:
            rows.equal(0)
        else:
            rows.at_most(0, waits=True)
    for symbol, literal in cases.items():
        holders = [symbols for symbols in takers if symbol in symbols]
        if len(holders) > 1:
            rows.count([literal]).count([one for own in holders for one in takers[own]], -1)
            rows.at_most(0, waits=True)
