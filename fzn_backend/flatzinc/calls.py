"""What the readers of text and of JSON know about annotations with arguments."""

from fzn_backend.model.values import Annotation

# From this argument on a name is a word such as `first_fail`, even if a variable shares it.
_FIRST_WORD = {
    **dict.fromkeys(("int_search", "bool_search", "set_search", "int_assign"), 1),
    **{f"{kind}_default_search": 0 for kind in ("int", "bool", "set", "float")},
    **dict.fromkeys(("float_search", "priority_search"), 2),
    **dict.fromkeys(("search_method", "var_heuristic", "tie_break"), 0),
    **dict.fromkeys(("propagation", "revision_order", "queue"), 0),
}
_RESHAPERS = frozenset(f"array{dimensions}d" for dimensions in "123456X")


def takes_word(name: str, position: int) -> bool:
    return name in _FIRST_WORD and position >= _FIRST_WORD[name]


def value_of_call(name: str, arguments: list[object], place: int) -> object:
    """MiniZinc may leave `array1d(0..1, [a, b])` in an annotation. Only the items matter."""
    if name in _RESHAPERS and arguments and isinstance(arguments[-1], list):
        return arguments[-1]
    return Annotation(name, arguments, place)
