"""Turns the model and data that Python code gives into files, by way of the `minizinc` package."""

from __future__ import annotations

import contextlib
import enum
import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from fzn_backend.api.solving import minizinc_solver
from fzn_backend.common.errors import InputError
from fzn_backend.common.options import UsageError
from fzn_backend.minizinc.compiling import Inputs
from fzn_backend.minizinc.program import MINIZINC_MISSING, find_minizinc

PathOrText = str | os.PathLike[str]
Data = PathOrText | Mapping[str, Any] | Sequence[PathOrText | Mapping[str, Any]] | None


def path_of(model: PathOrText) -> Path | None:
    """None if the model is given as its text."""
    if not isinstance(model, str | os.PathLike):
        raise UsageError(f"the model must be a path or MiniZinc text, not {type(model).__name__}")
    if isinstance(model, str) and not os.path.isfile(model):
        if ";" in model or "\n" in model or not model.endswith((".mzn", ".fzn", ".json")):
            return None
    return Path(model)


def is_flat(model: PathOrText, data: Data) -> bool:
    path = path_of(model)
    if path is None or path.suffix == ".mzn":
        return False
    if data:
        raise UsageError(f"{path} is read as FlatZinc, which takes no data; a model ends in .mzn")
    return True


@contextlib.contextmanager
def files_of(model: PathOrText, data: Data) -> Iterator[Inputs]:
    if find_minizinc() is None:
        raise InputError(MINIZINC_MISSING)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        import minizinc

    instance = minizinc.Instance(
        minizinc_solver(), driver=minizinc.Driver(Path(str(find_minizinc())))
    )
    files, has_values = [], False
    for source in data if isinstance(data, list | tuple) else [data]:
        if isinstance(source, Mapping):
            for name, value in source.items():
                instance[name], has_values = _plain(name, value), True
        elif isinstance(source, str | os.PathLike):
            files.append(Path(source))
        elif source is not None:
            raise UsageError(f"data must be a path or a dictionary, not {type(source).__name__}")
    with contextlib.ExitStack() as stack:
        path = path_of(model)
        if path is None:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "model.mzn")
            path.write_text(str(model), encoding="utf-8")
        inputs = Inputs(path, files)
        inputs.check_readable()
        if has_values:
            files += stack.enter_context(instance.files())
        yield inputs


def _plain(name: str, value: Any) -> Any:
    """As the package can write it."""
    if hasattr(value, "tolist"):
        return _plain(name, value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(name, part) for part in value]
    if isinstance(value, set | frozenset):
        return {_plain(name, part) for part in value}
    if isinstance(value, Mapping):
        return {key: _plain(name, part) for key, part in value.items()}
    if isinstance(value, float) and not abs(value) < float("inf"):
        raise UsageError(f"the data for '{name}' hold {value}, which is no finite number")
    if value is None or isinstance(value, int | float | str | range | enum.Enum | enum.EnumType):
        return value
    raise UsageError(f"the data for '{name}' hold a {type(value).__name__}, which MiniZinc lacks")
