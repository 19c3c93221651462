"""Writes the code that says why a rule pruned, when conflict analysis asks.

That code reads the store as it was then. For each fact that the rule used, such as `e >= k`, it
cites conditions under which every assignment makes the fact true. A monotone rule accepts no more
on those assignments than it did in the store, so if it is correct the reason is valid.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from fzn_backend.indexicals.analysis.monotonicity import moves
from fzn_backend.indexicals.analysis.programs import Program
from fzn_backend.indexicals.generation.evaluation import Evaluation
from fzn_backend.indexicals.generation.writer import Writer
from fzn_backend.indexicals.language import nodes
from fzn_backend.indexicals.language.nodes import (
    Node,
    is_constant,
    less,
    may_be_infinite,
    negation,
)
from fzn_backend.indexicals.language.rules import Rule

# Each case split doubles the code beneath it. Below this many, all that was read is cited.
_SPLIT_LIMIT = 3


def write_explanation(code: Writer, program: Program) -> None:
    """The rule has excluded `low..high`, with its loops at `values`. The checker comes last."""
    parameters = ("Past& s", "int rule", "Int low", "Int high", "const Int* values")
    with code.function("explain", "COLD void", *parameters):
        explanation = _Explanation(code, program.parameters)
        for number, rule in enumerate(program.rules if program.is_monotone else ()):
            with code.when(f"rule == {number}"):
                explanation.rule(rule)
        with code.when(f"rule == {len(program.rules)}"):
            explanation.truth(negation(program.checker))


class _Explanation(Evaluation):
    _splits = 0

    def rule(self, rule: Rule) -> None:
        with ExitStack() as stack:
            for step in rule.steps:
                if step[0] == "once":
                    self.truth(step[1])
                    continue
                name = self.code.declare("Int", f"values[{len(self.scopes) - 1}]")
                stack.enter_context(self.scope(step[1], name, step[2]))
                self._member(name, step[2])
            match rule.action:
                case ("above", _, limit):
                    self._bound(limit, 1, "add(high, 1)")
                case ("below", _, limit):
                    self._bound(limit, -1, "subtract(low, 1)")
                case ("differs", _, value):
                    self._reads(value)
                case ("within", _, members):
                    self._disjoint("low", "high", members)
            if len(rule.action) > 1:
                self._reads(rule.action[1])

    def truth(self, condition: Node) -> None:
        """Cite why a true condition is true."""
        if is_constant(condition):
            return
        match condition:
            case ("ground", place):
                self._reads(place)  # true of every assignment
            case ("and", *parts):
                for part in parts:
                    self.truth(part)
            case ("or", *parts):
                self._first_true(sorted(parts, key=lambda part: not is_constant(part)))
            case ("not", ("over", symbol, *head, body)):
                self.truth(("over", "or" if symbol == "and" else "and", *head, negation(body)))
            case ("over", "and", loop, source, test, body) if is_constant(source):
                with self._every(loop, source, test):
                    self.truth(body)
            case ("over", "or", loop, source, test, body):
                with self._witness(loop, source, test, body):
                    self.truth(body)
            case ("<=", first, second):
                self._order(first, second, 0)
            case ("not", ("<=", first, second)):
                self._order(second, first, 1)
            case ("not", ("=", first, second)):
                self._different(first, second)
            case ("in", member, members):
                self._reads(member)
                self._member(self.named(member), members)
            case ("not", ("in", member, members)) if not may_be_infinite(member):
                self._reads(member)
                value = self.named(member)
                self._disjoint(value, value, members)
            case _:
                self._reads(condition)

    def _first_true(self, parts: list[Node]) -> None:
        found = self.code.declare("bool", "0")
        for part in parts:
            with self.code.when(f"not {found}"):
                self.code.do(f"{found} = {self.value(part)}")
                with self.code.when(found):
                    self.truth(part)

    def _order(self, first: Node, second: Node, gap: int) -> None:
        """`first + gap <= second`. The slack goes to the side that reads more."""
        sides = [(first, second, 1), (second, first, -1)]
        sides = [side for side in sides if not may_be_infinite(side[0])]
        if not sides:
            self._reads(("<=", first, second))
            return
        pivot, other, sign = min(sides, key=lambda side: _weight(side[0]))
        value = self.named(pivot)
        self._bound(pivot, -sign, value)
        self._bound(other, sign, f"add({value}, {sign * gap})")

    def _different(self, first: Node, second: Node) -> None:
        if second[0] == "val" and is_constant(first):
            first, second = second, first
        if first[0] == "val" and is_constant(second) and not may_be_infinite(second):
            value = self.named(second)
            self._disjoint(value, value, ("dom", first[1]))
        elif self._splits < _SPLIT_LIMIT:
            with self._split():
                self._first_true([less(first, second), less(second, first)])
        else:
            self._reads(("=", first, second))

    def _bound(self, integer: Node, sign: int, limit: str) -> None:
        """`integer >= limit`, or with a negative sign `integer <= limit`. The limit is finite."""
        if is_constant(integer):
            return
        limit = self.code.declare("Int", f"fit({limit})")
        match integer, sign:
            case (("min" | "val", place), 1) | (("max" | "val", place), -1):
                self._reads(place)
                side = "lower" if sign > 0 else "upper"
                self.code.do(f"s.cite_{side}({self.place(place)}, {limit})")
            case ("+" | "-" as symbol, first, second), _:
                self._bound_sum(symbol, first, second, sign, limit)
            case ("*", first, second), _ if not may_be_infinite(integer):
                self._bound_product(first, second, sign, limit)
            case ("/", dividend, divisor), _ if is_constant(divisor) and not may_be_infinite(
                integer
            ):
                self._bound_quotient(dividend, divisor, sign, limit)
            case ("b2i", condition), _:
                with self.code.when(f"{limit} > 0" if sign > 0 else f"{limit} < 1"):
                    self.truth(condition if sign > 0 else negation(condition))
            case (("least", first, second), 1) | (("greatest", first, second), -1):
                self._bound(first, sign, limit)
                self._bound(second, sign, limit)
            case ("least" | "greatest", first, second), _:
                with self.code.when(_reaches(self.extended(first), sign, limit)):
                    self._bound(first, sign, limit)
                with self.code.otherwise():
                    self._bound(second, sign, limit)
            case ("over", *_), _:
                self._bound_loop(integer, sign, limit)
            case _:
                self._reads(integer)

    def _bound_sum(self, symbol: str, first: Node, second: Node, sign: int, limit: str) -> None:
        second_sign = sign if symbol == "+" else -sign
        if not may_be_infinite(second) and (
            may_be_infinite(first) or _weight(second) <= _weight(first)
        ):
            value = self.named(second)
            self._bound(second, second_sign, value)
            self._bound(first, sign, f"{'subtract' if symbol == '+' else 'add'}({limit}, {value})")
        elif not may_be_infinite(first):
            value = self.named(first)
            self._bound(first, sign, value)
            rest = f"subtract({limit}, {value})" if symbol == "+" else f"subtract({value}, {limit})"
            self._bound(second, second_sign, rest)
        else:
            self._reads((symbol, first, second))

    def _bound_product(self, first: Node, second: Node, sign: int, limit: str) -> None:
        constant, other = (first, second) if is_constant(first) else (second, first)
        if not is_constant(constant) or self._splits >= _SPLIT_LIMIT:
            self._reads(("*", first, second))
            return
        factor = self.named(constant)
        for relation, way in ((">", sign), ("<", -sign)):
            with self._split(), self.code.when(f"{factor} {relation} 0"):
                self._bound(
                    other, way, f"{'ceiling' if way > 0 else 'quotient'}({limit}, {factor})"
                )

    def _bound_quotient(self, dividend: Node, divisor: Node, sign: int, limit: str) -> None:
        factor = self.named(divisor)
        with self.code.when(f"{factor} > 0"):
            least = f"multiply({limit}, {factor})"
            self._bound(dividend, sign, least if sign > 0 else f"add({least}, {factor} - 1)")
        with self.code.otherwise():
            self._reads(dividend)

    def _bound_loop(self, integer: Node, sign: int, limit: str) -> None:
        _, symbol, loop, source, test, body = integer
        if symbol == ("max" if sign > 0 else "min"):
            with self.loop(loop, source, test) as index:
                term = self.extended(body)
                with self.code.when(_reaches(term, sign, limit)):
                    self._member(index, source)
                    self.truth(test)
                    self._bound(body, sign, limit)
                    self.code.do("break")
        elif symbol != "sum" and is_constant(source):
            with self._every(loop, source, test):
                self._bound(body, sign, limit)
        elif is_constant(source) and is_constant(test) and not may_be_infinite(integer):
            self._bound_terms(integer, sign, limit)
        else:
            self._reads(integer)

    def _bound_terms(self, total: Node, sign: int, limit: str) -> None:
        """Spend the slack of a sum on leaving out terms, as if they were still at the root."""
        _, _, loop, source, test, body = total
        code = self.code
        if nodes.has_val(body) or not moves(body, sign, nodes.conjuncts(test)):
            with self.loop(loop, source, test):
                self._bound(body, sign, self.value(body))
            return
        slack = code.declare("Int", f"multiply({sign}, subtract({self.value(total)}, {limit}))")
        with self.loop(loop, source, test):
            term = self.named(body)
            position = code.declare("int", "s.position")
            code.do("s.position = 0")
            gain = code.declare("Int", f"multiply({sign}, subtract({term}, {self.value(body)}))")
            code.do(f"s.position = {position}")
            with code.when(f"{gain} <= {slack}"):
                code.do(f"{slack} -= {gain}")
            with code.otherwise():
                self._bound(body, sign, f"subtract({term}, {sign} * {slack})")
                code.do(f"{slack} = 0")

    def _member(self, value: str, members: Node) -> None:
        if members[0] == "range":
            self._bound(members[1], -1, value)
            self._bound(members[2], 1, value)
        else:
            self._reads(members)

    def _disjoint(self, low: str, high: str, members: Node) -> None:
        """The set has no member in `low..high`."""
        if is_constant(members):
            return
        code = self.code
        match members:
            case ("dom", place):
                self._reads(place)
                code.do(f"s.cite_absent({self.place(place)}, {low}, {high})")
            case ("union", first, second):
                self._disjoint(low, high, first)
                self._disjoint(low, high, second)
            case ("over", "union", loop, source, test, body) if is_constant(source):
                with self._every(loop, source, test):
                    self._disjoint(low, high, body)
            case ("opposite", inner):
                self._disjoint(f"subtract(0, {high})", f"subtract(0, {low})", inner)
            case ("set+", inner, ("range", shift, same)) if shift == same and not may_be_infinite(
                shift
            ):
                self._reads(shift)
                value = self.named(shift)
                self._disjoint(f"subtract({low}, {value})", f"subtract({high}, {value})", inner)
            case ("range", first, last):
                with code.when(f"{self.extended(first)} > {high}"):
                    self._bound(first, 1, f"add({high}, 1)")
                with code.otherwise():
                    with code.when(f"{self.extended(last)} < {low}"):
                        self._bound(last, -1, f"subtract({low}, 1)")
                    with code.otherwise():
                        self._reads(members)
            case _:
                self._reads(members)

    def _reads(self, node: Node) -> None:
        """Cite all that the node reads. That is always enough, if seldom the weakest reason."""
        if is_constant(node):
            return
        if node[0] == "over":
            self._reads(node[3])
            with self.loop(node[2], node[3]):
                self._reads(node[4])
                with self.code.when(self.value(node[4])):
                    self._reads(node[5])
            return
        for part in nodes.operands(node):
            self._reads(part)
        if node[0] in nodes.READS:
            place = self.place(node[1])
            if node[0] == "dom":
                self.code.do(f"s.cite_absent({place}, INF, SUP)")
            for side, other in (("lower", "max"), ("upper", "min")):
                if node[0] not in (other, "dom"):
                    self.code.do(f"s.cite_{side}({place}, s.{side}({place}))")

    @contextmanager
    def _every(self, loop: int, source: Node, test: Node) -> Iterator[None]:
        """Each member of a constant source either fails the test, or is explained by the caller."""
        with self.loop(loop, source):
            with self.code.when(self.value(negation(test))):
                self.truth(negation(test))
            with self.code.otherwise():
                yield

    @contextmanager
    def _witness(self, loop: int, source: Node, test: Node, wanted: Node) -> Iterator[None]:
        with self.loop(loop, source, test) as index, self.code.when(self.value(wanted)):
            self._member(index, source)
            self.truth(test)
            yield
            self.code.do("break")

    @contextmanager
    def _split(self) -> Iterator[None]:
        self._splits += 1
        yield
        self._splits -= 1


def _weight(node: Node) -> int:
    return 0 if is_constant(node) else sum(1 for _ in nodes.walk(node))


def _reaches(value: str, sign: int, limit: str) -> str:
    return f"{value} {'>=' if sign > 0 else '<='} {limit}"
