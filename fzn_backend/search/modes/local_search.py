"""Gives local search its turns: for a first solution, and then for better ones."""

from __future__ import annotations

from fzn_backend.posting.sizes import oversized_kinds
from fzn_backend.search import reading, restarts, tuning
from fzn_backend.search.allocator import Allocator, Claimant, Report
from fzn_backend.search.modes.candidates import Candidates
from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.modes.turns import Mode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_backend.search.local.orders import Orders
    from fzn_backend.search.local.walk import Walk
    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.modes.turns import Episode, Turn

_NAME = "local search"


class _Style(Claimant):
    """Annealing from this heat, or with none, jumping: afresh, or from the best solution."""

    terms = tuning.STYLE

    def __init__(self, heat: float, is_fresh: bool) -> None:
        self.heat = heat
        self.is_fresh = is_fresh
        self.slices = tuning.FIRST_STINT


class LocalSearch(Mode):
    """Works in stints of growing length, each of which has a style and a start of its own."""

    terms = tuning.LOCAL_SEARCH

    def __init__(self, context: Context) -> None:
        self._context = context
        self._engine = context.problem.engine
        self._incumbent = context.tree.incumbent
        constraints, items = reading.extent_of(context.problem.model)
        self._price = tuning.NETWORK_PRICE + tuning.PRICE_PER_CONSTRAINT * constraints
        self._price += tuning.PRICE_PER_ITEM * items
        self._eagerness = int(context.role.emphasis("local_search"))
        # For a very large circuit its network would hold something for each pair of nodes.
        model = context.problem.model
        self._is_over = any(model.kinds[kind].name == "circuit" for kind in oversized_kinds(model))
        self._walk: Walk | None = None
        self._orders: Orders | None = None
        self._sorts = True
        self._slices: Iterator[bool] = iter(())
        self._candidates = Candidates(context, _NAME)
        self._successes = 0
        self._rejections = 0
        self._history: list[tuple[int, int]] = []  # each new cost, and the effort when it was seen
        self._keeps_pace = False

    def is_ready(self) -> bool:
        """Since this is asked at every turn, it also notes the search's progress."""
        # The tree cannot return to the root in the middle of an enumeration.
        if self._is_over or self._engine.store.level:
            return False
        cost = self._incumbent.cost
        spent = self._engine.effort() + tuning.EFFORT_PER_CONFLICT * self._context.tree.failures
        if cost is not None and (not self._history or cost < self._history[-1][1]):
            self._history.append((spent, cost))
        wait = tuning.LOCAL_SEARCH_WAIT if cost is None else tuning.LOCAL_SEARCH_WAIT_TO_IMPROVE
        return self._walk is not None or spent >= wait * self._price // self._eagerness

    def episode(self, turn: Turn) -> Episode:
        walk = self._walk = self._walk or self._lay_out()
        if walk is not None:
            cost, effort = self._incumbent.cost, walk.effort()
            walk.record = float("inf") if cost is None else cost
            is_stuck = next(self._slices)
            reading.charge(self._engine, (walk.effort() - effort) // tuning.STEPS_PER_EFFORT)
            if values := walk.take_best():
                if not (yield from self._submit(values)):
                    return False
            elif is_stuck and not (
                yield from self._candidates.confirm(self._sorted(walk.values()))
            ):
                return False
            turn.nearness, turn.promise = 1 / (1 + walk.fewest_violations), self._keeps_pace
        yield Event(_NAME, at_root=self._engine.store.level == 0)
        return True

    def _lay_out(self) -> Walk | None:
        from fzn_backend.search.local.formulas import TooLarge
        from fzn_backend.search.local.layout import Layout
        from fzn_backend.search.local.walk import Walk

        problem = self._context.problem
        allowance = min(2 * self._price // tuning.PRICE_PER_SIZE, tuning.LARGEST_NETWORK)
        try:
            layout = Layout(problem.model, allowance, sorts=self._sorts)
        except TooLarge:
            self._price *= 4
            self._is_over = allowance == tuning.LARGEST_NETWORK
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
        self._orders, self._slices = layout.orders, self._stints(walk)
        return walk

    def _stints(self, walk: Walk) -> Iterator[bool]:
        """After each slice of work, yields whether the engine should try to mend the assignment."""
        incumbent = self._incumbent
        lengths = restarts.luby(tuning.FIRST_STINT)
        while not incumbent.is_known():
            length = next(lengths)
            for memory in tuning.WEIGHT_MEMORIES:
                walk.scatter()
                for left in reversed(range(length)):
                    if not incumbent.is_known():
                        walk.jump(tuning.WALK_SLICE, memory)
                        yield not left
        styles, allocator = [_Style(*each) for each in tuning.STYLES], Allocator()
        while True:
            style = allocator.choose(styles)
            success, count = self._successes, style.slices
            if style.is_fresh:
                walk.scatter()
            else:
                walk.start_from(reading.values_in(incumbent, self._candidates.terms))
            for index in range(count):
                if style.heat:
                    walk.anneal(tuning.WALK_SLICE, style.heat, index / count, (index + 1) / count)
                else:
                    walk.jump(tuning.WALK_SLICE, tuning.WEIGHT_MEMORIES[0])
                yield False
            has_paid = success != self._successes
            if style.is_fresh:
                self._keeps_pace = walk.lowest < self._cost_at(
                    tuning.ANNEALING_HANDICAP * count * tuning.WALK_SLICE
                )
                has_paid = self._keeps_pace
            allocator.book(style, Report(count * tuning.WALK_SLICE, has_succeeded=has_paid))
            style.slices += count if style.is_fresh else count // 2

    def _cost_at(self, effort: int) -> int:
        """What the search as a whole had reached by about then."""
        return next((cost for when, cost in self._history if when >= effort), self._history[-1][1])

    def _sorted(self, values: list[int]) -> list[int]:
        return self._orders.sorted(values) if self._orders else values

    def _submit(self, values: list[int]) -> Generator[Event, None, bool]:
        cost = self._incumbent.cost
        if not (yield from self._candidates.confirm(self._sorted(values))):
            return False
        if self._incumbent.cost != cost:
            self._successes += 1
            self._rejections = 0
        elif self._orders:
            self._walk, self._sorts = None, False  # They are more than symmetries.
        else:
            # The network lacks a constraint, or the solution has been enumerated already.
            self._rejections += 1
            self._is_over = self._rejections > tuning.MOST_REJECTIONS
        return True


def modes(context: Context) -> list[Mode]:
    return [LocalSearch(context)]
