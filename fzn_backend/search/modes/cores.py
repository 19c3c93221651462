"""Core-guided search, for an objective that is a sum.

It assumes that every term takes its least value. A set of assumptions that cannot hold together
raises the lower bound, and is replaced in the objective by a variable for its sum (Gange et al.,
"Core-Guided and Core-Boosted Search for CP").
"""

from __future__ import annotations

from fzn_backend.engine.facts import CORES, FactsFrom
from fzn_backend.posting.literals import bounds_of
from fzn_backend.search import tuning
from fzn_backend.search.modes.explorer import Event, Explorer
from fzn_backend.search.modes.objective import aim_low, as_sum, withdraw
from fzn_backend.search.modes.turns import Mode
from fzn_backend.search.tree.tree import ASSUMPTION_FAILED, EXHAUSTED, PAUSED, SOLVED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fzn_backend.engine.propagator import Propagator
    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.modes.turns import Episode, Turn
    from fzn_backend.search.tree.brancher import Brancher

    # Its terms, its weight, and the least sum of the terms.
    Core = tuple[list[int], int, int]


class CoreSearch(Mode):
    """Keeps `objective >= sum(weights[term] * term) + constant`, with positive weights."""

    terms = tuning.CORES

    def __init__(
        self, explorer: Explorer, branchers: list[Brancher], weights: dict[int, int], constant: int
    ) -> None:
        self._explorer = explorer
        self._tree = explorer.tree
        self._store = explorer.tree.engine.store
        self._branchers = branchers
        self._weights = weights
        self._constant = constant
        # Only terms of at least this weight are assumed, so that the first cores are heavy.
        self._stratum = max(weights.values())
        self._conflict_limit = tuning.CORE_CONFLICTS
        self._restatement: list[Propagator] = []

    def is_ready(self) -> bool:
        return self._tree.incumbent.cost is not None and self._stratum > 0

    def episode(self, turn: Turn) -> Episode:
        tree = self._tree
        if not tree.engine.propagate():
            return False
        outcome, cores = yield from self._find_cores()
        if outcome == EXHAUSTED:
            return False
        if outcome == SOLVED:
            yield Event("cores", is_solution=True)
        tree.return_to_root()
        with FactsFrom(tree.engine, CORES):
            if not self._reformulate(cores):
                return False
        lighter = [weight for weight in self._weights.values() if weight < self._stratum]
        # Once the best cost is good, the heavy terms alone may give neither a core nor a solution.
        is_stuck = outcome == PAUSED and bool(lighter)
        if (outcome == SOLVED or is_stuck) and not cores:
            self._stratum = max(lighter, default=2) // 2 or min(self._stratum - 1, 1)
        if outcome == PAUSED and not is_stuck:
            self._conflict_limit += (self._conflict_limit + 1) // 2
        yield Event("cores", at_root=True)
        return True

    def _find_cores(self) -> Generator[Event, None, tuple[int, list[Core]]]:
        """Returns how the last run ended, and the cores."""
        tree = self._tree
        cores: list[Core] = []
        deadline = tree.failures + self._conflict_limit
        tree.use(self._branchers)
        limits = self._assumptions()
        last_effort = tree.engine.effort() + tuning.CORE_EFFORT
        for _ in range(tuning.CORES_PER_EPISODE):
            if tree.engine.effort() > last_effort:
                break
            tree.assume(list(limits), list(limits.values()))
            outcome = tree.run(max(deadline - tree.failures, 1))
            if outcome != ASSUMPTION_FAILED:
                return outcome, cores
            core = self._shrunk_core(limits)
            if 2 < len(core) <= tuning.LONGEST_MINIMISED:
                core = yield from self._minimised(core, limits)
            if not tree.engine.propagate():
                return EXHAUSTED, cores
            if len(core) == 1:
                limits[core[0]] = bounds_of(self._store, core[0])[0]
                continue
            if cores and len(core) > tuning.OUTLYING_CORE * max(
                len(earlier[0]) for earlier in cores
            ):
                break
            weight = min(self._weights[term] for term in core)
            cores.append((core, weight, sum(limits[term] for term in core) + 1))
            for term in core:
                self._weights[term] -= weight
                if self._weights[term] < self._stratum:
                    del limits[term]
        return ASSUMPTION_FAILED, cores

    def _assumptions(self) -> dict[int, int]:
        heavy = [term for term, weight in self._weights.items() if weight >= self._stratum]
        heavy.sort(key=self._weights.__getitem__, reverse=True)
        spans = {term: bounds_of(self._store, term) for term in heavy}
        return {term: lower for term, (lower, upper) in spans.items() if lower < upper}

    def _shrunk_core(self, limits: dict[int, int]) -> list[int]:
        """In the reverse order, propagation often needs fewer of the assumptions."""
        tree = self._tree
        terms = list(limits)
        for _ in range(tuning.SHRINKING_ROUNDS):
            terms = [terms[index] for index in reversed(tree.failed_core())]
            tree.return_to_root()
            if len(terms) == 1:
                break
            tree.assume(terms, [limits[term] for term in terms])
            if tree.run(3, assumptions_only=True) != ASSUMPTION_FAILED:
                break
        tree.return_to_root()
        return terms

    def _minimised(
        self, core: list[int], limits: dict[int, int]
    ) -> Generator[Event, None, list[int]]:
        """Try to do without each term. The lightest go first, since they limit a core's weight."""
        tree = self._tree
        deadline = tree.failures + self._conflict_limit
        for term in sorted(core, key=self._weights.__getitem__):
            rest = [other for other in core if other != term]
            if not 0 < len(rest) < len(core) or tree.failures > deadline:
                continue
            tree.assume(rest, [limits[other] for other in rest])
            outcome = tree.run(tuning.MINIMISING_CONFLICTS)
            if outcome == ASSUMPTION_FAILED:
                core = [rest[index] for index in tree.failed_core()]
            elif outcome == SOLVED:
                yield Event("cores", is_solution=True)
            tree.return_to_root()
        return core

    def _reformulate(self, cores: list[Core]) -> bool:
        problem = self._explorer.problem
        if not self._tree.engine.propagate():
            return False
        if not cores:
            return True
        withdraw(problem.engine, self._restatement)
        for core, weight, least in cores:
            most = sum(bounds_of(self._store, term)[1] for term in core)
            if least > most:
                problem.exclude([], CORES)
                return False
            total = problem.builder.variable(least, most)
            problem.sums.equal([1] * len(core) + [-1], [*core, total], 0)
            self._weights[total] = weight
        self._weights = weights = {term: weight for term, weight in self._weights.items() if weight}
        count = len(problem.engine.propagators)
        problem.sums.at_most(
            [*weights.values(), -1], [*weights, problem.objective], -self._constant
        )
        self._restatement = problem.engine.propagators[count:]
        return self._tree.engine.propagate()


def modes(context: Context) -> list[Mode]:
    problem = context.problem
    weights, constant = as_sum(problem.objective, problem.sums)
    aim_low(problem.sums, list(weights))
    if len(weights) < 3 or not context.role.has("cores"):
        return []
    return [CoreSearch(context.explorer, context.fallback, weights, constant)]
