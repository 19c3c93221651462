"""The generated code for one form of one constraint, compiled if that can be done."""

from __future__ import annotations

import os

from fzn_backend.indexicals.running.driver import Library

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_backend.indexicals.running.cache import Cache


class Unit:
    """`plan` is what `generation.units.unit_of` made."""

    def __init__(self, name: str, plan: dict[str, Any]) -> None:
        self.name, self.plan = name, plan
        self.library: Library | None = None
        self._functions: dict[str, Any] | None = None

    def load(self, cache: Cache) -> None:
        """Raises OSError if there can be no library."""
        path = cache.library(self.plan.get("library", ""))
        if path is not None:
            try:
                self.library = Library(os.fsencode(path))
            except OSError:
                pass  # another system that shares the folder has built it
        if self.library is None:
            from fzn_backend.indexicals.running.compiler import build

            self.library, content = build(self.plan["cpp"], cache.folder)
            self.plan["library"] = cache.keep_library(content)

    def functions(self) -> dict[str, Any]:
        if self._functions is None:
            from fzn_backend.indexicals.running.runtime import functions_of

            self._functions = functions_of(self.plan["python"])
        return self._functions
