"""Evaluation that computes a loop once for all its uses, and "all but i" from the whole.

A shared value is computed when first needed. One that only moves one way may go stale during a
rule, since an old value only makes a monotone rule prune less and the rule then runs again. Any
other is computed anew after each change.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fzn_backend.indexicals.analysis.monotonicity import FALLING, RISING, moves
from fzn_backend.indexicals.analysis.programs import Program, events
from fzn_backend.indexicals.generation.evaluation import KINDS, Evaluation
from fzn_backend.indexicals.generation.writer import Writer
from fzn_backend.indexicals.language import nodes
from fzn_backend.indexicals.language.nodes import TRUE, Node, free_loops, make, negation

# What the length of a loop follows: ("length", p) or ("values", p), the size of a domain.
Factor = tuple[str, int]


class SharingEvaluation(Evaluation):
    def __init__(self, code: Writer, program: Program) -> None:
        super().__init__(code, program.parameters)
        self.lasting: list[tuple[str, dict[int, int]]] = []  # a stamp, and the events that void it
        self.loop_nests: list[tuple[Factor, ...]] = []
        self._factors: list[tuple[Factor, ...]] = [()]  # for each scope
        loops = [
            node
            for rule in program.rules
            for part in (*rule.steps, rule.action)
            for node in nodes.walk(part)
            if node[0] == "over"
        ]
        self._uses = Counter(map(_canonical, loops))
        # The extremes whose runner-up is wanted too.
        self._ranked = {
            _canonical(split[0])
            for node in loops
            if node[1] in ("min", "max") and (split := _all_but_one(node))
        }

    def aggregate(self, node: Node, enough: str = "") -> str:
        if split := _all_but_one(node):
            return self._without(*split)
        if _canonical(node) in self._ranked:
            return self._shared_leaders(node)[0]
        if self._home(node) == len(self.scopes) - 1 and self._uses[_canonical(node)] < 2:
            return super().aggregate(node, enough)
        compute = super().aggregate
        return self._share(node, node, [KINDS[nodes.LOOP_TYPES[node[1]]]], lambda: [compute(node)])[
            0
        ]

    @contextmanager
    def scope(self, loop: int, name: str, source: Node) -> Iterator[None]:
        with super().scope(loop, name, source):
            self._factors.append(self._factors[-1] + _extent(source))
            self.loop_nests.append(self._factors[-1])
            yield
            self._factors.pop()

    def is_in_loop(self) -> bool:
        return bool(self._factors[-1])

    def _home(self, node: Node) -> int:
        """The innermost scope on whose loop the node depends."""
        free = free_loops(node)
        return max((at for at, scope in enumerate(self.scopes) if scope.loop in free), default=0)

    def _share(
        self, node: Node, key: Node, kinds: list[str], compute: Callable[[], list[str]]
    ) -> tuple[str, ...]:
        home = self._home(node)
        scope, key = self.scopes[home], _canonical(key)
        lasts = not nodes.has_val(node) and (moves(node, RISING) or moves(node, FALLING))
        is_new = key not in scope.shared
        nests = len(self.loop_nests)
        if is_new:
            blanks = [(kind, "span(1, 0)" if kind == "Set" else "0") for kind in kinds]
            scope.shared[key] = tuple(scope.start.declare(*one) for one in [("Int", "-1"), *blanks])
        stamp, *names = scope.shared[key]
        if is_new and lasts and home == 0:
            self.lasting.append((stamp, events((node,))))
        with self.code.when(f"{stamp} < 0" if lasts else f"{stamp} != s.changes"):
            outer, self._factors[-1] = self._factors[-1], self._factors[home]
            for name, value in zip(names, compute(), strict=True):
                self.code.do(f"{name} = {value}")
            self._factors[-1] = outer
            if not is_new:
                del self.loop_nests[nests:]
            self.code.do(f"{stamp} = s.changes")
        return tuple(names)

    def _without(self, whole: Node, skipped: Node) -> str:
        _, symbol, loop, source, condition, body = whole
        if symbol in ("and", "or"):
            counted = make("b2i", negation(body) if symbol == "and" else body)
            count = self._without(("over", "sum", loop, source, condition, counted), skipped)
            return f"({count} {'<=' if symbol == 'and' else '>'} 0)"
        if symbol != "sum":
            best, leader, second = self._shared_leaders(whole)
            return f"choose({leader} == {self.value(skipped)}, {second}, {best})"
        result = self.code.declare("Int", self.value(whole))
        is_member = nodes.is_constant(source) and self.scope_of(skipped[1]).source == source
        present = make("and", TRUE if is_member else make("in", ("loop", loop), source), condition)
        with self.code.when(self.value(nodes.substitute(present, ("loop", loop), skipped))):
            own = self.value(nodes.substitute(body, ("loop", loop), skipped))
            self.code.do(f"{result} = subtract({result}, {own})")
        return result

    def chances(self, loop: int, source: Node, test: Node, action: Node) -> Iterator[str]:
        """Conditions, cheaper than the loop, without which it can have no effect."""
        if (
            action[0] in ("above", "below")
            and not free_loops(action[2])
            and free_loops(action) == {loop}
        ):
            read, relation = ("min", "<") if action[0] == "above" else ("max", ">")
            outermost = ("over", read, loop, source, TRUE, (read, action[1]))
            if _canonical(outermost) in self._ranked:
                yield f"{self.value(outermost)} {relation} {self.extended(action[2])}"
        # If the extreme of all but one must not reach a limit, then the runner-up must not.
        for part in nodes.conjuncts(test):
            match part:
                case ("<=", low, high):
                    relation = "<="
                case ("not", ("<=", high, low)):
                    relation = "<"
                case _:
                    continue
            for extreme, limit, symbol in ((low, high, "max"), (high, low, "min")):
                split = _all_but_one(extreme) if extreme[:2] == ("over", symbol) else None
                if split and split[1] == ("loop", loop) and loop not in free_loops(limit):
                    sides = [self._shared_leaders(split[0])[2], self.extended(limit)]
                    yield f" {relation} ".join(sides if symbol == "max" else reversed(sides))

    def _shared_leaders(self, whole: Node) -> tuple[str, ...]:
        return self._share(whole, ("leaders", whole), ["Int"] * 3, lambda: self._leaders(whole))

    def _leaders(self, whole: Node) -> list[str]:
        """The best term, where it is, and the best of the others."""
        _, symbol, loop, source, condition, body = whole
        start, pick, beats = ("SUP", "least", "<") if symbol == "min" else ("INF", "greatest", ">")
        best, leader, second = (self.code.declare("Int", value) for value in (start, "0", start))
        with self.loop(loop, source, condition) as index:
            term = self.named(body)
            with self.code.when(f"{term} {beats} {best}"):
                for name, value in ((second, best), (best, term), (leader, index)):
                    self.code.do(f"{name} = {value}")
            with self.code.otherwise():
                self.code.do(f"{second} = {pick}({second}, {term})")
        return [best, leader, second]


def _all_but_one(node: Node) -> tuple[Node, Node] | None:
    """If the loop skips one value, return the whole loop and that value."""
    _, symbol, loop, source, condition, body = node
    if nodes.LOOP_TYPES[symbol] == "set" or (symbol == "sum" and nodes.may_be_infinite(body)):
        return None
    parts = nodes.conjuncts(condition)
    for part in parts:
        match part:
            case ("not", ("=", ("loop", first), ("loop", second))) if loop in (first, second):
                other = first + second - loop
                rest = make("and", *(each for each in parts if each != part))
                whole = ("over", symbol, loop, source, rest, body)
                if other != loop and other not in free_loops(whole):
                    return whole, ("loop", other)
    return None


def _canonical(node: Node, bound: tuple[int, ...] = ()) -> Node:
    """The same for expressions that differ only in the numbers of their own loops."""
    if node[0] == "loop" and node[1] in bound:
        return ("bound", bound.index(node[1]))
    if node[0] == "over":
        return (node[1], *(_canonical(part, (node[2], *bound)) for part in node[3:]))
    return tuple(_canonical(part, bound) if isinstance(part, tuple) else part for part in node)


def _extent(source: Node) -> tuple[Factor, ...]:
    for node in nodes.walk(source):
        if node[0] == "length":
            return (node,)
        if node[0] in ("dom", "min", "max"):
            return (("values", node[1][1]),)
    return ()
