"""Finds symmetries, and says what each does to the variables and their values."""

from __future__ import annotations

from fzn_backend.model import reading
from fzn_backend.symmetry.automorphisms import Automorphisms
from fzn_backend.symmetry.descriptions import describe
from fzn_backend.symmetry.graph import Graph
from fzn_backend.symmetry.order import ordered
from fzn_backend.symmetry.sorts import SMALLEST_SORT, Sort, Sorts
from fzn_backend.symmetry.terms import Fact, Spans, Term, Variable, View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fzn_backend.engine.clock import Clock
    from fzn_backend.model.model import Model

    # In the image of a solution, the first variable has the second's value, renamed if listed.
    Move = tuple[Variable, Variable, dict[int, int]]

_WORK = 20_000_000
_WORK_PER_EDGE = 200


class Symmetries:
    """Each maps any solution that its moves make lexicographically smaller to one that is as good.

    All list their moves in one order of the variables. So of the best solutions, the smallest in
    that order is made smaller by none.
    """

    def __init__(self, model: Model, clock: Clock) -> None:
        self._graph = graph = _graph_of(model, clock)
        order = ordered(graph.variables, graph.sorts)
        self.order = hash(tuple(variable.index for variable in order))  # to compare with others'
        self._ranks = {variable: rank for rank, variable in enumerate(order)}
        self._variables = {node: variable for variable, node in graph.variables.items()}
        self._values = {node: key for key, node in graph.values.items()}
        search = Automorphisms(graph.colours, graph.edges, clock)
        work_limit = _WORK + _WORK_PER_EDGE * len(graph.edges) // 3
        graph.forget_edges()
        search.search(self._base(order), work_limit)
        self._generators: list[dict[int, int]] = search.generators[::-1]
        self.count = 1  # about how many there are, the identity included
        for size in search.orbit_sizes:
            self.count = min(self.count * size, 2**62)

    def generators(self) -> Iterator[list[Move]]:
        """Those that move the earliest values and variables come first."""
        for images in self._generators:
            if moves := self._moves(images):
                yield moves

    def _base(self, order: list[Variable]) -> list[int]:
        graph = self._graph
        chosen = [variable for variable in order if variable.is_declared] or order
        sorts = dict.fromkeys(graph.sorts[one] for one in chosen if one in graph.sorts)
        base = []
        for sort in sorts:
            if len(sort.variables) >= SMALLEST_SORT:
                domains = {variable.domain for variable in sort.variables}
                values = {value for domain in domains for value in domain.values()}
                keys = [(sort, value) for value in sorted(values)]
                base += [graph.values[key] for key in keys if key in graph.values]
        return base + [graph.variables[variable] for variable in chosen]

    def _moves(self, images: dict[int, int]) -> list[Move]:
        sources: dict[Variable, Variable] = {}
        renamings: dict[Sort, dict[int, int]] = {}
        for node, image in images.items():
            if node in self._variables:
                sources[self._variables[node]] = self._variables[image]
            elif node in self._values:
                (sort, value), (_, other) = self._values[node], self._values[image]
                if value != other:
                    renamings.setdefault(sort, {})[other] = value
        moved = {*sources, *(variable for sort in renamings for variable in sort.variables)}
        names = {variable: renamings[sort] for sort in renamings for variable in sort.variables}
        moves = [
            (variable, sources.get(variable, variable), names.get(variable, {}))
            for variable in sorted(moved & self._ranks.keys(), key=self._ranks.__getitem__)
        ]
        capped = [sort for sort in renamings if sort.has_ceiling]
        if not capped:
            return moves
        return self._downhill(moves, capped[0], renamings[capped[0]]) if len(capped) == 1 else []

    def _downhill(self, moves: list[Move], sort: Sort, renaming: dict[int, int]) -> list[Move]:
        """A swap of two values keeps a ceiling if the higher is in use. That is certain as long as
        the first difference that it makes is to lower one of the sort's own variables."""
        lower, higher = min(renaming), max(renaming)
        if renaming != {lower: higher, higher: lower}:
            return []
        if any(lower < floor <= higher for floor in sort.floors):
            return []
        for place, (variable, source, _) in enumerate(moves):
            if variable is not source or self._graph.sorts.get(variable) is not sort:
                return moves[:place]
        return moves


class _Terms:
    """For a model without floats. A fixed variable is a number."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._variables: dict[int, Variable] = {}

    def term(self, index: int) -> Term:
        model = self._model
        root, sign, offset = reading.alias_of(model, index)
        if root not in self._variables:
            domain = Spans(reading.domain_of(model, root))
            if domain.size() == 1:
                return sign * domain[0][0] + offset
            self._variables[root] = Variable(root, domain, not reading.is_introduced(model, root))
            self._variables[root].is_number = reading.is_boolean(model, root)
        variable = self._variables[root]
        return variable.view if (sign, offset) == (1, 0) else View(variable, sign, offset)


def _graph_of(model: Model, clock: Clock) -> Graph:
    reader, sorts = reading.Reader(model, _Terms(model).term), Sorts()
    objective = reader.objective()
    may_sink = isinstance(objective, View) and objective.sign * model.direction > 0
    facts = [Fact("objective", [(0, sorts.number(objective, may_sink=may_sink))])]
    for constraint in reader.constraints():
        facts.append(describe(sorts, constraint))
        clock.check()
    graph = Graph(sorts.resolve())
    facts.reverse()
    while facts:
        graph.add(facts.pop())  # which frees its memory for the graph
        clock.check()
    return graph
