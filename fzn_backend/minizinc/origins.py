"""Groups a flat model's constraints by where they come from, as far as MiniZinc has said so."""

import functools
import json
import re

from fzn_backend.minizinc.names import INTRODUCED, printed_names
from fzn_backend.minizinc.paths import STRING, labels_in, place_of, shortened
from fzn_backend.model.editing import Editor
from fzn_backend.model.model import Model

_TEXT_ITEM = re.compile(rf"""(?:[^;"'%]++|{STRING}|'[^'\n]*+'|%[^\r\n]*+)*+""")
_LONGEST_ITEM = 1 << 20


class Origin:
    """The flat constraints that MiniZinc made for one piece of the model."""

    def __init__(self, model: Model, place: int, end: int) -> None:
        self.constraints: list[int] = []
        self._model = model
        self._place = place
        self._quotation, labels = _read(_decoded(model.source[place:end]))
        self._in_model = place_of(labels)
        names = [labels.get("mzn_constraint_name"), labels.get("mzn_expression_name")]
        self._title = " ".join(", ".join(dict.fromkeys(filter(None, names))).split())
        self.label = ": ".join(filter(None, [str(self._in_model or ""), self._title]))

    def line_and_text(self) -> tuple[int, str]:
        """Of the first constraint, in the FlatZinc."""
        return int(self._model.locate(self._place).rsplit(":", 2)[1]), self._quotation.strip()

    def __str__(self) -> str:
        if self._in_model and not self._title and (line := self._in_model.source_line()):
            return f"{self.label}: {line}"
        if self.label:
            return self.label
        names = _better_names(self._model)
        text = INTRODUCED.sub(lambda name: names.get(name[0], name[0]), self._quotation)
        return f"{self._model.locate(self._place)}: {shortened(text)}"


def origins_of(model: Model) -> list[Origin]:
    """For a model that has only been read."""
    origins: dict[str | int, Origin] = {}
    places = Editor(model).places()
    ends = [*places[1:], len(model.source)]
    for index, (place, end) in enumerate(zip(places, ends, strict=False)):
        origin = Origin(model, place, end)
        origins.setdefault(origin.label or index, origin).constraints.append(index)
    return list(origins.values())


def origin_at(model: Model, place: int) -> Origin:
    """Of the one constraint that begins at this place in the source."""
    return Origin(model, place, place + _LONGEST_ITEM)


@functools.lru_cache(maxsize=1)
def _better_names(model: Model) -> dict[str, str]:
    return {model.name_of(variable): name for variable, name in printed_names(model).items()}


def _read(text: str) -> tuple[str, dict[str, str]]:
    """The constraint at the start of the text, and the strings of its annotations."""
    if not text.startswith("{"):
        item = _TEXT_ITEM.match(text)
        text = item[0] if item else text
        return text.partition("::")[0], labels_in(text)
    try:
        constraint = json.JSONDecoder(strict=False).raw_decode(text)[0]
        calls = [one for one in constraint.get("ann", ()) if isinstance(one, dict)]
        named = [call for call in calls if str(call.get("id")).startswith("mzn_")]
        labels = {call["id"]: str(call["args"][0]["string"]) for call in named}
    except (ValueError, LookupError, TypeError):
        return text, {}
    arguments = json.dumps(constraint.get("args", []), ensure_ascii=False)[1:-1].replace('"', "")
    return f"{constraint['id']}({arguments})", labels


def _decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")
