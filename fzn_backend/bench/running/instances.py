"""Finds the instances that a list or a folder names."""

import codecs
import csv
import hashlib
import io
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.results import Goal, Known

_GOALS: dict[str, Goal | None] = {"min": "min", "max": "max", "sat": "sat", "": None}
_COMMENT_OR_STRING = re.compile(rb'%[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"', re.DOTALL)
_INCLUDE = re.compile(rb'\binclude\s*"([^"\n]+)"')
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True)
class Instance:
    name: str
    files: tuple[Path, ...]
    digest: str
    goal: Goal | None = None
    known: Known | None = None


def find_instances(source: Path, wanted: re.Pattern[str]) -> list[Instance]:
    """The instances of a list or folder whose names contain a match of `wanted`."""
    if (source / "instances.tsv").is_file():
        source = source / "instances.tsv"
    try:
        found = _scan_folder(source) if source.is_dir() else _read_list(source)
    except OSError as error:
        raise BenchmarkError(f"cannot read {error.filename}: {error.strerror}") from error
    if not found:
        raise BenchmarkError(f"{source} holds no instance")
    for name, count in Counter(instance.name for instance in found).items():
        if count > 1:
            raise BenchmarkError(f"{source} names the instance {name} {count} times")
    selected = [instance for instance in found if wanted.search(instance.name)]
    if not selected:
        raise BenchmarkError(f"no instance name in {source} matches {wanted.pattern!r}")
    return selected


def digest_of(files: tuple[Path, ...]) -> str:
    """A hash of the files and of the local files that they include."""
    digest = hashlib.sha256()
    pending = [file.resolve() for file in files]
    for file in pending:
        content = file.read_bytes()
        digest.update(hashlib.sha256(content).digest())
        for name in _INCLUDE.findall(content):
            included = (file.parent / name.decode(errors="replace")).resolve()
            if included.is_file() and included not in pending:
                pending.append(included)
    return digest.hexdigest()


def _instance(
    root: Path, model: Path, data: Path | None, goal: Goal | None = None, known: Known | None = None
) -> Instance:
    name = model.as_posix()
    files: tuple[Path, ...] = ((root / model).absolute(),)
    if data is not None:
        short = data.relative_to(model.parent) if data.is_relative_to(model.parent) else data
        name += f":{short.as_posix()}"
        files += ((root / data).absolute(),)
    return Instance(name, files, digest_of(files), goal, known)


def _scan_folder(root: Path) -> list[Instance]:
    models = [
        path.relative_to(root)
        for path in sorted(root.rglob("*.mzn"))
        if re.search(rb"\bsolve\b", _COMMENT_OR_STRING.sub(b" ", path.read_bytes()))
    ]
    data: dict[Path, list[Path | None]] = {model.parent: [] for model in models}
    for path in sorted([*root.rglob("*.dzn"), *root.rglob("*.json")]):
        relative = path.relative_to(root)
        owner = next((folder for folder in relative.parents if folder in data), None)
        if owner is not None:
            data[owner].append(relative)
    return [
        _instance(root, model, file) for model in models for file in data[model.parent] or [None]
    ]


def _read_list(path: Path) -> list[Instance]:
    text = io.StringIO(_decode(path.read_bytes()), newline=None)
    rows = csv.reader(text, delimiter="\t")
    header: list[str] = []
    instances = []
    try:
        for row in rows:
            cells = [cell.strip() for cell in row]
            if not any(cells):
                continue
            if header:
                instances.append(_read_row(path.parent, dict(zip(header, cells, strict=False))))
                continue
            header = [cell.lower() for cell in cells]
            if "model" not in header:
                raise ValueError("the header has no column 'model' (columns are separated by tabs)")
    except (ValueError, csv.Error) as error:
        raise BenchmarkError(f"{path}:{rows.line_num}: {error}") from error
    return instances


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content[:2]:
        return content.decode("utf-16-le" if content[0] else "utf-16-be", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        # What spreadsheets on Windows write as "text".
        return content.decode("cp1252", errors="replace")


def _read_row(root: Path, row: dict[str, str]) -> Instance:
    model, data = (row.get(column, "").replace("\\", "/") for column in ("model", "data"))
    if not model:
        raise ValueError("the model is missing")
    for name in filter(None, (model, data)):
        if not (root / name).is_file():
            raise ValueError(f"no such file: {root / name}")
    goal = row.get("goal", "").lower()
    if goal not in _GOALS:
        raise ValueError(f"the goal must be min, max or sat, not {goal!r}")
    known = _read_known(row.get("best", "").lower(), row.get("proved", "").lower())
    return _instance(root, Path(model), Path(data) if data else None, _GOALS[goal], known)


def _read_known(best: str, proved: str) -> Known | None:
    if proved not in ("yes", "no", ""):
        raise ValueError(f"proved must be yes or no, not {proved!r}")
    if not best:
        return None
    if best in ("sat", "unsat"):
        return Known("sat" if best == "sat" else "unsat", proved == "yes")
    if _MAYBE_THOUSANDS.fullmatch(best):
        raise ValueError(
            f"best is ambiguous, as the point in {best} may mark thousands; "
            f"write {best.replace('.', '')} or {best}0"
        )
    for number in (int, float):
        try:
            value = number(best)
        except ValueError:
            continue
        if math.isfinite(value):
            return Known(value, proved == "yes")
    raise ValueError(f"best must be a number, sat or unsat, not {best!r}")
