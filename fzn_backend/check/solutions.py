"""Check one solution as a solver prints it, with only its output variables."""

from fzn_backend.check.errors import Violation
from fzn_backend.check.hidden.search import complete
from fzn_backend.check.model import Model, Output, Term, Values, Variable
from fzn_backend.check.syntax import Assignment, Call, Expression
from fzn_backend.check.text import Source, shorten
from fzn_backend.check.values import KIND_NAMES, Value, as_kind, same, show


def check_solution(
    model: Model, source: Source, solution: list[Assignment], seconds: float
) -> None:
    """Raise Violation, or Undecided if `seconds` did not settle the hidden variables."""
    check_values(model, _output_values(model, source, solution), seconds)


def check_values(model: Model, values: Values, seconds: float) -> None:
    """As `check_solution`, with None for each value that is not known."""
    model.check_known(values)
    if any(value is None for value in values):
        # The search only proposes values; the meanings have the last word.
        model.check_known(complete(model, values, seconds))


def _output_values(model: Model, source: Source, solution: list[Assignment]) -> Values:
    values: Values = [None] * len(model.variables)
    missing = dict(model.outputs)
    for name, expression in solution:
        try:
            if name.text not in model.outputs:
                raise Violation("is not an output variable of the model")
            if name.text not in missing:
                raise Violation("is given twice")
            output = missing.pop(name.text)
            for term, item in zip(output.terms, _items(output, expression), strict=True):
                bind(term, item, output.kind, values)
        except Violation as fault:
            raise Violation(f"{source.place(name.offset)}: '{name.text}' {fault}") from None
    for text, output in missing.items():
        raise Violation(f"{model.source.place(output.offset)}: no value is given for '{text}'")
    return values


def _items(output: Output, expression: Expression) -> list[Expression]:
    if output.index_sets is None:
        return [expression]
    if isinstance(expression, Call) and expression.arguments:
        *index_sets, items = expression.arguments
        if expression.name != f"array{len(index_sets)}d" or index_sets != output.index_sets:
            raise Violation(f"must have the index sets {', '.join(map(str, output.index_sets))}")
        expression = items
    if not isinstance(expression, list) or len(expression) != len(output.terms):
        raise Violation(f"must be an array of {len(output.terms)} elements")
    return expression


def _typed(item: object, kind: type) -> Value:
    value = as_kind(item, kind)
    if value is None or (kind is int and isinstance(item, float)):
        raise Violation(f"has a value that is not of type {KIND_NAMES[kind]}")
    return value


def bind(term: Term, item: object, kind: type, values: Values) -> None:
    """Give the term this value. The Violation continues a sentence about the term."""
    value = _typed(item, kind)
    if isinstance(term, Variable):
        if values[term.index] is None:
            values[term.index] = value
        expected, reason = values[term.index], f"{term.name} already has the value"
    else:
        expected, reason = term, "the model has the constant"
    if not same(expected, value):
        raise Violation(f"has {shorten(show(value))} where {reason} {shorten(show(expected))}")
