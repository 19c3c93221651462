"""What constraints are made of, when they are searched for symmetries."""

from __future__ import annotations


class Spans(tuple[tuple[int, int], ...]):
    """A constant set, as sorted ranges."""

    def size(self) -> int:
        return sum(upper - lower + 1 for lower, upper in self)

    def values(self) -> list[int]:
        return [value for lower, upper in self for value in range(lower, upper + 1)]


class Variable:
    """An open variable that is its own parent."""

    def __init__(self, index: int, domain: Spans, is_declared: bool) -> None:
        self.index = index
        self.domain = domain
        self.is_declared = is_declared
        self.view = View(self, 1, 0)
        self.is_number = False  # whether some constraint takes its values for more than names
        self.weight = 0  # how much it counts in sums and packings
        self.unequal: set[int] = set()  # the indices of variables that must differ from it


class View:
    """`sign * variable + offset`."""

    __slots__ = ("offset", "sign", "variable")

    def __init__(self, variable: Variable, sign: int, offset: int) -> None:
        self.variable = variable
        self.sign = sign
        self.offset = offset

    def name(self, value: int) -> Name:
        """For the variable's value that gives the view this one."""
        return Name(self.variable, self.sign * (value - self.offset))


class Name:
    """A value as a mere name, which a symmetry may change along with the variable's values."""

    __slots__ = ("value", "variable")

    def __init__(self, variable: Variable, value: int) -> None:
        self.variable = variable
        self.value = value


class Fact:
    """A constraint or a part of one. Members that have the same role are interchangeable."""

    __slots__ = ("kind", "members")

    def __init__(self, kind: object, members: list[tuple[object, Member]]) -> None:
        self.kind = kind
        self.members = members


Term = View | int
Member = View | Name | Fact | int
