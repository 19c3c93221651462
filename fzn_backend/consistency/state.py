"""What every algorithm works on: the current domains, the counts, the trace and the clock."""

import time
from collections.abc import Callable, Iterable, Sequence

from fzn_backend.check.model import Variable
from fzn_backend.check.values import IntegerSet
from fzn_backend.consistency.domains import written
from fzn_backend.consistency.network import Network
from fzn_backend.consistency.relations import Relation


class WipeOut(Exception):
    """There is no solution. The message says how that showed."""


class OutOfTime(Exception):
    """The time is up. No value of a solution has been removed."""


class State:
    def __init__(self, network: Network, trace: Callable[[str], object] | None, seconds: float):
        self.domains = dict(network.domains)
        self.checks = 0
        self.revisions = 0
        self.trace = trace
        # The relations that are known to need more work. It matters only if time runs out.
        self.unsettled: Iterable[Relation] = ()
        self._labels = network.labels
        self._deadline = time.monotonic() + seconds
        self._checks_reported = 0

    def check(self, relation: Relation, assignment: Sequence[int]) -> bool:
        """Test one tuple, and count it."""
        self.count_check()
        return relation.holds(assignment)

    def count_check(self) -> None:
        self.watch_clock()
        self.checks += 1

    def watch_clock(self) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime

    def revised(self, step: str, variable: Variable, removed: IntegerSet) -> bool:
        """End a revision by removing these values. Say whether there were any."""
        self.revisions += 1
        return self.remove(step, variable, removed)

    def remove(self, step: str, variable: Variable, removed: IntegerSet) -> bool:
        """Remove some of the variable's values and trace the step. May raise WipeOut."""
        if removed:  # Taking out a subset only toggles the edges, which is quicker than `-`.
            edges = {*self.domains[variable].edges} ^ {*removed.edges}
            self.domains[variable] = IntegerSet(tuple(sorted(edges)))
        if self.trace:
            values = written(removed, self._labels.get(variable, {}))
            self.report(step, f"removes {values} from {variable.name}" if removed else "no change")
        if not self.domains[variable]:
            raise WipeOut(f"{variable.name} has no value left")
        return bool(removed)

    def report(self, step: str, outcome: str) -> None:
        """Trace a step with the checks made since the last one."""
        checks, self._checks_reported = self.checks - self._checks_reported, self.checks
        self.say(
            f"{step}: {counted(checks, 'check')}, {outcome}" if checks else f"{step}: {outcome}"
        )

    def say(self, line: str) -> None:
        if self.trace:
            self.trace(line)

    def pair(self, variable: Variable, value: int) -> str:
        """As in `X2, 3`."""
        return f"{variable.name}, {self._labels.get(variable, {}).get(value, value)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
