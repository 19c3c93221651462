"""Makes damaged models from sound ones."""

import random
import re
from pathlib import Path

SUFFIXES = {"text": ".fzn", "json": ".json"}
_LONGEST = 4000
_TOKEN = re.compile(rb'"[^"\n]*"|[-+]?\d[\w.+-]*|\w+|\.\.|::|\s+|.', re.DOTALL)
_AWKWARD = (
    *b"0 -1 1..0 {} [] 0x 0o7 1e308 1e309 5e-324 -0.0 infinity -infinity 2147483648".split(),
    *b"9223372036854775807 -9223372036854775808 9223372036854775808 1000000000000".split(),
    *(b"\0", b"\xff\xfe", b"\xef\xbb\xbf", b"\xe9", b"\r", b"\\", b'"', b"'", b"%", b"[" * 250),
)


def seeds(form: str) -> list[bytes]:
    paths = (Path(__file__).parent / "seeds").glob("*" + SUFFIXES[form])
    return [path.read_bytes() for path in sorted(paths)]


def mutated(corpus: list[bytes], generator: random.Random) -> bytes:
    """One of the corpus with a few tokens or bytes changed, or spliced with another."""
    source = generator.choice(corpus)
    for _ in range(generator.choice((1, 1, 1, 2, 3, 6))):
        start, end = _stretch(source, generator)
        kind = generator.randrange(8)
        if kind < 4:
            other = generator.choice(corpus)
            piece = other[slice(*_stretch(other, generator))]
        elif kind == 4:
            piece = generator.choice(_AWKWARD)
        elif kind == 5:
            piece = source[start:end] * generator.choice((0, 0, 2, 9))
        elif kind == 6:
            piece, end = generator.randbytes(1), start + generator.randrange(2)
        else:
            piece, end = b"", len(source) if generator.random() < 0.2 else end
        source = source[:start] + piece + source[end:]
    return source[:_LONGEST]


def _stretch(source: bytes, generator: random.Random) -> tuple[int, int]:
    """A line, or a few whole tokens."""
    place = generator.randint(0, len(source))
    if generator.random() < 0.25:
        return source.rfind(b"\n", 0, place) + 1, source.find(b"\n", place) + 1 or len(source)
    ends = [match.end() for match in _TOKEN.finditer(source, place, place + 80)] or [place]
    return ends[0], ends[min(generator.choice((0, 1, 1, 1, 2, 5)), len(ends) - 1)]
