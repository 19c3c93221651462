"""Statements in C++ or in Python. Expressions are written the same way in both."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from fzn_backend.common.errors import Refusal

# Python compiles no more than 100 levels of indentation and 20 nested loops.
_BLOCK_LIMIT = 95
_LOOP_LIMIT = 19
_LINE_LIMIT = 200_000


class Writer:
    def __init__(self, is_cpp: bool) -> None:
        self.is_cpp = is_cpp
        self._lines: list[Any] = []  # text, or writers that are still being filled
        self._depth = self._loop_depth = 0
        self._names = [0]

    def text(self) -> str:
        return "".join(line if isinstance(line, str) else line.text() for line in self._lines)

    def bookmark(self) -> "Writer":
        """A writer for statements that belong here but are known only later."""
        later = Writer(self.is_cpp)
        later._depth, later._names = self._depth, self._names
        self._lines.append(later)
        return later

    def do(self, statement: str) -> None:
        self._line(statement + ";" * self.is_cpp)

    def declare(self, kind: str, value: str, name: str = "") -> str:
        name = name or self._fresh("t")
        self.do(f"{kind} {name} = {value}" if self.is_cpp else f"{name} = {value}")
        return name

    def function(self, name: str, result: str, *parameters: str) -> AbstractContextManager[None]:
        """Each parameter is given with its C++ type."""
        names = ", ".join(parameter.split()[-1] for parameter in parameters)
        return self._block(
            f"static {result} {name}({', '.join(parameters)})", f"def {name}({names})"
        )

    def when(self, condition: str) -> AbstractContextManager[None]:
        return self._block(f"if ({condition})", f"if {condition}")

    def otherwise(self) -> AbstractContextManager[None]:
        return self._block("else", "else")

    def count(self, low: str, high: str) -> AbstractContextManager[str]:
        name = self._fresh("i")
        head = f"for (Int {name} = {low}; {name} <= {high}; ++{name})"
        return self._loop(name, head, f"for {name} in range({low}, {high} + 1)")

    def each(self, members: str) -> AbstractContextManager[str]:
        name = self._fresh("i")
        head = f"for (Int {name} : members({members}))"
        return self._loop(name, head, f"for {name} in members({members})")

    @contextmanager
    def _loop(self, name: str, cpp: str, python: str) -> Iterator[str]:
        self._loop_depth += 1
        with self._block(cpp, python):
            yield name
        self._loop_depth -= 1

    @contextmanager
    def _block(self, cpp: str, python: str) -> Iterator[None]:
        self._line(cpp + " {" if self.is_cpp else python + ":")
        self._depth += 1
        if self._depth > _BLOCK_LIMIT or self._loop_depth > _LOOP_LIMIT:
            raise Refusal("its description is nested too deeply to be compiled")
        start = len(self._lines)
        yield
        if not self.is_cpp and not any(isinstance(line, str) for line in self._lines[start:]):
            self._line("pass")
        self._depth -= 1
        if self.is_cpp:
            self._line("}")

    def _line(self, text: str) -> None:
        if len(self._lines) > _LINE_LIMIT:
            raise Refusal(f"its description needs more than {_LINE_LIMIT} lines of code")
        self._lines.append("    " * self._depth + text + "\n")

    def _fresh(self, prefix: str) -> str:
        self._names[0] += 1
        return f"{prefix}{self._names[0]}"
