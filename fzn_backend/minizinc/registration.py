"""Make MiniZinc and its IDE list pyfzn, by a configuration in the user's solver folder."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

from fzn_backend import __version__
from fzn_backend.common.options import OPTIONS, Option
from fzn_backend.minizinc.resources import InstallationError, data_folder, solver_executable

MINIZINC_MISSING = (
    "MiniZinc was not found. Install it (`apt-get install minizinc`, `brew install minizinc`, "
    "or the bundle from minizinc.org) and put `minizinc` on PATH."
)
# The bundle with the IDE does not put itself on PATH.
_MACOS_BUNDLE = "/Applications/MiniZincIDE.app/Contents/Resources"


def find_minizinc() -> str | None:
    """Return the path of the MiniZinc driver, if it is installed."""
    return shutil.which("minizinc") or shutil.which("minizinc", path=_MACOS_BUNDLE)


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
        _require_json_support()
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


def _require_json_support() -> None:
    minizinc = find_minizinc()
    if minizinc is None:
        raise InstallationError(MINIZINC_MISSING)
    answer = subprocess.run([minizinc, "--version"], capture_output=True, check=False)
    version = re.search(r"version (\d+)\.(\d+)\S*", answer.stdout.decode(errors="replace"))
    if version is None or (int(version[1]), int(version[2])) < (2, 8):
        found = version[0] if version else "of an unknown version"
        raise InstallationError(f"JSON FlatZinc needs MiniZinc 2.8, but {minizinc} is {found}")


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
    path = (folder or _user_solver_folder()) / "pyfzn.msc"
    if path.exists():
        try:
            owner = json.loads(path.read_bytes())["id"]
        except (ValueError, KeyError, TypeError):
            owner = None
        if owner != _shipped_configuration()["id"]:
            raise InstallationError(f"{path} is not pyfzn's configuration; move it away first")
    return path


def _user_solver_folder() -> Path:
    minizinc = find_minizinc()
    if minizinc is None:
        return Path.home() / ".minizinc" / "solvers"
    try:
        answer = subprocess.run(
            [minizinc, "--config-dirs"], capture_output=True, check=True, timeout=60
        )
        return Path(json.loads(os.fsdecode(answer.stdout))["userSolverConfigDir"])
    except (subprocess.SubprocessError, ValueError, KeyError) as error:
        raise InstallationError(
            f"`{minizinc} --config-dirs` did not name a solver folder ({error}); use --folder"
        ) from None
