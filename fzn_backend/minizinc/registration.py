"""Make MiniZinc and its IDE list pyfzn, by a configuration in the user's solver folder."""

import json
import os
from pathlib import Path

from fzn_backend import __version__
from fzn_backend.common.options import OPTIONS, Option
from fzn_backend.minizinc.program import require_json_support, user_solver_folder
from fzn_backend.minizinc.resources import InstallationError, data_folder, solver_executable


def configuration(executable: Path | None = None) -> dict[str, object]:
    """Return the solver configuration, with absolute paths so that it works from anywhere."""
    options = OPTIONS.values()
    return _shipped_configuration() | {
        "version": __version__,
        "executable": str(executable or solver_executable()),
        "mznlib": str(data_folder() / "mznlib"),
        "stdFlags": [option.standard for option in options if option.standard],
        "extraFlags": [_extra_flag(option) for option in options if not option.standard],
    }


def register(
    folder: Path | None = None, executable: Path | None = None, *, as_json: bool = False
) -> Path:
    """Write the configuration, by default where MiniZinc looks, and return its path."""
    settings = configuration(executable)
    if as_json:
        # Older versions reject the whole file for this key. All of them take text without it.
        require_json_support()
        settings["inputType"] = "JSON"
    text = json.dumps(settings, indent=2, ensure_ascii=False) + "\n"
    path = _configuration_path(folder)
    path.parent.mkdir(parents=True, exist_ok=True)
    # Renaming replaces a link rather than its target, and MiniZinc never sees half a file.
    draft = path.with_suffix(f".{os.getpid()}.tmp")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return path


def unregister(folder: Path | None = None) -> Path | None:
    """Remove the configuration and return its path, or None if there was none."""
    path = _configuration_path(folder)
    if not os.path.lexists(path):
        return None
    path.unlink()
    return path


def _shipped_configuration() -> dict[str, object]:
    return json.loads((data_folder() / "share" / "pyfzn.msc").read_bytes())


def _extra_flag(option: Option) -> list[str]:
    kind = option.kind.minizinc_type
    # The IDE wants a default that its editor can show, though MiniZinc never passes it on.
    if kind.startswith("bool"):
        default = "true" if option.default else "false"
    else:
        default = option.default_word() or [*kind.split(":"), ""][1]
    # The IDE shows this text in place of the flag.
    return [option.flag, f"{option.flag[2:]}: {option.summary}", kind, default]


def _configuration_path(folder: Path | None) -> Path:
    """Return the path of our file, after making sure that it is not someone else's."""
    path = (folder or user_solver_folder()) / "pyfzn.msc"
    if path.exists():
        try:
            owner = json.loads(path.read_bytes())["id"]
        except (ValueError, KeyError, TypeError):
            owner = None
        if owner != _shipped_configuration()["id"]:
            raise InstallationError(f"{path} is not pyfzn's configuration; move it away first")
    return path
