"""Builds generated C++ with the system's compiler."""

import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from fzn_backend.indexicals.running.driver import Library

_FLAGS = ("-std=c++17", "-w", "-shared", "-fPIC", "-pipe")
# The time to optimise a function grows much faster than its length.
_OPTIMISED_LINES = 3000
# Kills the compiler's process group when our end of its input closes, as it does if we are killed.
_GUARDED = 'exec 3<&0; { read -r line <&3; kill -s KILL 0; } & exec "$@" </dev/null 3<&-'


def build(source: str, folder: str | None, seconds: float | None = None) -> tuple[Library, bytes]:
    """Return the loaded library and its content, or raise OSError: TimeoutError after `seconds`.

    The work is done under `folder` if there is one: a system may forbid loading code from /tmp.
    """
    command = _command()
    level = "-O2" if source.count("\n") <= _OPTIMISED_LINES else "-O0"
    with tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as scratch:
        code, library = Path(scratch, "rules.cpp"), Path(scratch, "rules.so")
        code.write_text(source, encoding="utf-8")
        status, lines = _run(
            [*command, *_FLAGS, level, str(code), "-o", str(library)], scratch, seconds
        )
        # Where SIGCHLD is ignored, every status reads as 0.
        if status or not library.exists():
            cause = next((line for line in lines if "error" in line), f"exit code {status}")
            raise OSError(f"{command[0]} failed: {cause}")
        return Library(os.fsencode(library)), library.read_bytes()


def _run(command: list[str], scratch: str, seconds: float | None) -> tuple[int, list[str]]:
    """Return the exit status and the messages, and leave none of the compiler's processes."""
    with tempfile.TemporaryFile(dir=scratch) as messages:
        with subprocess.Popen(
            ["/bin/sh", "-c", _GUARDED, "sh", *command],
            stdin=subprocess.PIPE,
            stdout=messages,
            stderr=messages,
            env=os.environ | {"TMPDIR": scratch},
            start_new_session=True,
        ) as process:
            try:
                status = process.wait(seconds)
            except subprocess.TimeoutExpired:
                raise TimeoutError from None
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
        messages.seek(0)
        return status, messages.read().decode(errors="replace").splitlines()


def _command() -> list[str]:
    try:
        chosen = shlex.split(os.environ.get("CXX", ""))
    except ValueError as error:
        raise OSError(f"CXX cannot be read: {error}") from None
    for command in [chosen] if chosen else [["c++"], ["g++"], ["clang++"]]:
        if shutil.which(command[0]):
            return command
    raise OSError("no C++ compiler was found")
