"""The generated code for one form of one constraint, compiled if that can be done."""

from __future__ import annotations

import os

from fzn_backend.common.errors import Interrupt
from fzn_backend.indexicals.running.driver import Library

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fzn_backend.indexicals.running.allowance import Allowance
    from fzn_backend.indexicals.running.cache import Cache

_TOO_SLOW = "compiling takes longer than the time limit (one run without a limit fills the cache)"


class Unit:
    """`plan` is what `generation.units.unit_of` made."""

    def __init__(self, name: str, plan: dict[str, Any]) -> None:
        self.name, self.plan = name, plan
        self.library: Library | None = None
        self._functions: dict[str, Any] | None = None

    def load(self, cache: Cache, allowance: Allowance) -> None:
        """Raises OSError if there can be no library."""
        path = cache.library(self.plan.get("library", ""))
        if path is not None:
            try:
                self.library = Library(os.fsencode(path))
            except OSError:
                pass  # another system that shares the folder has built it
        if self.library is None:
            self._build(cache, allowance)

    def functions(self) -> dict[str, Any]:
        if self._functions is None:
            from fzn_backend.indexicals.running.runtime import functions_of

            self._functions = functions_of(self.plan["python"])
        return self._functions

    def _build(self, cache: Cache, allowance: Allowance) -> None:
        """A compilation that was cut off is not tried again by a run with even less time."""
        if allowance.limit is not None and allowance.limit < self.plan.get("cut_off_after", 0):
            raise OSError(_TOO_SLOW)
        with allowance:
            from fzn_backend.indexicals.running.compiler import build

            try:
                self.library, content = build(
                    self.plan["cpp"], cache.folder, allowance.seconds_left()
                )
            except TimeoutError:
                self.plan["cut_off_after"] = allowance.seconds_in_piece()
                raise OSError(_TOO_SLOW) from None
            except (Interrupt, KeyboardInterrupt):
                self.plan["cut_off_after"] = allowance.seconds_in_piece()
                raise
            self.plan["library"] = cache.keep_library(content)
