"""Has MiniZinc flatten a model while changing it as little as it can."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fzn_backend.common.errors import InputError
from fzn_backend.minizinc.program import MINIZINC_MISSING, find_minizinc
from fzn_backend.minizinc.resources import data_folder

# With -g the declared domains stay, and what MiniZinc would do to them becomes unary constraints.
_FLAGS = ("--compile", "-g", "--keep-paths", "--no-half-reifications", "--no-output-ozn")
_ENUM_LINE = re.compile(r"^pyfzn-enum (.+?)\t(.*)$", re.MULTILINE)

Labels = dict[int, str]


class Enums(NamedTuple):
    """The labels of a declaration's values, and of each of its indices."""

    values: Labels
    indices: Sequence[Labels]


def flatten(model: Path, data: Sequence[Path], assignments: str) -> tuple[bytes, dict[str, Enums]]:
    """Return the FlatZinc, and by name the enums of the declarations, which FlatZinc forgets."""
    with tempfile.TemporaryDirectory() as name:
        solver, extra, target = (Path(name, file) for file in ("a.msc", "a.mzn", "a.fzn"))
        # An id of its own, since a registered pyfzn would win, and may be another installation.
        settings = {"id": "org.pyfzn.consistency", "name": "pyfzn consistency", "version": "1"}
        settings["mznlib"] = str(data_folder() / "mznlib")
        settings["executable"] = sys.executable  # It must exist, though it is never run.
        solver.write_text(json.dumps(settings, ensure_ascii=False), encoding="utf-8")
        inputs = ["--solver", solver, *(path.absolute() for path in (model, *data))]
        inputs += ["-D", assignments] if assignments else []
        declarations = _declarations(_minizinc(model, *inputs, "--model-types-only").stdout)
        extra.write_text(_questions(declarations), encoding="utf-8")
        # Unless told where, MiniZinc writes its table of paths beside the user's model.
        outputs = ["--fzn", target, "--output-paths-to-file", target.with_suffix(".paths")]
        answers = _minizinc(model, *inputs, extra, *_FLAGS, *outputs).stderr
        flatzinc = target.read_bytes()
    members = {
        enum: dict(enumerate(line.split("\t"), 1)) for enum, line in _ENUM_LINE.findall(answers)
    }
    return flatzinc, {
        name: Enums(
            members.get(declared.get("enum_type"), {}),
            [members.get(index, {}) for index in declared.get("dims", ())],
        )
        for name, declared in declarations.items()
    }


def _minizinc(model: Path, *arguments: object) -> subprocess.CompletedProcess[str]:
    minizinc = find_minizinc()
    if minizinc is None:
        raise InputError(f"{model}: {MINIZINC_MISSING}")
    command = [minizinc, *map(str, arguments)]
    run = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", check=False
    )
    if run.returncode != 0:
        complaint = _ENUM_LINE.sub("", run.stderr).strip()
        raise InputError(f"{model}: MiniZinc could not compile it\n{complaint}")
    return run


def _declarations(answer: str) -> dict[str, Any]:
    """The model's integers and Booleans and their arrays; none if the answer has another form."""
    try:
        declared = json.loads(answer)["var_types"]["vars"]
        return {name: one for name, one in declared.items() if one["type"] in ("int", "bool")}
    except (ValueError, LookupError):
        return {}


def _questions(declarations: dict[str, Any]) -> str:
    """Items that make every name reach the FlatZinc, and print the members of every enum."""
    items, enums = [], set()
    for name, declared in declarations.items():
        enums |= {declared.get("enum_type"), *declared.get("dims", ())}
        if not declared.get("set"):
            items.append(f"output [show({_quoted(name)})];")
    for enum in sorted(enums & declarations.keys()):
        members = f'join("\\t", [show(pyfzn_member) | pyfzn_member in {_quoted(enum)}])'
        heading = json.dumps(f"\npyfzn-enum {enum}\t", ensure_ascii=False)
        items.append(f'constraint trace({heading} ++ {members} ++ "\\n");')
    return "\n".join(items) + "\n"


def _quoted(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else "'" + name.strip("'") + "'"
