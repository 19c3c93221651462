"""Builds generated C++ with the system's compiler."""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from fzn_backend.indexicals.running.driver import Library

_FLAGS = ("-std=c++17", "-w", "-shared", "-fPIC", "-pipe")
# The time to optimise a function grows much faster than its length.
_OPTIMISED_LINES = 3000


def build(source: str, folder: str | None) -> tuple[Library, bytes]:
    """Return the loaded library and its content, or raise OSError with the cause.

    The work is done under `folder` if there is one: a system may forbid loading code from /tmp.
    """
    command = _command()
    level = "-O2" if source.count("\n") <= _OPTIMISED_LINES else "-O0"
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        code, library = Path(scratch, "rules.cpp"), Path(scratch, "rules.so")
        code.write_text(source, encoding="utf-8")
        run = subprocess.run(
            [*command, *_FLAGS, level, code, "-o", library],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
        if run.returncode:
            lines = run.stderr.decode(errors="replace").splitlines()
            cause = next((line for line in lines if "error" in line), f"exit code {run.returncode}")
            raise OSError(f"{command[0]} failed: {cause}")
        return Library(os.fsencode(library)), library.read_bytes()


def _command() -> list[str]:
    try:
        chosen = shlex.split(os.environ.get("CXX", ""))
    except ValueError as error:
        raise OSError(f"CXX cannot be read: {error}") from None
    for command in [chosen] if chosen else [["c++"], ["g++"], ["clang++"]]:
        if shutil.which(command[0]):
            return command
    raise OSError("no C++ compiler was found")
