"""Builds a manylinux wheel in dist/ for each Python from 3.11 on PATH or in pyenv."""

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OLDEST = 11
_PROBE = "import sys; print(sys.version_info[1] if sys.implementation.name == 'cpython' else 0)"


def interpreters() -> dict[int, Path]:
    """By minor version. One of pyenv's shims fails unless its version is selected."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [*map(Path, os.get_exec_path()), *sorted(pyenv.glob("versions/*/bin"), reverse=True)]
    found: dict[int, Path] = {}
    for path in (path for folder in folders for path in folder.glob("python3.*")):
        version = re.fullmatch(r"python3\.(\d+)", path.name)
        if version and int(version[1]) >= OLDEST and int(version[1]) not in found:
            probe = subprocess.run(
                [path, "-c", _PROBE], capture_output=True, text=True, check=False
            )
            if probe.stdout.strip() == version[1]:
                found[int(version[1])] = path
    return dict(sorted(found.items()))


def build(python: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        environment = Path(folder, "environment")
        subprocess.run([python, "-m", "venv", environment], check=True)
        pip = [str(environment / "bin" / "python"), "-m", "pip", "--disable-pip-version-check"]
        subprocess.run([*pip, "wheel", "--quiet", "--no-deps", "-w", folder, ROOT], check=True)
        (wheel,) = Path(folder).glob("*.whl")
        if platform.system() != "Linux":
            (ROOT / "dist").mkdir(exist_ok=True)
            shutil.copy(wheel, ROOT / "dist")
            return
        tools = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
        repair = [sys.executable, "-m", "auditwheel", "repair", "--strip", "-w", str(ROOT / "dist")]
        subprocess.run([*repair, wheel], env={**os.environ, "PATH": tools}, check=True)


if __name__ == "__main__":
    for minor, interpreter in interpreters().items():
        if str(minor) in (sys.argv[1:] or [str(minor)]):
            print(f"Building for Python 3.{minor} with {interpreter}", flush=True)
            build(interpreter)
