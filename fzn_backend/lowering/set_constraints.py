"""The set builtins, as constraints on the Booleans of the members."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Any

from fzn_backend.lowering.gates import FALSE, TRUE, Gates, argument_of, literal_of
from fzn_backend.model.editing import Editor
from fzn_backend.model.values import Ranges, Reference

# The Boolean variable of each possible member, in increasing order.
Members = dict[int, int]
Set = Reference | Ranges
Clauses = list[tuple[int, ...]]

# What must hold of each value, given the literals for its being in each of the sets.
_POINTWISE: dict[str, Callable[..., Clauses]] = {
    "set_subset": lambda a, b: [(-a, b)],
    "set_superset": lambda a, b: [(a, -b)],
    "set_eq": lambda a, b: [(-a, b), (a, -b)],
    "set_union": lambda a, b, c: [(-a, c), (-b, c), (a, b, -c)],
    "set_intersect": lambda a, b, c: [(a, -c), (b, -c), (-a, -b, c)],
    "set_diff": lambda a, b, c: [(a, -c), (-b, -c), (-a, b, c)],
    "set_symdiff": lambda a, b, c: [(a, b, -c), (-a, -b, -c), (-a, b, c), (a, -b, c)],
}
# Integer, set, and array of sets. Those that end in a result have no reified forms.
_RELATIONS = {"set_in": "IS"} | {
    f"set_{name}": "SS" for name in ("subset", "superset", "eq", "ne", "le", "lt")
}
SIGNATURES = {
    **_RELATIONS,
    **{f"set_{name}": "SSS" for name in ("union", "intersect", "diff", "symdiff")},
    "set_card": "SI",
    "array_set_element": "IAS",
    "array_var_set_element": "IAS",
}


def split_name(name: str) -> tuple[str, str]:
    stem, _, suffix = name.rpartition("_")
    return (stem, suffix) if stem in _RELATIONS and suffix in ("reif", "imp") else (name, "")


class SetConstraints:
    def __init__(self, editor: Editor, sets: dict[int, Members]) -> None:
        self._editor = editor
        self._sets = sets
        self._gates = Gates(editor)

    def add(self, stem: str, suffix: str, arguments: list[Any]) -> None:
        if stem == "set_card":
            self._add_cardinality(*arguments)
        elif stem.endswith("element"):
            self._add_element(*arguments)
        elif stem == "set_in" and isinstance(arguments[1], Ranges):
            self._editor.add(f"{stem}_{suffix}" if suffix else stem, *arguments)
        else:
            control = literal_of(arguments.pop()) if suffix else TRUE
            if stem == "set_in" and isinstance(arguments[0], Reference):
                self._add_membership(arguments[0], arguments[1], control, suffix == "reif")
            elif stem == "set_in" and suffix == "reif":
                member = self._contains(arguments[1], arguments[0])
                self._gates.clauses([(control, -member), (-control, member)])
            elif stem in _POINTWISE and control == TRUE:
                for row in self._rows(arguments, _meeting_place(stem, arguments)):
                    self._gates.clauses(_POINTWISE[stem](*row))
            else:
                self._add_clauses(self._clauses(stem, arguments), control, suffix == "reif")

    def _clauses(self, stem: str, arguments: list[Any]) -> Clauses:
        if stem == "set_in":
            return [(self._contains(arguments[1], arguments[0]),)]
        if stem == "set_ne":
            same = self._clauses("set_eq", arguments)
            return [tuple(-self._gates.any(*clause) for clause in same)]
        if stem in ("set_le", "set_lt"):
            return [(self._precedes(arguments, TRUE if stem == "set_le" else FALSE),)]
        return [clause for row in self._rows(arguments) for clause in _POINTWISE[stem](*row)]

    def _add_clauses(self, clauses: Clauses, control: int, is_equivalent: bool) -> None:
        gates = self._gates
        if is_equivalent and control != TRUE:
            holds = [gates.any(*clause) for clause in clauses]
            gates.clause(control, *(-literal for literal in holds))
            clauses = [(literal,) for literal in holds]
        for clause in clauses:
            gates.clause(-control, *clause)

    def _precedes(self, pair: list[Set], if_equal: int) -> int:
        """Compares the sorted lists of members. At the first difference, the set that has the
        value comes first unless the other one has no more members."""
        gates = self._gates
        verdict, first_goes_on, second_goes_on = if_equal, FALSE, FALSE
        for first, second in reversed(list(self._rows(pair))):
            only_first, only_second = gates.all(first, -second), gates.all(-first, second)
            verdict = gates.all(
                gates.any(-only_first, second_goes_on),
                gates.any(-only_second, -first_goes_on),
                gates.any(only_first, only_second, verdict),
            )
            first_goes_on = gates.any(first, first_goes_on)
            second_goes_on = gates.any(second, second_goes_on)
        return verdict

    def _add_membership(
        self, number: Reference, container: Reference, control: int, is_equivalent: bool
    ) -> None:
        gates = self._gates
        domain = Ranges(self._editor.domain(number.index))
        values = [value for value in self._sets[container.index] if _has(domain, value)]
        name = "set_in" if control == TRUE else "set_in_imp"
        self._editor.add(name, number, _as_ranges(values), *[argument_of(control)] * (control != 1))
        for value in values:
            is_taken, is_member = gates.equals(number, value), self._contains(container, value)
            gates.clause(-control, -is_taken, is_member)
            if is_equivalent:
                gates.clause(control, -is_taken, -is_member)

    def _add_cardinality(self, counted: Set, count: object) -> None:
        if isinstance(counted, Reference):
            booleans = list(map(Reference, self._sets[counted.index].values()))
            self._editor.add("bool_lin_eq", [1] * len(booleans), booleans, count)
        else:
            size = sum(last - first + 1 for first, last in counted.ranges)
            self._editor.add("int_eq", count, min(size, 2**63 - 1))

    def _add_element(self, index: object, array: list[Set], result: Set) -> None:
        self._editor.add("set_in", index, Ranges([(1, len(array))] if array else []))
        for *choices, chosen in self._rows([*array, result]):
            booleans = list(map(argument_of, choices))
            self._editor.add("array_var_bool_element", index, booleans, argument_of(chosen))

    def _rows(self, sets: list[Set], among: list[Set] | None = None) -> Iterator[list[int]]:
        """For each value that matters, in order, the literals for its being in each set.

        A constant may be huge. Between the variables' members and the ends of its ranges nothing
        changes, so the first value of each such stretch stands for all of it. With
        `among`, only the members of those sets matter.
        """
        values: set[int] = set()
        for one in among or sets:
            if isinstance(one, Reference):
                values.update(self._sets[one.index])
            elif among:
                values.update(value for low, high in one.ranges for value in range(low, high + 1))
        if constants := [one for one in sets if isinstance(one, Ranges)]:
            values.update([value + 1 for value in values])
            for first, last in (span for one in constants for span in one.ranges):
                values.update((first, last + 1))
        for value in sorted(values):
            row = [self._contains(one, value) for one in sets]
            if row.count(FALSE) < len(row):
                yield row

    def _contains(self, container: Set, value: int) -> int:
        if isinstance(container, Ranges):
            return TRUE if _has(container, value) else FALSE
        boolean = self._sets[container.index].get(value)
        return FALSE if boolean is None else literal_of(Reference(boolean))


def _meeting_place(stem: str, arguments: list[Any]) -> list[Set] | None:
    """An intersection with a small constant says nothing outside that and its result."""
    for one in arguments[:2] if stem == "set_intersect" else ():
        if isinstance(one, Ranges) and sum(high - low + 1 for low, high in one.ranges) <= 1000:
            return [one, arguments[2]] if isinstance(arguments[2], Reference) else None
    return None


def _has(constant: Ranges, value: int) -> bool:
    following = bisect_right(constant.ranges, (value, 2**63))
    return following > 0 and value <= constant.ranges[following - 1][1]


def _as_ranges(values: list[int]) -> Ranges:
    ranges: list[tuple[int, int]] = []
    for value in values:
        first = ranges.pop()[0] if ranges and ranges[-1][1] == value - 1 else value
        ranges.append((first, value))
    return Ranges(ranges)
