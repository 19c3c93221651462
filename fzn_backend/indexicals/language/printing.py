"""Writes an expanded constraint in the language itself, so that it can be read again."""

from fzn_backend.indexicals.language import nodes
from fzn_backend.indexicals.language.nodes import TRUE, Node
from fzn_backend.indexicals.language.rules import FAIL, Constraint, Rule

_FUNCTIONS = {
    **{name: name for name in (*nodes.READS, "b2i", "card")},
    "least": "min",
    "greatest": "max",
    "first": "min",
    "last": "max",
}
_SYMBOLS = {"in": "memberOf", "subset": "subseteq", "range": ".."}
_WORDS = {
    nodes.TRUE: "true",
    nodes.FALSE: "false",
    nodes.INF: "inf",
    nodes.SUP: "sup",
    nodes.EMPTY: "emptyset",
    nodes.UNIVERSE: "univ",
}


class Printer:
    def __init__(self, constraint: Constraint) -> None:
        self._constraint = constraint
        self._names = [parameter.name for parameter in constraint.parameters]

    def definition(self, remarks: dict[str, str]) -> str:
        """`remarks` has a comment for each propagator."""
        constraint = self._constraint
        parameters = (f"{kind}{'[]' * array} {name}" for name, kind, array in constraint.parameters)
        lines = [f"def {constraint.name}({', '.join(parameters)}){{"]
        for label, rules in constraint.propagators.items():
            lines += [f"  // {remarks[label]}", f"  propagator{f'({label})' * bool(label)}{{"]
            lines += [*(f"    {self.rule(rule)}" for rule in rules), "  }"]
        return "\n".join([*lines, f"  checker{{ {self.text(constraint.checker)} }}", "}", ""])

    def rule(self, rule: Rule) -> str:
        words = [
            f"once({self.text(step[1])})"
            if step[0] == "once"
            else f"forall({self._head(*step[1:])})"
            for step in rule.steps
        ]
        action = "fail" if rule.action == FAIL else " in ".join(map(self.text, rule.action[1:]))
        return " ".join([*words, action]) + ";"

    def text(self, node: Node) -> str:
        return self._print(node)[0]

    def _operand(self, node: Node) -> str:
        text, is_closed = self._print(node)
        return text if is_closed else f"({text})"

    def _print(self, node: Node) -> tuple[str, bool]:
        """The text, and whether it can be an operand without brackets."""
        if closed := _WORDS.get(node) or self._closed(node):
            return closed, True
        match node:
            case ("number", value):
                return str(value), value >= 0
            case ("not", ("=" | "<=" as relation, first, second)):
                opposite = "!=" if relation == "=" else ">"
                return f"{self._operand(first)} {opposite} {self._operand(second)}", False
            case ("not", inner):
                return f"not {self._operand(inner)}", False
            case ("opposite", inner) | ("-", ("number", 0), inner):
                return f"-{self._operand(inner)}", False
            case ("and" | "or" as connective, *parts):
                texts = [
                    (self._operand if part[0] in ("and", "or") else self.text)(part)
                    for part in parts
                ]
                return f" {connective} ".join(texts), False
        symbol = _SYMBOLS.get(node[0], node[0].removeprefix("set"))
        return f" {symbol} ".join(map(self._operand, node[1:])), False

    def _closed(self, node: Node) -> str | None:
        match node:
            case ("scalar", position):
                return self._names[position]
            case ("element", position, index):
                return f"{self._names[position]}[{self.text(index)}]"
            case ("int" | "bool" | "set", place):
                return self.text(place)
            case ("loop", loop):
                return self._loop_name(loop)
            case ("length", position):
                return f"card(rng({self._names[position]}))"
            case ("range", ("number", 1), ("length", position)):
                return f"rng({self._names[position]})"
            case ("range", low, high) if low == high:
                return f"{{{self.text(low)}}}"
            case ("over", "filter", *head, _):
                return f"{{{self._head(*head)}}}"
            case ("over", symbol, *head, body):
                word = "sum" if symbol == "set+" else symbol
                return f"{word}({self._head(*head)})({self.text(body)})"
            case (function, *parts) if function in _FUNCTIONS:
                return f"{_FUNCTIONS[function]}({', '.join(map(self.text, parts))})"
        return None

    def _head(self, loop: int, source: Node, condition: Node = TRUE) -> str:
        test = "" if condition == TRUE else f": {self.text(condition)}"
        return f"{self._loop_name(loop)} in {self.text(source)}{test}"

    def _loop_name(self, loop: int) -> str:
        name = f"i{loop}"
        while name in self._names:
            name += "_"
        return name
