"""Tree decompositions: how they are made, coarsened and rooted."""

from __future__ import annotations

from fzn_backend.structure.elimination import Elimination, Ordering

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from fzn_backend.structure.graph import Budget, Graph

    # A cluster, its parent, and their separator.
    Link = tuple[int, int, list[int]]

# The search records outcomes on separators with at most this many assignments.
ASSIGNMENT_LIMIT = 2**24
# The budget of a method that has been asked to use a decomposition.
SEARCH_STEPS = 200_000_000


class Cluster:
    """A cluster in a rooted tree. `record` names its separator, and the side that it is on."""

    def __init__(self, bag: list[int], separator: list[int], record: int) -> None:
        shared = set(separator)
        self.own = [vertex for vertex in bag if vertex not in shared]
        self.separator = separator
        self.record = record
        self.children: list[int] = []


class Decomposition:
    """One tree, in which empty separators join the components. A child precedes its parent."""

    def __init__(self, bags: list[list[int]], links: list[Link]) -> None:
        self.bags = bags
        self.links = links  # one for each cluster but the last
        self._homes: dict[int, int] = {}

    @property
    def width(self) -> int:
        return max(map(len, self.bags)) - 1

    def largest(self) -> int:
        return max(range(len(self.bags)), key=lambda index: len(self.bags[index]))

    def merged(self, joins: Callable[[Link], bool]) -> Decomposition:
        """Join the two clusters of each link that passes the test."""
        count = len(self.bags)
        heads = list(range(count))
        for link in reversed(self.links):
            if joins(link):
                heads[link[0]] = heads[link[1]]
        places = {head: place for place, head in enumerate(sorted(set(heads)))}
        bags: list[set[int]] = [set() for _ in places]
        for head, bag in zip(heads, self.bags, strict=True):
            bags[places[head]].update(bag)
        links = [
            (places[child], places[heads[parent]], separator)
            for child, parent, separator in self.links
            if heads[child] == child
        ]
        return Decomposition([sorted(bag) for bag in bags], links)

    def for_search(self, sizes: list[int]) -> Decomposition:
        """Keep the separators that have one vertex, or for these domain sizes few assignments."""

        def is_too_large(link: Link) -> bool:
            assignments = 1
            for vertex in link[2]:
                assignments *= sizes[vertex]
                if assignments > ASSIGNMENT_LIMIT:
                    return len(link[2]) > 1
            return False

        return self.merged(is_too_large)

    def rooted(self, root: int) -> list[Cluster]:
        """The root comes first, and children are listed by growing separator.

        Cluster i has the record 2i below its link's parent. If the link is turned, that has 2i + 1.
        """
        neighbours: list[list[tuple[int, list[int], int]]] = [[] for _ in self.bags]
        for child, parent, separator in self.links:
            neighbours[parent].append((child, separator, 2 * child))
            neighbours[child].append((parent, separator, 2 * child + 1))
        clusters = [Cluster(self.bags[root], [], 2 * len(self.links))]
        indices = [root]
        for cluster, index in zip(clusters, indices, strict=True):  # Both grow meanwhile.
            for other, separator, record in sorted(neighbours[index], key=lambda one: len(one[1])):
                if record != cluster.record ^ 1:
                    cluster.children.append(len(clusters))
                    clusters.append(Cluster(self.bags[other], separator, record))
                    indices.append(other)
        return clusters

    def records_over(self, vertices: Iterable[int]) -> list[int]:
        """The records whose subproblems may have one of these vertices."""
        if not self._homes:
            self._homes = {vertex: index for index, bag in enumerate(self.bags) for vertex in bag}
        below = [0] * len(self.bags)
        for vertex in vertices:
            below[self._homes[vertex]] += 1
        for child, parent, _ in self.links:
            below[parent] += below[child]
        records = [2 * child for child, _, _ in self.links if below[child]]
        return records + [2 * child + 1 for child, _, _ in self.links if below[child] < below[-1]]


def one_cluster(size: int) -> Decomposition:
    return Decomposition([list(range(size))], [])


def decompose(graph: Graph, budget: Budget) -> Decomposition:
    """By min-fill, then by least degree. What the budget does not reach is left unsplit."""
    return _by_elimination(graph, budget, Ordering(graph, budget.half()).order_by_fill())


def decompose_for_search(graph: Graph, budget: Budget, sizes: list[int]) -> Decomposition:
    """With small separators. Min-fill may join dense parts by large ones, so if merging at those
    has widened it, a second order is tried."""
    found = decompose(graph, budget)
    best = found.for_search(sizes)
    if best.width > found.width and (
        order := Ordering(graph, budget.half()).order_by_cardinality()
    ):
        other = _by_elimination(graph, budget, order).for_search(sizes)
        best = min(best, other, key=lambda one: sorted(map(len, one.bags), reverse=True))
    return best


def _by_elimination(graph: Graph, budget: Budget, order: list[int]) -> Decomposition:
    if not graph.size:
        return one_cluster(0)
    found = Elimination(graph, budget, order)
    bags = [own + separator for own, separator in zip(found.owned, found.separators, strict=True)]
    last = len(bags) - 1
    links = [
        (child, last if found.parents[child] is None else found.parents[child], separator)
        for child, separator in enumerate(found.separators[:last])
    ]
    # A cluster that lies within its children is merged with one of them.
    heirs = {
        parent: child for child, parent, separator in links if len(separator) == len(bags[parent])
    }
    return Decomposition(bags, links).merged(lambda link: heirs.get(link[1]) == link[0])
