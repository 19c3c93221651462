"""Fetches a model's text, however it was saved."""

import sys

from fzn_backend.common.errors import InputError

# The longer marks come first, since UTF-32's begins with UTF-16's.
_MARKS = (
    (b"\xff\xfe\x00\x00", "utf-32"),
    (b"\x00\x00\xfe\xff", "utf-32"),
    (b"\xff\xfe", "utf-16"),
    (b"\xfe\xff", "utf-16"),
)


def read_source(path: str) -> bytes:
    """The bytes of a file, or of standard input for `-`, in an encoding that extends ASCII."""
    try:
        if path == "-":
            return normalised(sys.stdin.buffer.read(), path)
        with open(path, "rb") as file:
            return normalised(file.read(), path)
    except OSError as error:
        raise InputError(f"{path}: error: {error.strerror}") from None


def normalised(source: bytes, path: str) -> bytes:
    """Only comments and strings can hold more than ASCII, so any 8-bit encoding may stay."""
    encoding = next((name for mark, name in _MARKS if source.startswith(mark)), None)
    if encoding is None and source[:2].count(0) == 1:
        encoding = "utf-16-be" if source[0] == 0 else "utf-16-le"
    if encoding is None:
        return source.removeprefix(b"\xef\xbb\xbf")
    try:
        return source.decode(encoding).encode()
    except UnicodeError:
        raise InputError(f"{path}: error: the file begins as {encoding} but is not") from None
