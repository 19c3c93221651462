"""Runs a strategy from one solution to the next: enumeration, or branch and bound."""

from __future__ import annotations

from fzn_backend.posting.literals import bounds_of
from fzn_backend.search import restarts
from fzn_backend.search.branching.heuristics import Heuristics
from fzn_backend.search.modes.explorer import Event, Explorer
from fzn_backend.search.modes.schedule import Strategy
from fzn_backend.search.modes.turns import Mode, delayed, take_turns
from fzn_backend.search.tree.tree import Tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from fzn_backend.rewriting.restart_script import Instruction
    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.floats import Precision
    from fzn_backend.search.modes.on_restart import ScriptedRestarts
    from fzn_backend.search.problem import Problem
    from fzn_backend.structure.auto import Structure
    from fzn_backend.structure.tables import Tables

# Unasked, free search looks at the structure once its effort dwarfs what a look costs: so much for
# loading the code, and so much for each step of the model's size.
_LOOK_DELAY = 50_000_000
_LOOK_DELAY_PER_STEP = 200


class _StructureTurns(Mode):
    """Gives `auto` its turns, and loads it only for the first."""

    def __init__(self, tree: Tree, delay: int, look: Callable[[], Structure]) -> None:
        self._engine = tree.engine
        self._due = self._engine.effort() + delayed(delay)
        self._look = look
        self.structure = None if delay else look()

    @property
    def share(self) -> float:  # type: ignore[override]
        return self.structure.share if self.structure else 1.0

    def is_ready(self) -> bool:
        # The tree cannot return to the root in the middle of an enumeration.
        if self._engine.store.level:
            return False
        return self.structure.is_ready() if self.structure else self._engine.effort() >= self._due

    def episode(self) -> Generator[Event, None, bool]:
        if not self._engine.propagate():
            return False
        self.structure = self.structure or self._look()
        return (yield from self.structure.episode())


class Search:
    def __init__(
        self,
        problem: Problem,
        requests: Requests,
        printed: list[int],
        restart_script: list[Instruction] | None = None,
        tables: Tables | None = None,
    ) -> None:
        """`tables` are constraints of the problem that have not been posted yet."""
        self.problem = problem
        self._tables = tables
        self._turns: _StructureTurns | None = None
        self._precision: Precision | None = None
        if problem.model.has_float_variables():
            from fzn_backend.search import floats

            self._precision = floats.Precision(problem, 10.0**-requests.options.float_digits)
        self.tree = Tree(problem.engine, keeps_solutions=problem.model.direction != 0)
        self.tree.last_conflict = requests.options.last_conflict or 0
        self.divisible: Explorer | None = None  # what a portfolio may confine to a cube
        self.is_complete = False
        self._cost_limit: int | None = None
        self._requests = requests
        self._heuristics = Heuristics(problem, requests)
        self._printed = printed
        self._restart_script = restart_script
        problem.end_posting()

    def events(self, worker: int = 0) -> Generator[Event, None, None]:
        """Each new solution, while the engine holds it, and signs of life in between."""
        scripted = self._turns = None
        if worker:
            self.tree.return_to_root()  # It was forked in the middle of another's search.
        if self.problem.engine.propagate():
            yield from self._begin_with_structure(worker)
        if self.problem.engine.propagate():
            explorer = self._explorer()
            self.divisible = None if self._precision else explorer
            if self._restart_script:
                scripted = self._scripted(explorer, self._restart_script)
                modes: list[Mode] = [scripted]
            else:
                modes = Strategy(explorer, self._requests, self._heuristics, worker).modes()
                modes += [self._turns] if self._turns else []
            # The first mode is the complete search. The others take every variable for discrete.
            events = take_turns(explorer, modes[:1] if self._precision else modes)
            if explorer.is_optimising:
                yield from self._improving(events)
            elif self._precision or scripted:
                yield from self._far_apart(events)
            else:
                for event in self._distinct(events):
                    yield event
                    if event.is_solution and self._has_given_up_solutions():
                        return
        if scripted is None or not scripted.has_given_up:
            yield from self._conclude()

    def forget_restart_script(self) -> None:
        """Search completely, whatever the model's `on_restart` says."""
        self._restart_script = None

    def accept_cost(self, cost: int) -> None:
        """A solution of this cost exists, so only better ones are wanted."""
        self.tree.incumbent.cost = cost
        if self._precision and self.problem.has_float_objective():
            self._cost_limit = self._precision.next_cost(cost)
        else:
            self._cost_limit = cost - 1
        self.tree.demand(self.problem.objective, self._cost_limit)

    def cost_bound(self) -> int:
        """No solution costs less than this."""
        lower: int = bounds_of(self.problem.engine.store, self.problem.objective, True)[0]
        if self.problem.confinement is not None:
            lower = self.problem.confinement.least_cost
        cost: int | None = self.tree.incumbent.cost
        if cost is None:
            return lower
        return cost if self.is_complete else min(lower, cost)

    def statistics(self) -> dict[str, int]:
        tree = self.tree
        totals = {
            "propagations": tree.engine.propagations,
            "nodes": tree.nodes,
            "failures": tree.failures,
            "restarts": tree.restarts,
            "backjumps": tree.backjumps,
            "nogoods": tree.engine.clauses.learnt_count,
            "peakDepth": tree.peak_depth,
        }
        if self._turns and self._turns.structure:
            self._turns.structure.add_statistics(totals)
        return totals

    def _conclude(self) -> Iterator[Event]:
        """The engine has nothing left. That is a proof unless it rests on an assumption."""
        engine, confinement = self.problem.engine, self.problem.confinement
        if not engine.store.has_overflowed() and confinement is not None:
            from fzn_backend.search.outside import is_outside_empty

            engine.store.overflowed = not (
                yield from is_outside_empty(
                    confinement, engine.clock, self._cost_limit, self.tree.failures
                )
            )
        self.is_complete = not engine.store.overflowed

    def _begin_with_structure(self, worker: int) -> Iterator[Event]:
        """The first worker that searches freely is the one that uses the structure."""
        requests = self._requests
        is_discrete = not self._precision and not self._restart_script
        if is_discrete and requests.may_use_structure() and worker == (not requests.is_free()):
            delay = _LOOK_DELAY + _LOOK_DELAY_PER_STEP * self.problem.size()
            is_asked = bool(self._tables) or requests.options.method == "auto"
            self._turns = _StructureTurns(self.tree, 0 if is_asked else delay, self._look)
            if self._turns.structure and self._tables:
                yield from self._turns.structure.head_start()
        if self._tables:
            self._tables.release()

    def _look(self) -> Structure:
        from fzn_backend.structure.auto import Structure

        problem, options = self.problem, self._requests.options
        if problem.model.direction:
            needed = [problem.objective]
        else:
            needed = self._printed if options.wants_several else []
        return Structure(problem, self.tree, options, needed, self._tables)

    def _has_given_up_solutions(self) -> bool:
        """If only one is asked for, a part that has been solved apart loses its others."""
        structure = self._turns and self._turns.structure
        return (
            bool(structure and structure.has_settled) and not self._requests.options.wants_several
        )

    def _explorer(self) -> Explorer:
        if self._precision is None:
            return Explorer(self.problem, self.tree)
        from fzn_backend.search.floats import FloatExplorer

        return FloatExplorer(self.problem, self.tree, may_restart=not self._restart_script)

    def _scripted(self, explorer: Explorer, script: list[Instruction]) -> ScriptedRestarts:
        from fzn_backend.search.modes.on_restart import ScriptedRestarts

        requests, heuristics = self._requests, self._heuristics
        selector = requests.options.var_heuristic
        branchers = heuristics.annotated(selector)
        if not requests.phases():
            branchers += heuristics.alone(selector or "dom_wdeg")
        limits = requests.restart_limits or restarts.luby(250)
        seed = requests.options.seed or 0
        return ScriptedRestarts(explorer, branchers + heuristics.completion(), script, limits, seed)

    def _far_apart(self, events: Iterator[Event]) -> Iterator[Event]:
        """Enumerates with a clause against each solution, which restarts cannot undo."""
        for event in events:
            yield event
            if event.is_solution:
                box = []
                for term, value in zip(self._printed, self.tree.values(self._printed), strict=True):
                    same = self._precision and self._precision.neighbourhood(term, value)
                    box.append((term, *(same or (value, value))))
                self.tree.return_to_root()
                self.problem.exclude(box)

    def _distinct(self, events: Iterator[Event]) -> Iterator[Event]:
        seen: set[tuple[int, ...]] = set()
        for event in events:
            if not event.is_solution:
                yield event
                continue
            values = tuple(self.tree.values(self._printed))
            if values not in seen:
                yield event
            if not self.tree.exclude_solution(self._printed):
                return
            if self.tree.may_repeat:
                seen.add(values)

    def _improving(self, events: Iterator[Event]) -> Iterator[Event]:
        for event in events:
            if event.is_solution:
                self.accept_cost(*self.tree.values([self.problem.objective]))
            yield event
