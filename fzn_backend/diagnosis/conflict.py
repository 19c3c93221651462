"""Shrinks an unsatisfiable model to a minimal set of constraints, by solving parts of it."""

from fzn_backend.common.errors import InputError
from fzn_backend.common.options import Options
from fzn_backend.engine.clock import Clock
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.minizinc.origins import Origin, origins_of
from fzn_backend.model.editing import Editor
from fzn_backend.model.model import Model
from fzn_backend.solving.run import Run

_LEAST_BUDGET = 1000


class Conflict:
    """`members` has no solution at any time, so `shrink` may be interrupted.

    The domains of the variables always hold, and are never members.
    """

    def __init__(
        self,
        source: bytes,
        path: str,
        clock: Clock,
        conflicts_of_proof: int,
        indexicals: tuple[str, ...] | None = None,
    ) -> None:
        self._indexicals = indexicals
        self._source, self._path, self._clock = source, path, clock
        self.members = origins_of(read_model(source, path, clock))
        self.total = len(self.members)
        self.is_minimal = False
        self._budget = max(2 * conflicts_of_proof, _LEAST_BUDGET)
        self._was_cut_short = False

    def shrink(self) -> None:
        """Leave out ever shorter stretches. A part can be far harder than the whole, so each has a
        budget of conflicts, which grows only once nothing else is left to try."""
        needed: set[Origin] = set()
        length = max(len(self.members), 1)
        while True:
            self._was_cut_short = False
            doubtful = [origin for origin in self.members if origin not in needed]
            for start in range(0, len(doubtful), length):
                stretch = set(doubtful[start : start + length])
                rest = [origin for origin in self.members if origin not in stretch]
                is_satisfiable = self._is_satisfiable(rest)
                if is_satisfiable is False:
                    self.members = rest
                elif is_satisfiable and len(stretch) == 1:
                    needed |= stretch
            self.is_minimal = needed.issuperset(self.members)
            if self.is_minimal or (length == 1 and not self._was_cut_short):
                return
            if length == 1:
                self._budget *= 4
            length = (min(length, len(self.members)) + 1) // 2

    def report(self) -> str:
        """As comments, which MiniZinc passes on."""
        count = len(self.members)
        if not count:
            return "% The declared domains alone leave no solution.\n"
        subject = "This constraint" if count == 1 else f"These {count} constraints"
        lines = [f"{subject} of {self.total} cannot be satisfied within the declared domains:"]
        lines += [f"  {origin}" for origin in self.members]
        if self.is_minimal:
            lines.append(
                "The set is minimal: without any one of them, the others can be satisfied."
            )
        else:
            lines.append("The set may not be minimal: the search for a smaller one did not finish.")
        if not all(origin.is_labelled for origin in self.members):
            lines.append("With --keep-paths, MiniZinc passes on the places in the model.")
        return "".join(f"% {line}\n" for line in lines)

    def _is_satisfiable(self, origins: list[Origin]) -> bool | None:
        def keep_only_those(model: Model) -> None:
            Editor(model).keep_only(sorted(one for origin in origins for one in origin.constraints))
            model.direction = 0

        self._clock.check()
        options = Options(free_search=True, explain_unsat=True, indexicals=self._indexicals)
        try:
            run = Run(
                self._source,
                self._path,
                options,
                self._clock,
                keep_only_those,
                obeys_on_restart=False,
            )
        except InputError:
            return None  # Without the others' bounds, a constraint can be too wide to post.
        search = run.search
        for event in search.events():
            if event.is_solution:
                return True
            if search.statistics()["failures"] > self._budget:
                self._was_cut_short = True
                return None
        return False if search.is_complete else None
