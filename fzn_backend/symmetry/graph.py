"""The graph whose automorphisms are the symmetries of a model."""

from __future__ import annotations

from fzn_backend.symmetry.terms import Fact, Member, Name, Variable, View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.symmetry.sorts import Sort


class Graph:
    """It has a node for each variable, each value of a sort, and each distinct fact."""

    def __init__(self, sorts: dict[Variable, Sort]) -> None:
        self.sorts = sorts
        self.colours: list[int] = []
        self.edges: list[int] = []  # the source, label and target of each
        self.variables: dict[Variable, int] = {}
        self.values: dict[tuple[Sort, int], int] = {}
        self._domains: dict[object, int] = {}
        self._facts: dict[object, int] = {}
        self._numbers: dict[object, int] = {}  # for colours and labels

    def add(self, fact: Fact) -> int:
        edges = []
        for role, member in fact.members:
            if isinstance(member, View):
                label = (role, member.sign, member.offset)
                edges.append((self._number(label), self._variable(member.variable)))
            else:
                edges.append((self._number((role,)), self._member(member)))
        edges.sort()
        return self._fact(("fact", fact.kind), edges)

    def forget_edges(self) -> None:
        """They take most of the memory."""
        self.edges, self._facts = [], {}

    def _member(self, member: Member) -> int:
        if isinstance(member, Fact):
            return self.add(member)
        if not isinstance(member, Name):
            return self._fact(("number", member), [])
        sort = self.sorts.get(member.variable)
        return self._member(member.value) if sort is None else self._value(sort, member.value)

    def _variable(self, variable: Variable) -> int:
        node = self.variables.get(variable)
        if node is None:
            sort = self.sorts.get(variable)
            if sort is None:
                node = self._node(("variable", variable.domain), [])
            else:
                node = self._node("named", [(0, self._domain(sort, variable))])
            self.variables[variable] = node
        return node

    def _domain(self, sort: Sort, variable: Variable) -> int:
        key = (sort, variable.domain)
        if key not in self._domains:
            edges = [(0, self._value(sort, value)) for value in variable.domain.values()]
            self._domains[key] = self._node(("domain", sort.has_ceiling), edges)
        return self._domains[key]

    def _value(self, sort: Sort, value: int) -> int:
        if (sort, value) not in self.values:
            self.values[sort, value] = self._node("value", [])
        return self.values[sort, value]

    def _fact(self, colour: object, edges: list[tuple[int, int]]) -> int:
        key = (self._number(colour), *(number for edge in edges for number in edge))
        node = self._facts.get(key)
        if node is None:
            node = self._facts[key] = self._node(colour, edges)
        return node

    def _node(self, colour: object, edges: list[tuple[int, int]]) -> int:
        node = len(self.colours)
        self.colours.append(self._number(colour))
        for label, target in edges:
            self.edges += (node, label, target)
        return node

    def _number(self, key: object) -> int:
        return self._numbers.setdefault(key, len(self._numbers))
