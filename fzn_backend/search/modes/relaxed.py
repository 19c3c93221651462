"""Search that the linear relaxation guides: cuts, two trees, dives and neighbourhoods.

The neighbourhoods are those of Danna, Rothberg and Le Pape, "Exploring Relaxation Induced
Neighborhoods to Improve MIP Solutions", and of Berthold, "RENS: The Optimal Rounding". The kernel
is that of Angelelli, Mansini and Speranza, "Kernel Search".
"""

from __future__ import annotations

from fzn_backend.engine.facts import OPEN_NODES, FactsFrom
from fzn_backend.search import tuning
from fzn_backend.search.allocator import Allocator, Claimant, Report
from fzn_backend.search.branching.frontier import Frontier
from fzn_backend.search.branching.guide import (
    CHEAPEST,
    GUIDED,
    HASTY,
    NEAREST,
    PROVING,
    THOROUGH,
    UPWARD,
    Guide,
    Pruner,
)
from fzn_backend.search.modes.explorer import Event
from fzn_backend.search.modes.relaxed_record import Record
from fzn_backend.search.modes.relaxed_root import RelaxedRoot
from fzn_backend.search.modes.turns import Mode
from fzn_backend.search.tree.tree import ASSUMPTION_FAILED, EXHAUSTED, PAUSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fzn_backend.search.modes.context import Context
    from fzn_backend.search.modes.turns import Episode, Turn
    from fzn_backend.search.polishing import Polisher
    from fzn_backend.search.tree.brancher import Brancher

_DIVE_STYLES = (NEAREST, UPWARD, CHEAPEST, GUIDED)


def modes(context: Context) -> list[Mode]:
    root = RelaxedRoot(context.problem)
    if root.has_floats:
        context.explorer.use_relaxation(root.relaxation, _polisher(context, root))
    is_guiding = context.is_free and not context.is_single_minded
    return [(RelaxedSearch if is_guiding else RelaxedPruning)(context, root)]


def _polisher(context: Context, root: RelaxedRoot) -> Polisher | None:
    if root.outline is None:
        return None
    from fzn_backend.search.polishing import Polisher

    limit = context.options.memory_limit
    has_room = not limit or limit >= tuning.POLISHING_MEGABYTES
    return Polisher(context.problem.engine, root.outline, may_descend=has_room)


class _RelaxedMode(Mode):
    goes_first = True
    handles_floats = True

    def __init__(self, context: Context, root: RelaxedRoot) -> None:
        self._context = context
        self._explorer = context.explorer
        self._engine = context.problem.engine
        self._root = root
        self._is_forced = context.options.relaxation == "on"
        self._is_done = root.is_empty
        self.terms = tuning.REQUESTED_RELAXATION if self._is_forced else tuning.RELAXATION

    def is_ready(self) -> bool:
        # The tree cannot return to the root in the middle of an enumeration.
        return not self._is_done and not self._engine.store.level

    def add_statistics(self, totals: dict[str, int]) -> None:
        totals.update(self._root.statistics())

    def _solve_root(self, turn: Turn) -> bool:
        root, allowance = self._root, self._root_allowance(turn)
        if not root.solve(allowance):
            return False
        comes_again = isinstance(self, RelaxedSearch)
        if root.relaxation.has_point and not root.bound_variables(comes_again=comes_again):
            return False
        return root.relaxation.is_unfinished or root.solve(allowance)

    def _root_allowance(self, turn: Turn) -> int:
        if self._root.has_floats and self._root.workspace.program.size < tuning.FLOAT_SIZE:
            return 2**62
        return turn.allowance()


class RelaxedPruning(_RelaxedMode):
    """Under a fixed search: one turn at the root, and then pruning in that search's tree."""

    def episode(self, turn: Turn) -> Episode:
        root = self._root
        self._is_done = True
        end = 2 * self._engine.effort() + tuning.FIXED_CUT_EFFORT
        if not self._solve_root(turn):
            return False
        while root.rounds_left and root.relaxation.has_point and self._engine.effort() < end:
            if not root.cut(self._root_allowance(turn)):
                return False
        self._explorer.pruners.append(Pruner(root.relaxation, self._is_forced))
        yield Event("relaxation", at_root=True)
        return True


class _Task(Claimant):
    """One use of the relaxation."""

    def __init__(self, run: Callable[[Turn], Episode], terms: tuning.Terms) -> None:
        self.run = run
        self.terms = terms


class RelaxedSearch(_RelaxedMode):
    def __init__(self, context: Context, root: RelaxedRoot) -> None:
        super().__init__(context, root)
        if root.is_empty:
            return
        self._tree = context.tree
        self._adopt(root)
        self._dives = 0
        self._freedom = {True: 0.0, False: 0.0}
        self._fixings_at_cutting = 0
        self._diving = _Task(self._dive, tuning.DIVES)
        self._cutting = _Task(self._cut, tuning.CUTS)
        self._rounding = _Task(lambda _: self._visit(near_best=False), tuning.RENS)
        self._improving = _Task(lambda _: self._visit(near_best=True), tuning.RINS)
        self._proving = _Task(self._prove, tuning.BRANCHING)
        self._tasks = [self._diving, self._cutting, self._rounding, self._improving, self._proving]
        self._bounding = _Task(self._bound, tuning.FRONTIER)
        if root.side >= 0 and context.is_optimising:
            self._tasks += self._bounding, _Task(self._search_kernel, tuning.KERNEL)
        self._kernel_size = tuning.FIRST_KERNEL
        self._leaves = 0  # of the frontier, that a short search has left open
        self._allocator = Allocator()
        self._record = Record(root, self._tree.incumbent)

    def _adopt(self, root: RelaxedRoot) -> None:
        context = self._context
        self._root, self._first_open = root, root.relaxation.open_count()
        self._guide = Guide(root.relaxation, self._tree.incumbent, context.seed)
        self._branchers: list[Brancher] = [self._guide, *context.fallback]
        # What is seen deep in a dive would mislead the choices at the top of its tree.
        own = Guide(root.relaxation, self._tree.incumbent, context.seed)
        own.style = THOROUGH
        self._frontier = Frontier(root.relaxation, own, context.problem.objective)

    def _shrink(self) -> None:
        """The simplex pays for a fixed column at every pivot, and cuts gain by its absence."""
        root = self._root
        is_worthy = not root.has_floats and self._first_open >= tuning.SHRINKING_WAIT
        if is_worthy and root.relaxation.open_count() < tuning.SHRUNK_PART * self._first_open:
            smaller = root.successor(self._context.problem)
            self._first_open = 0
            if smaller is not None:
                self._adopt(smaller)

    def episode(self, turn: Turn) -> Episode:
        engine, incumbent = self._engine, self._tree.incumbent
        if not engine.propagate():
            return False
        self._shrink()
        if self._context.role.cuts_to_tell is not None:
            self._root.exchange_cuts(self._context.role)
        turn.promise = self._record.promise(self._root)
        if not self._solve_root(turn):
            return False
        if self._root.relaxation.has_point:
            task = self._allocator.choose(filter(self._is_due, self._tasks))
            start, cost = engine.effort(), incumbent.cost
            failures, own_failures = self._guide.conflicts, self._root.relaxation.conflicts
            if self._root.relaxation.expects_bounds:
                self._explorer.last_effort = 0  # They are due as soon as there is a solution.
            goes_on = yield from task.run(turn)
            self._explorer.last_effort = float("inf")
            if not goes_on:
                return False
            self._record.enter(
                self._guide.conflicts - failures, self._root.relaxation.conflicts - own_failures
            )
            report = Report(engine.effort() - start, has_succeeded=incumbent.cost != cost)
            report.promise = self._root.plain_share**4 * self._record.merit() ** 2
            report.promise /= 1 + self._leaves / tuning.FEW_LEAVES
            self._allocator.book(task, report)
        turn.promise = self._record.promise(self._root)
        # A solve that is under way may show that there is no solution.
        if self._root.relaxation.is_unfinished:
            turn.nearness = 1 / (1 + self._root.relaxation.effort() / tuning.REFUTING_EFFORT)
        yield Event("relaxation", at_root=not engine.store.level)
        return True

    def _is_due(self, task: _Task) -> bool:
        is_cutting = self._root.rounds_left > 0
        if task is self._cutting:
            return is_cutting
        if task is self._diving:
            return not is_cutting or self._tree.incumbent.cost is None or self._guide.is_whole()
        if task is self._bounding:
            return not (is_cutting or self._tree.premise_count or self._frontier.is_full())
        if task is self._improving:
            return self._tree.incumbent.is_known() and not is_cutting
        return not is_cutting and (task is self._proving or self._context.is_optimising)

    def _allow(self, part: float, least: int) -> int:
        """Limit the next run to this part of the relaxation's effort so far."""
        spent: int = self._root.relaxation.effort()
        limit = spent + max(int(part * spent), least)
        self._guide.effort_limit = limit
        return limit

    def _explore(self, name: str, conflicts: int) -> Generator[Event, None, int]:
        return self._explorer.explore(name, self._branchers, conflicts, probes=True)

    def _cut(self, turn: Turn) -> Episode:
        yield from ()
        self._fixings_at_cutting = self._root.relaxation.open_count()
        return self._root.cut(4 * self._root_allowance(turn))

    def _dive(self, turn: Turn) -> Episode:
        self._guide.style = _DIVE_STYLES[self._dives % len(_DIVE_STYLES)]
        self._dives += 1
        share = turn.share()
        least = int(min(share, tuning.LONGEST_DIVE) * tuning.DIVE_ALLOWANCE)
        self._allow(min(share, 1.0), least)
        outcome = yield from self._explore("dive", tuning.DIVE_CONFLICTS)
        self._tree.restart()
        return outcome != EXHAUSTED

    def _visit(self, *, near_best: bool) -> Episode:
        guide, tree = self._guide, self._tree
        guide.style = HASTY
        self._allow(tuning.RINS_PART, tuning.LEAST_RUN)
        freedom = self._freedom[near_best]
        guide.confine(tree, near_best, freedom)
        cost = tree.incumbent.cost
        name = "RINS" if near_best else "RENS"
        outcome = yield from self._explore(name, tuning.RINS_CONFLICTS)
        tree.return_to_root()
        if tree.incumbent.cost == cost:
            step = 0.3 * max(abs(freedom), 0.05)
            freedom += step if outcome == EXHAUSTED else -step
            self._freedom[near_best] = min(max(freedom, -0.95), 0.95)
        return True

    def _search_kernel(self, _turn: Turn) -> Episode:
        guide, tree = self._guide, self._tree
        guide.style, cost = HASTY, tree.incumbent.cost
        self._allow(tuning.KERNEL_PART, tuning.LEAST_RUN)
        guide.confine_to_kernel(tree, self._kernel_size)
        outcome = yield from self._explore("kernel", tuning.RINS_CONFLICTS)
        tree.return_to_root()
        if tree.incumbent.cost == cost:
            self._kernel_size *= 1.5 if outcome == EXHAUSTED else 0.75
        return True

    def _bound(self, _turn: Turn) -> Episode:
        engine, frontier, tree = self._engine, self._frontier, self._tree
        end = self._allow(tuning.FRONTIER_PART, tuning.LEAST_RUN)
        self._guide.effort_limit = 2 * end
        deadline = engine.effort() + end - self._root.relaxation.effort()
        while engine.propagate() and (leaf := frontier.advance(deadline)):
            self._guide.style, self._explorer.last_effort, cost = PROVING, 0, tree.incumbent.cost
            tree.assume(*leaf)
            outcome = yield from self._explore("relaxation", tuning.LEAF_CONFLICTS + self._leaves)
            if outcome == EXHAUSTED:
                return False
            tree.return_to_root()
            if outcome != ASSUMPTION_FAILED:
                frontier.reopen()
                self._leaves += cost == tree.incumbent.cost
        problem = self._context.problem
        if not engine.propagate():
            return False
        with FactsFrom(engine, OPEN_NODES):
            problem.builder.require(problem.builder.at_least(problem.objective, frontier.bound()))
        return engine.propagate()

    def _prove(self, _turn: Turn) -> Episode:
        explorer, relaxation = self._explorer, self._root.relaxation
        self._guide.style = PROVING
        end = self._allow(tuning.BRANCHING_PART, tuning.LEAST_RUN)
        self._guide.effort_limit = 2 * end
        explorer.enter_cube()
        start = self._engine.effort()
        outcome = PAUSED
        deadline = start + end - relaxation.effort()
        while outcome == PAUSED and self._engine.effort() < deadline:
            outcome = yield from self._explore("relaxation", tuning.BRANCHING_CONFLICTS)
        if outcome == EXHAUSTED:
            return False
        yield explorer.restart("relaxation", outcome)
        if relaxation.open_count() < tuning.OPEN_PART_TO_CUT * self._fixings_at_cutting:
            self._root.cut_again(tuning.LATER_ROUNDS)
        return True
