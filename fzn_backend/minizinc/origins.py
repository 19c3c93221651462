"""Groups a flat model's constraints by where they come from, as far as MiniZinc has said so."""

import json
import re
from collections.abc import Iterator

from fzn_backend.model.editing import Editor
from fzn_backend.model.model import Model

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_TEXT_ITEM = re.compile(rf"""(?:[^;"'%]++|{_STRING}|'[^'\n]*+'|%[^\r\n]*+)*+""")
_TEXT_LABEL = re.compile(rf"\b(mzn_\w+)\s*\(\s*({_STRING})")
# A step of an `mzn_path`: file, first line and column, last line and column, and what is there.
_STEP = re.compile(r"([^|;]*)\|(\d+)\|(\d+)\|\d+\|\d+\|([^;]*);")
_BINDING = re.compile(r"\w+=.*")
_LONGEST_QUOTATION = 100
_LONGEST_ITEM = 1 << 20


class Origin:
    """What the modeller would call one constraint, and the flat constraints that it became."""

    def __init__(self, model: Model, label: str, place: int, quotation: str) -> None:
        self.constraints: list[int] = []
        self._model = model
        self._label = label
        self._place = place
        self._quotation = quotation

    @property
    def is_labelled(self) -> bool:
        return bool(self._label)

    def __str__(self) -> str:
        return self._label or f"{self._model.locate(self._place)}: {self._quotation}"


def origins_of(model: Model) -> list[Origin]:
    """For a model that has only been read."""
    origins: dict[str | int, Origin] = {}
    places = Editor(model).places()
    ends = [*places[1:], len(model.source)]
    for index, (place, end) in enumerate(zip(places, ends, strict=False)):
        text, labels = _read(_decoded(model.source[place:end]))
        label = _label(labels)
        if (label or index) not in origins:
            origins[label or index] = Origin(model, label, place, _shortened(text))
        origins[label or index].constraints.append(index)
    return list(origins.values())


def origin_at(model: Model, place: int) -> Origin:
    """Of the one constraint that begins at this place in the source."""
    text, labels = _read(_decoded(model.source[place : place + _LONGEST_ITEM]))
    return Origin(model, _label(labels), place, _shortened(text))


def _read(text: str) -> tuple[str, dict[str, str]]:
    """The constraint at the start of the text, and the strings of its annotations."""
    if not text.startswith("{"):
        item = _TEXT_ITEM.match(text)
        text = item[0] if item else text
        labels = {name: _unquoted(string) for name, string in _TEXT_LABEL.findall(text)}
        return text.partition("::")[0], labels
    try:
        constraint = json.JSONDecoder(strict=False).raw_decode(text)[0]
        calls = [one for one in constraint.get("ann", ()) if isinstance(one, dict)]
        named = [call for call in calls if str(call.get("id")).startswith("mzn_")]
        labels = {call["id"]: str(call["args"][0]["string"]) for call in named}
    except (ValueError, LookupError, TypeError):
        return text, {}
    arguments = json.dumps(constraint.get("args", []), ensure_ascii=False)[1:-1].replace('"', "")
    return f"{constraint['id']}({arguments})", labels


def _label(labels: dict[str, str]) -> str:
    names = [labels.get("mzn_constraint_name"), labels.get("mzn_expression_name")]
    title = ", ".join(dict.fromkeys(filter(None, names)))
    place = " ".join(_place_in_model(labels.get("mzn_path", "")))
    return " ".join((f"{place}: {title}" if place and title else place or title).split())


def _place_in_model(path: str) -> Iterator[str]:
    """Where the constraint item is, and the values of the loop variables in the same file."""
    steps = _STEP.findall(path)
    if not steps or not steps[0][0]:
        return
    file, line, column, _ = steps[0]
    yield f"{file}:{line}:{column}"
    bindings = [what for where, _, _, what in steps if where == file and _BINDING.fullmatch(what)]
    if bindings:
        yield f"({', '.join(bindings)})"


def _decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")


def _unquoted(string: str) -> str:
    return re.sub(r"\\(.)", lambda escape: " " if escape[1] in "nt" else escape[1], string[1:-1])


def _shortened(text: str) -> str:
    words = " ".join(text[: 4 * _LONGEST_QUOTATION].split())
    return words if len(words) <= _LONGEST_QUOTATION else words[:_LONGEST_QUOTATION] + " ..."
