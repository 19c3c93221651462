"""What a mode is, and the loop that gives the modes their turns and measures what they gain."""

from __future__ import annotations

from time import perf_counter

from fzn_backend.model.model import number_for
from fzn_backend.posting.literals import bounds_of
from fzn_backend.search import tuning
from fzn_backend.search.allocator import Allocator, Claimant, Report

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from fzn_backend.engine.engine import Engine
    from fzn_backend.search.modes.explorer import Event
    from fzn_backend.search.modes.roles import Role
    from fzn_backend.search.problem import Problem
    from fzn_backend.search.tree.tree import Tree

    Episode = Generator[Event, None, bool]
    # By a mode's name, and "seconds", "turns", "solutions", "objective" or "bound".
    Ledger = dict[tuple[str, str], float]

# A bound beyond this stands for none, so leaving it is no gain that could be measured.
_FAR = 1e15


class Turn(Report):
    """What a mode is granted for one episode. The mode adds what only it can know: `nearness`,
    `promise` or `has_succeeded`. Its effort, its solutions and the bound are measured for it."""

    def __init__(self, allocator: Allocator, mode: Mode) -> None:
        self._allocator = allocator
        self._mode = mode

    def share(self) -> float:
        """What the mode has earned, with what it has reported of this turn so far."""
        return self._allocator.share(self._mode, self)

    def allowance(self) -> int:
        """About the most effort that this turn should take."""
        return self._allocator.allowance(self._mode, self)


class Mode(Claimant):
    """A way to search, in short episodes that begin and end at the root.

    It must `reading.charge` the engine with any work that it does elsewhere.
    """

    name = "complete"
    handles_floats = False  # most modes take every variable for discrete
    has_given_up_solutions = False  # if so, the search proves nothing once it has found one

    def head_start(self) -> Iterator[Event]:
        """A mode that is handed to the search may work before the others are made."""
        yield from ()

    def is_ready(self) -> bool:
        return True

    def is_leading(self) -> bool:
        """A mode that is handed to the search has every turn while it says so, from the first."""
        return False

    def episode(self, turn: Turn) -> Episode:
        """Returns False once no further solution can exist."""
        raise NotImplementedError

    def add_statistics(self, totals: dict[str, int]) -> None:
        """Add the counts that the search's own tree does not have."""

    def add_to_ledger(self, ledger: Ledger) -> None:
        """Of the modes that run within this one."""

    def standing(self) -> dict[str, float]:
        """The shares that the modes within this one have earned, or it in a turn not yet over."""
        return {}


class Deferred(Mode):
    """Stands in for a mode that has turns only while it is due, and is made for the first."""

    def __init__(
        self, engine: Engine, is_due: Callable[[], bool], make: Callable[[], Mode]
    ) -> None:
        self._engine = engine
        self._is_due = is_due
        self._make = make
        self._mode: Mode | None = None

    @property
    def terms(self) -> tuning.Terms:  # type: ignore[override]
        return self._mode.terms if self._mode else tuning.COMPLETE

    @property
    def has_given_up_solutions(self) -> bool:  # type: ignore[override]
        return self._mode is not None and self._mode.has_given_up_solutions

    def is_made(self) -> bool:
        return self._mode is not None

    def is_ready(self) -> bool:
        if not self._is_due():
            return False
        return self._mode.is_ready() if self._mode else not self._engine.store.level

    def episode(self, turn: Turn) -> Episode:
        if not self._engine.propagate():
            return False
        self._mode = self._mode or self._make()
        return (yield from self._mode.episode(turn)) if self._mode.is_ready() else True

    def add_statistics(self, totals: dict[str, int]) -> None:
        if self._mode:
            self._mode.add_statistics(totals)

    def standing(self) -> dict[str, float]:
        return self._mode.standing() if self._mode else {}


class Turns:
    """Runs the modes as the allocator decides, and keeps the ledger that `-v` prints."""

    def __init__(self, problem: Problem, tree: Tree, role: Role) -> None:
        self._problem = problem
        self._tree = tree
        self._role = role
        self._is_optimising = problem.model.direction != 0
        self._number: Callable[[int], float] = number_for if problem.has_float_objective() else int
        self._allocator = Allocator()
        self._allocator.is_seeking = True
        self._allocator.weighs_gains = problem.size() >= tuning.STEADY_SIZE
        self._modes: list[Mode] = []
        self.ledger: Ledger = {}

    def head_start(self, mode: Mode) -> Iterator[Event]:
        started_at = perf_counter()
        try:
            yield from mode.head_start()
        finally:
            self._enter(mode, "seconds", perf_counter() - started_at)

    def take(self, modes: list[Mode]) -> Iterator[Event]:
        """Until no further solution can exist. The first mode must always be ready."""
        self._modes = modes
        while True:
            mode = self._allocator.choose(mode for mode in modes if mode.is_ready())
            if not (yield from self._give_turn(mode)):
                return

    def lead(self, mode: Mode) -> Episode:
        """Returns False once no further solution can exist."""
        self._modes = [mode]
        while mode.is_leading():
            if not (yield from self._give_turn(mode)):
                return False
        return True

    def standing(self) -> dict[str, float]:
        """The share that each of this worker's own modes has earned, once past its trial."""
        allocator = self._allocator
        inner = {name: share for mode in self._modes for name, share in mode.standing().items()}
        return inner | {
            mode.name: max(allocator.share(mode), inner.get(mode.name, 0))
            for mode in self._modes
            if self._role.has(mode.name) and allocator.account(mode).effort > tuning.STANDING_EFFORT
        }

    def greatest_promise(self) -> float:
        """Of what the modes have last reported."""
        return max((self._allocator.account(one).latest.promise for one in self._modes), default=0)

    def _give_turn(self, mode: Mode) -> Episode:
        engine, allocator = self._tree.engine, self._allocator
        turn = Turn(allocator, mode)
        start, started_at = engine.effort(), perf_counter()
        try:
            goes_on = yield from self._watch(mode, turn)
        finally:
            self._enter(mode, "seconds", perf_counter() - started_at)
            self._enter(mode, "turns", 1)
        if not goes_on or engine.unsatisfiable or self._tree.refuted_premises is not None:
            return False
        turn.effort = engine.effort() - start
        # The solution may be another worker's.
        allocator.is_seeking &= self._tree.incumbent.cost is None
        allocator.book(mode, turn, mode.terms.following * self._role.standing.get(mode.name, 0))
        return True

    def _watch(self, mode: Mode, turn: Turn) -> Episode:
        """Credit the mode with what changes while it runs. At an event, others may bring news."""
        episode = mode.episode(turn)
        while True:
            before = self._span() if self._is_optimising else None
            try:
                event = next(episode)
            except StopIteration as end:
                goes_on: bool = end.value and not self._tree.engine.unsatisfiable
                if before:
                    self._credit_bound(mode, turn, *before, is_proved=not goes_on)
                return goes_on
            if before:
                self._credit_bound(mode, turn, *before)
            if event.is_solution:
                turn.has_improved, self._allocator.is_seeking = True, False
                self._enter(mode, "solutions", 1)
                if before and before[1] is not None:
                    cost = self._number(*self._tree.values([self._problem.objective]))
                    self._enter(mode, "objective", before[1] - cost)
                    turn.gain += before[1] - cost
            yield event

    def _span(self) -> tuple[float, float | None]:
        """The bound and the best cost."""
        least = bounds_of(self._tree.engine.store, self._problem.objective, True)[0]
        cost = self._tree.incumbent.cost
        if cost is None:
            return self._number(least), None
        return self._number(min(least, cost)), self._number(cost)

    def _credit_bound(
        self, mode: Mode, turn: Turn, bound: float, cost: float | None, *, is_proved: bool = False
    ) -> None:
        reached = cost if is_proved else self._span()[0]
        if reached is not None and -_FAR < bound < reached:
            self._enter(mode, "bound", reached - bound)
            if cost is not None and bound < cost:
                turn.closed_gap += (reached - bound) / (cost - bound)

    def _enter(self, mode: Mode, column: str, amount: float) -> None:
        self.ledger[mode.name, column] = self.ledger.get((mode.name, column), 0) + amount
