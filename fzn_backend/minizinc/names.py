"""The names by which a modeller knows the variables of a flat model."""

import re
from collections.abc import Mapping
from itertools import groupby, product

from fzn_backend.minizinc.compiling import Enums
from fzn_backend.minizinc.paths import labels_in, place_of, subscript
from fzn_backend.model.editing import Editor
from fzn_backend.model.model import Model
from fzn_backend.model.values import Reference

INTRODUCED = re.compile(r"\bX_INTRODUCED_\d+_")


def printed_names(model: Model, enums: Mapping[str, Enums] | None = None) -> dict[int, str]:
    """Such as `q[3]`, for the variables that are printed."""
    names: dict[int, str] = {}
    for output in model.outputs:
        index_sets = output.index_sets if output.elements else None
        labels = enums[output.name].indices if enums and output.name in enums else ()
        places = product(*(range(first, last + 1) for first, last in index_sets or []))
        for element, place in zip(output.elements, places, strict=False):
            if isinstance(element, Reference):
                names.setdefault(
                    element.index, output.name + subscript(place, labels) * bool(place)
                )
    return names


def variable_names(model: Model, enums: Mapping[str, Enums] | None = None) -> dict[int, str]:
    """The printed ones come first. One that MiniZinc made up is named after its line, if it can."""
    names, editor = printed_names(model, enums), Editor(model)
    # The variables of an array that has no initialiser share its name.
    for name, group in groupby(range(model.variable_count()), model.name_of):
        variables = list(group)
        for position, variable in enumerate(variables, 1):
            if variable not in names and INTRODUCED.fullmatch(name):
                start = editor.place_of(variable)
                item = model.source[start : model.source.find(b"\n", start)]
                place = place_of(labels_in(item.decode(errors="replace")))
                names[variable] = place.brief() if place else name
            names.setdefault(variable, name + f"[{position}]" * (len(variables) > 1))
    return names
