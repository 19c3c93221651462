"""The parts of a model that are few enough to be Python objects."""


class Reference:
    """A variable, by its index in the model."""

    __slots__ = ("index",)

    def __init__(self, index: int) -> None:
        self.index = index


class Ranges:
    """A constant set, as sorted ranges that do not touch."""

    __slots__ = ("ranges",)

    def __init__(self, ranges: list[tuple[int, int]]) -> None:
        self.ranges = ranges


class Annotation:
    """A name with arguments: numbers, strings, references, ranges, annotations or lists of them."""

    __slots__ = ("arguments", "name", "place")

    def __init__(self, name: str, arguments: list[object], place: int) -> None:
        self.name = name
        self.arguments = arguments
        self.place = place


class Output:
    """A name to print, with its index sets if it is an array."""

    __slots__ = ("elements", "index_sets", "name")

    def __init__(
        self, name: str, index_sets: list[tuple[int, int]] | None, elements: list[object]
    ) -> None:
        self.name = name
        self.index_sets = index_sets
        self.elements = elements
