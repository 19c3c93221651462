"""Keeps generated and compiled code between runs, in a folder that only the user can write to.

Every file is written under a name of its own and then renamed, so concurrent runs see it whole or
not at all. A damaged file is noticed by its digest, and made again.
"""

from __future__ import annotations

import marshal
import os
import stat
import sys
from hashlib import blake2b

from fzn_backend import __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DIGEST_LENGTH = 32


def warn(message: str) -> None:
    print(f"pyfzn: warning: {message}", file=sys.stderr)


def digest(content: bytes) -> str:
    return blake2b(content, digest_size=_DIGEST_LENGTH // 2).hexdigest()


class Cache:
    """The entries for one description file. Without a safe folder, `folder` is None."""

    def __init__(self, content: bytes) -> None:
        system = os.uname()
        setting = (
            __version__,
            _generator(),
            sys.implementation.cache_tag,
            system.sysname,
            system.machine,
        )
        self._key = digest(repr(setting).encode() + content)
        self.folder = _private_folder()

    def record(self, name: str) -> Any:
        content = self._read(f"{self._key}.{digest(name.encode())}")
        if content[:_DIGEST_LENGTH] != digest(content[_DIGEST_LENGTH:]).encode():
            return None
        return marshal.loads(content[_DIGEST_LENGTH:])

    def keep_record(self, name: str, record: Any) -> None:
        content = marshal.dumps(record)
        self._write(f"{self._key}.{digest(name.encode())}", digest(content).encode() + content)

    def library(self, name: str) -> str | None:
        """The path of the library whose content has this digest."""
        is_whole = self.folder is not None and digest(self._read(f"{name}.so")) == name
        return f"{self.folder}/{name}.so" if is_whole else None

    def keep_library(self, content: bytes) -> str:
        name = digest(content)
        self._write(f"{name}.so", content)
        return name

    def _read(self, name: str) -> bytes:
        if self.folder is None:
            return b""
        try:
            with open(f"{self.folder}/{name}", "rb") as file:
                return file.read()
        except OSError:
            return b""

    def _write(self, name: str, content: bytes) -> None:
        if self.folder is None:
            return
        draft = f"{self.folder}/{name}.{os.urandom(8).hex()}.draft"
        try:
            with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o700), "wb") as file:
                file.write(content)
            os.replace(draft, f"{self.folder}/{name}")
        except OSError as error:
            warn(f"cannot write to {self.folder} ({error.strerror}), so nothing more is cached")
            self.folder = None
        finally:
            if os.path.exists(draft):
                os.remove(draft)


def _private_folder() -> str | None:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = os.path.realpath(os.environ.get("PYFZN_CACHE") or f"{home}/pyfzn") + "/indexicals"
    try:
        _make_private(folder)
        flaw = _flaw_of(folder)
    except OSError as error:
        warn(f"cannot use {folder} ({error.strerror}), so nothing is cached")
        return None
    if flaw:
        warn(f"{flaw}: {folder} is not private to you, so nothing is cached")
        return None
    return folder


def _make_private(folder: str) -> None:
    """`os.makedirs` would leave the parents to the umask, which may let the group write."""
    if not os.path.lexists(folder):
        _make_private(os.path.dirname(folder))
        os.makedirs(folder, mode=0o700, exist_ok=True)


def _flaw_of(folder: str) -> str:
    """How someone else could put code in the folder, or another folder in its place."""
    path, owners, rights_of_others = folder, {os.geteuid()}, 0o077
    while True:
        status = os.lstat(path)
        if not stat.S_ISDIR(status.st_mode):
            return f"{path} is a link or a file"
        if status.st_uid not in owners:
            return f"{path} has another owner"
        # In a sticky folder, only its owner can rename an entry.
        if status.st_mode & rights_of_others and (
            path == folder or not status.st_mode & stat.S_ISVTX
        ):
            return f"{path} is open to its group or to everyone"
        if path == os.path.dirname(path):
            return ""
        path, owners, rights_of_others = os.path.dirname(path), owners | {0}, 0o022


def _generator() -> list[tuple[str, int, int]]:
    """The files that decide what is generated: between releases they change and the version not."""
    package = os.path.dirname(os.path.dirname(__file__))
    return sorted(
        (entry.name, entry.stat().st_size, entry.stat().st_mtime_ns)
        for part in ("", "language", "analysis", "generation", "running")
        for entry in os.scandir(os.path.join(package, part))
        if entry.name.endswith((".py", ".h", ".idx"))
    )
