"""Says which arguments of each constraint are interchangeable, and which values are only names.

A constraint that is not listed is described by the position of every argument, which is always
right. So a new constraint needs nothing here.
"""

from __future__ import annotations

from fzn_backend.symmetry.linear import FORMS, describe_linear
from fzn_backend.symmetry.sorts import Sorts, is_small
from fzn_backend.symmetry.terms import Fact, Member, Spans, Term, View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    Members = list[tuple[object, Member]]
    Terms = tuple[Term, ...]

# The arguments, all arrays of one length, whose elements may be put in another order together.
_TASKS = {
    "array_int_minimum": (1,),
    "array_bool_xor": (0,),
    "fzn_cumulative": (0, 1, 2),
    "fzn_disjunctive": (0, 1),
    "fzn_disjunctive_strict": (0, 1),
    "pyfzn_disjunctive_optional": (0, 1, 2),
    "fzn_diffn": (0, 1, 2, 3),
    "fzn_diffn_nonstrict": (0, 1, 2, 3),
}
_COMMUTATIVE = ("int_times", "int_min", "int_max")
# For the order of the variables, a longer `all_different` is not worth its pairs.
_CLIQUE_LIMIT = 50


def describe(sorts: Sorts, name: str, arguments: list[Any]) -> Fact:
    stem = name.removesuffix("_reif").removesuffix("_imp")
    if stem in FORMS:
        return describe_linear(sorts, stem, name.endswith("_imp"), arguments)
    members = _DESCRIPTIONS[name](sorts, *arguments) if name in _DESCRIPTIONS else None
    if members is not None:
        return Fact(name, members)
    together = _TASKS.get(name, ())
    if len({len(arguments[place]) for place in together}) != 1:
        together = ()
    members = _rows("task", *(map(sorts.number, arguments[place]) for place in together))
    shape: list[object] = []
    for place, argument in enumerate(arguments):
        if place in together:
            continue
        if isinstance(argument, View | int):
            members.append((0 if name in _COMMUTATIVE and place < 2 else place, argument))
            sorts.number(argument)
        elif any(isinstance(element, View) for element in argument):
            members += [((place, index), sorts.number(one)) for index, one in enumerate(argument)]
        else:
            shape.append((place, argument))
    return Fact((name, *shape), members)


def _each(role: str, members: Iterable[Member]) -> Members:
    return [(role, member) for member in members]


def _rows(role: str, *columns: Iterable[Member]) -> Members:
    if len(columns) == 1:
        return _each(role, columns[0])
    return [(role, Fact("row", list(enumerate(row)))) for row in zip(*columns, strict=True)]


def _all_different(sorts: Sorts, terms: Terms, exempt: Spans | None = None) -> Members | None:
    if exempt and not is_small(exempt):
        return None
    if exempt is None and len(terms) <= _CLIQUE_LIMIT:
        variables = [term.variable for term in terms if isinstance(term, View)]
        for variable in variables:
            variable.unequal.update(other.index for other in variables if other is not variable)
    name = sorts.names(terms)
    spared = exempt.values() if exempt else ()
    return _each("term", map(name, terms)) + _each("exempt", map(name, spared))


def _among(sorts: Sorts, count: Term, terms: Terms, wanted: Spans) -> Members | None:
    if not is_small(wanted):
        return None
    name = sorts.names(terms)
    members = _each("term", map(name, terms)) + _each("wanted", map(name, wanted.values()))
    return [*members, ("count", sorts.number(count))]


def _membership(sorts: Sorts, term: Term, wanted: Spans, condition: Term) -> Members | None:
    return _among(sorts, condition, (term,), wanted)


def _count(sorts: Sorts, terms: Terms, wanted: Term, count: Term = 0) -> Members:
    name = sorts.names([*terms, wanted])
    members = _each("term", map(name, terms))
    return [*members, ("wanted", name(wanted)), ("count", sorts.number(count))]


def _nvalue(sorts: Sorts, count: Term, terms: Terms) -> Members:
    return [*_each("term", map(sorts.names(terms), terms)), ("count", sorts.number(count))]


def _cardinality(sorts: Sorts, terms: Terms, cover: Terms, *counts: Terms) -> Members | None:
    if any(len(column) != len(cover) for column in counts):
        return None
    name = sorts.names(terms)
    columns = [map(sorts.number, column) for column in counts]
    return _each("term", map(name, terms)) + _rows("value", map(name, cover), *columns)


def _packing(
    sorts: Sorts, loads: Terms, bins: Terms, weights: tuple[int, ...], first: int
) -> Members | None:
    if len(bins) != len(weights):
        return None
    for term, weight in zip(bins, weights, strict=True):
        if isinstance(term, View):
            term.variable.weight += weight
    name = sorts.names(bins)
    items = _rows("item", map(name, bins), weights)
    return items + _rows("bin", _indices(name, first, loads), map(sorts.number, loads))


def _element(sorts: Sorts, index: Term, terms: Terms, result: Term) -> Members:
    place, name = sorts.names([index]), sorts.names([*terms, result])
    entries = _rows("entry", _indices(place, 1, terms), map(name, terms))
    return [*entries, ("index", place(index)), ("result", name(result))]


def _constant_element(sorts: Sorts, index: Term, values: Terms, result: Term) -> Members:
    place = sorts.names([index])
    entries: Members = list(zip(values, _indices(place, 1, values), strict=True))
    return [*entries, ("index", place(index)), ("result", sorts.number(result))]


def _inverse(sorts: Sorts, there: Terms, first: int, back: Terms, back_first: int) -> Members:
    target, source = sorts.names(there), sorts.names(back)
    members = _rows("there", _indices(source, first, there), map(target, there))
    return members + _rows("back", _indices(target, back_first, back), map(source, back))


def _circuit(sorts: Sorts, successors: Terms, first: int) -> Members:
    name = sorts.names(successors)
    return _rows("node", _indices(name, first, successors), map(name, successors))


def _maximum(sorts: Sorts, result: Term, terms: Terms) -> Members:
    sorts.maximum(result, terms)
    return [*_each("term", terms), ("result", result)]


def _indices(name: Callable[[Term], Member], first: int, array: Terms) -> Iterable[Member]:
    return map(name, range(first, first + len(array)))


# Each gives None, before it has told the sorts anything, if it cannot describe the arguments.
_DESCRIPTIONS: dict[str, Callable[..., Members | None]] = {
    "fzn_all_different_int": _all_different,
    "fzn_alldifferent_except": _all_different,
    "fzn_alldifferent_except_0": lambda sorts, terms: _all_different(sorts, terms, Spans([(0, 0)])),
    "fzn_among": _among,
    "set_in_reif": _membership,
    "set_in_imp": _membership,
    **{f"fzn_count_{word}": _count for word in ("eq", "neq", "leq", "lt", "geq", "gt")},
    "fzn_member_int": _count,
    "fzn_member_bool": _count,
    "fzn_nvalue": _nvalue,
    **{
        f"fzn_global_cardinality{form}": _cardinality
        for form in ("", "_closed", "_low_up", "_low_up_closed")
    },
    "pyfzn_bin_packing_load": _packing,
    "array_var_int_element": _element,
    "array_var_bool_element": _element,
    "array_int_element": _constant_element,
    "array_bool_element": _constant_element,
    "pyfzn_inverse": _inverse,
    "pyfzn_circuit": _circuit,
    "pyfzn_subcircuit": _circuit,
    "array_int_maximum": _maximum,
}
