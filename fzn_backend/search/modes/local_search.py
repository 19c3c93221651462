"""Gives local search its turns: for a first solution, and then for better ones."""

from __future__ import annotations

from fzn_backend.search import reading, restarts
from fzn_backend.search.modes.candidates import Candidates
from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.modes.turns import Mode, delayed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_backend.search.local.walk import Walk
    from fzn_backend.search.modes.context import Context

_NAME = "local search"
# About what it costs to load the code, and to lay out a constraint and an argument.
_LOADING, _PER_CONSTRAINT, _PER_ITEM = 2_000_000, 5000, 200
# It begins when the search has had this many times that cost: with no solution, and with one.
_PATIENCE = (3, 5)
# Laying out a network costs this much for each unit of its size, which has a limit for memory.
_PER_SIZE, _LARGEST_SIZE = 100, 5_000_000
# The engine's effort leaves out the analysis of conflicts.
_PER_CONFLICT = 8000
_SLICE = 1_000_000
_FIRST_STINT = 4
# Most models need the weights to last, and a few, such as puzzles on permutations, to fade fast.
_MEMORIES = (0.999, 0.99, 0.7)
_STYLES = ((0.3, True), (0.1, False), (0.0, False))
# Annealing pays only when it is long. So it is promising while a fresh one does better than the
# whole search did with this many times its effort.
_HANDICAP = 3
_PROMISING_SHARE = 1.0
# Against 1 for complete search.
_LEAST_SHARE, _TRIAL_SHARE, _SEEKING_SHARE, _FRESH_SHARE = 0.03, 0.3, 1.0, 2.0
_TRIAL = 10_000_000
# With no solution after this much effort, its share begins to fall.
_HOPE = 30_000_000
_REWARD = 4
_REJECTIONS = 20


class _Style:
    """Annealing from this heat, or with none, jumping: afresh, or from the best solution."""

    def __init__(self, heat: float, is_fresh: bool) -> None:
        self.heat = heat
        self.is_fresh = is_fresh
        self.slices = _FIRST_STINT
        self.clock = 0.0


class LocalSearch(Mode):
    """Works in stints of growing length, each of which has a style and a start of its own."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._engine = context.problem.engine
        self._incumbent = context.tree.incumbent
        constraints, items = reading.extent_of(context.problem.model)
        self._price = _LOADING + _PER_CONSTRAINT * constraints + _PER_ITEM * items
        self._eagerness = int(context.role.emphasis("local_search"))
        self._slice = delayed(_SLICE) or _SLICE // 100  # short in a rehearsal
        self._is_over = False
        self._walk: Walk | None = None
        self._slices: Iterator[bool] = iter(())
        self._candidates = Candidates(context, _NAME)
        self._effort_at_success = 0
        self._rejections = 0
        self._history: list[tuple[int, int]] = []  # each new cost, and the effort when it was seen
        self._keeps_pace = False

    def is_ready(self) -> bool:
        """Since this is asked at every turn, it also notes the search's progress."""
        # The tree cannot return to the root in the middle of an enumeration.
        if self._is_over or self._engine.store.level:
            return False
        cost = self._incumbent.cost
        spent = self._engine.effort() + _PER_CONFLICT * self._context.tree.failures
        if cost is not None and (not self._history or cost < self._history[-1][1]):
            self._history.append((spent, cost))
        wait = _PATIENCE[cost is not None] * self._price // self._eagerness
        return self._walk is not None or spent >= delayed(wait)

    def episode(self) -> Generator[Event, None, bool]:
        walk = self._walk = self._walk or self._lay_out()
        if walk is not None:
            cost, effort = self._incumbent.cost, walk.effort()
            walk.record = float("inf") if cost is None else cost
            is_stuck = next(self._slices)
            reading.charge(self._engine, (walk.effort() - effort) // 2)
            if values := walk.take_best():
                if not (yield from self._submit(values)):
                    return False
            elif is_stuck and not (yield from self._candidates.confirm(walk.values())):
                return False
            self._adapt_share(walk)
        yield Event(_NAME, at_root=self._engine.store.level == 0)
        return True

    def _lay_out(self) -> Walk | None:
        from fzn_backend.search.local.formulas import TooLarge
        from fzn_backend.search.local.layout import Layout
        from fzn_backend.search.local.walk import Walk

        problem = self._context.problem
        allowance = min(2 * self._price // _PER_SIZE, _LARGEST_SIZE)
        try:
            layout = Layout(problem.model, allowance)
        except TooLarge:
            self._price *= 4
            self._is_over = allowance == _LARGEST_SIZE
            return None
        if not layout.variables:
            self._is_over = True
            return None
        # The constant 0 stands for a variable that the engine does without.
        self._candidates.terms = [
            problem.terms([variable])[0] if problem.image_of(variable) else 0
            for variable in layout.variables
        ]
        walk = Walk(layout.moves(self._context.seed), layout.cost_node, self._engine.clock)
        self._slices = self._stints(walk)
        return walk

    def _stints(self, walk: Walk) -> Iterator[bool]:
        """After each slice of work, yields whether the engine should try to mend the assignment."""
        incumbent = self._incumbent
        lengths = restarts.luby(_FIRST_STINT)
        while not incumbent.is_known():
            length = next(lengths)
            for memory in _MEMORIES:
                walk.scatter()
                for left in reversed(range(length)):
                    if not incumbent.is_known():
                        walk.jump(self._slice, memory)
                        yield not left
        styles = [_Style(*each) for each in _STYLES]
        while True:
            style = min(styles, key=lambda style: style.clock)
            success, count = self._effort_at_success, style.slices
            if style.is_fresh:
                walk.scatter()
            else:
                walk.start_from(reading.values_in(incumbent, self._candidates.terms))
            for index in range(count):
                if style.heat:
                    walk.anneal(self._slice, style.heat, index / count, (index + 1) / count)
                else:
                    walk.jump(self._slice, _MEMORIES[0])
                yield False
            has_paid = success != self._effort_at_success
            if style.is_fresh:
                self._keeps_pace = walk.lowest < self._cost_at(_HANDICAP * count * _SLICE)
                has_paid = self._keeps_pace
            style.clock += count / (_REWARD if has_paid else 1)
            style.slices += count if style.is_fresh else count // 2

    def _cost_at(self, effort: int) -> int:
        """What the search as a whole had reached by about then."""
        return next((cost for when, cost in self._history if when >= effort), self._history[-1][1])

    def _submit(self, values: list[int]) -> Generator[Event, None, bool]:
        cost = self._incumbent.cost
        if not (yield from self._candidates.confirm(values)):
            return False
        if self._incumbent.cost != cost:
            self._effort_at_success = self._engine.effort()
            self._rejections = 0
        else:
            # The network lacks a constraint, or the solution has been enumerated already.
            self._rejections += 1
            self._is_over = self._rejections > _REJECTIONS
        return True

    def _adapt_share(self, walk: Walk) -> None:
        if self._incumbent.cost is None:
            hope = (_HOPE / (_HOPE + walk.effort())) ** 0.5
            share = _SEEKING_SHARE * hope / (1 + walk.fewest_violations)
        else:
            share = _FRESH_SHARE * (self._effort_at_success / (self._engine.effort() + 1)) ** 2
        # It has a fair trial before it is judged.
        trial = _TRIAL_SHARE * _TRIAL / (_TRIAL + walk.effort())
        self.share = _LEAST_SHARE + max(share, trial, _PROMISING_SHARE * self._keeps_pace)


def modes(context: Context) -> list[Mode]:
    return [LocalSearch(context)]
