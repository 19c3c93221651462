"""One run of the solver, from FlatZinc text to solutions."""

from __future__ import annotations

from fzn_backend.common.errors import Interrupt
from fzn_backend.common.options import STRUCTURAL_METHODS
from fzn_backend.flatzinc.output import SolutionFormat
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.model.model import number_for
from fzn_backend.search import reading, tuning
from fzn_backend.search.annotations import Requests
from fzn_backend.search.driver import Search
from fzn_backend.solving import stages
from fzn_backend.solving.guests import calls_out
from fzn_backend.solving.solution_values import Decoder, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Mapping

    from fzn_backend.common.options import Options
    from fzn_backend.engine.clock import Clock
    from fzn_backend.model.model import Model
    from fzn_backend.portfolio.coordinator import Coordinator
    from fzn_backend.presolve.postsolve import Journal
    from fzn_backend.search.modes.explorer import Event
    from fzn_backend.search.precision import Precision
    from fzn_backend.solving.relay import Relay

    # It may return the precision of floats, which otherwise follows from the edited model.
    Edit = Callable[[Model], Precision | None]

_LAST_INTEGER, _LAST_FLOAT = 1e18, 1e290


class Solution:
    """The values of the printed variables, and the objective's if there is one."""

    # A series adds the value of each variable that it watches, and statistics of this solution.
    known: Mapping[int, Value] = {}
    figures: Mapping[str, float] = {}

    def __init__(self, values: list[Value], objective: float | None) -> None:
        self.values = values
        self.objective = objective


class Run:
    """Internal. Loads the model on construction; `edit` may change it once it has been read.

    If the source has been `read` already, the run takes that model for its own.
    """

    keeps_solutions = False  # even those that its objective has no use for
    is_restricted = False  # whether it may lack solutions that the FlatZinc has
    remarks = ""  # comments to end the output with

    def __init__(
        self,
        source: bytes,
        path: str,
        options: Options,
        clock: Clock,
        edit: Edit | None = None,
        *,
        read: Model | None = None,
        obeys_on_restart: bool = True,
        journal: Journal | None = None,
    ) -> None:
        self.clock = clock
        self.model = model = read or read_model(source, path, clock)
        declared_count = model.variable_count()
        precision = edit(model) if edit else None
        self._progress = None
        if options.verbose:
            from fzn_backend.solving.progress import Progress

            self._progress = Progress(clock, model)
        sets = stages.rewrite_sets(model, clock)
        script = stages.take_restart_script(model)
        self._restart_script = script = script if obeys_on_restart else None
        described = stages.load_descriptions(options, clock)
        unlowered = model.copy() if model.has_float_variables() else None
        stages.lower(model, clock, described)
        self.requests = requests = Requests(model, options, sets)
        self.options = options = requests.options
        if options.workers > 1 or options.scheduler:
            from fzn_backend.solving.parallel import confine_to_one_process

            confine_to_one_process(options, script is not None)
        stages.check_method(model, options, script)
        journal = journal or stages.journal_for(options)
        self.presolved = stages.presolve(
            model, requests, clock, journal, keeps_solutions=self.keeps_solutions
        )
        self.problem, self._tables = stages.post(model, requests, clock)
        self.format = SolutionFormat(model.outputs)
        self._printed = Decoder(self.problem, self.format.variables, sets)
        self._printed_terms = self.problem.terms(self._printed.variables)
        self._verification = None
        if journal and options.verify:
            from fzn_backend.solving.verification import Verification

            self._verification = Verification(
                self.problem, journal, declared_count, sets, described
            )
        self.precision = precision or stages.precision_of(self.problem, options)
        self._edit = edit
        self._sets = sets
        self.start: Mapping[int, Value] | None = None  # values of variables, to be tried first
        self.gaps = options.relative_gap, options.absolute_gap
        # If this ever says so, `solutions` ends with nothing proved.
        self.is_spent: Callable[[], bool] | None = None
        self.at_event: Callable[[], None] | None = None
        # Any thread may set this, and `solutions` then soon raises Interrupt.
        self.is_stopped = False
        self._begin(
            stages.plan_search(
                self.problem,
                requests,
                self._printed_terms,
                script,
                self._tables,
                self.precision,
                unlowered,
            )
        )

    def _begin(self, search: Search) -> None:
        self.search = search
        self._source: Search | Coordinator | Relay = search
        self._objective: float | None = None
        self._solution_count = 0
        self.is_unbounded = False  # whether the objective has been shown to improve without end
        self.has_met_gap = self._is_set_aside = False
        self._loaded_at = self.clock.elapsed()

    @property
    def is_complete(self) -> bool:
        """Whether there is no further solution, or no better one."""
        return self._source.is_complete

    @property
    def is_optimising(self) -> bool:
        return bool(self.model.direction)

    @property
    def are_all_final(self) -> bool:
        """Whether every solution is an answer, and not a step toward one."""
        return not self.model.direction

    @property
    def solution_limit(self) -> int:
        """How many solutions the options ask for; 0 means all."""
        if self.options.solution_limit is not None:
            return self.options.solution_limit
        return 0 if self.options.all_solutions or self.model.direction else 1

    def solutions(self) -> Generator[Solution, None, None]:
        """Each new solution; when optimising, each better than the last."""
        progress, has_gap = self._progress, self.model.direction and any(self.gaps)
        if progress is not None:
            progress.open(self.presolved, self.problem.statistics())
        events = self._events()
        try:
            for event in events:
                if event.is_solution:
                    solution = self._read_solution()
                    self._objective = solution.objective
                    self._solution_count += 1
                    # Before its row, so that whoever stops the run on seeing that gets it.
                    yield solution
                    if self._has_ray():
                        self.is_unbounded = True
                        return
                if progress is not None:
                    progress.tell(event.note)
                    progress.note(self.statistics, event.finder * event.is_solution)
                if self.at_event:
                    self.at_event()
                if self.is_stopped:
                    raise Interrupt
                if has_gap and self._is_within_gap():
                    self.has_met_gap = True
                    return
                if self.is_spent and self.is_spent():
                    self._is_set_aside = True
                    return
        finally:
            events.close()
            stages.end_black_boxes(self.model)
            if self._verification is not None:
                self._verification.close()
            if progress is not None:
                progress.close(self.statistics(), self._outcome(), self._source.ledger())

    def can_start(self) -> bool:
        """Whether a plain run of the tree may come before the search, to try `start`."""
        options = self.options
        is_plain = not self._restart_script and options.method not in STRUCTURAL_METHODS
        return is_plain and not self._tables and not options.scheduler

    def bound(self) -> float | None:
        """No solution has a better objective than this."""
        if not self.model.direction or self.is_unbounded or self.problem.engine.store.overflowed:
            return None
        bound = self._objective_at(self._source.cost_bound())
        # The end of the engine's numbers is no bound on a variable that is declared without one.
        if self.problem.has_float_objective():
            is_endless = bound * self.model.direction < -_LAST_FLOAT
        else:
            is_open = self.search.tree.has_unbounded_variables()
            is_endless = is_open and bound * self.model.direction < -_LAST_INTEGER
        return None if is_endless and not self.is_complete else bound

    def verify(self) -> None:
        """Under `--verify`, raise SolverError if the solution that the engine holds is wrong."""
        if self._verification is not None:
            self._verification.verify(self.search.tree.values)

    def statistics(self) -> dict[str, int | float]:
        from fzn_backend.common.memory import peak_megabytes

        statistics: dict[str, int | float] = {
            "initTime": round(self._loaded_at, 4),
            "solveTime": round(self.clock.elapsed() - self._loaded_at, 4),
            "nSolutions": self._solution_count,
            **self._sizes(),
            **self._source.statistics(),
        }
        statistics["peakMem"] = max(peak_megabytes(), statistics.get("peakMem", 0))
        if self._objective is not None:
            statistics["objective"] = self._objective
        if (bound := self.bound()) is not None:
            statistics["objectiveBound"] = bound
        return statistics

    def _sizes(self) -> dict[str, int]:
        sizes: dict[str, int] = self.problem.statistics()
        return sizes

    def _events(self) -> Generator[Event, None, None]:
        if self.start and self.can_start():
            from fzn_backend.solving.start import follow_start

            yield from follow_start(self.search, self.start, self._sets)
        relay = self._relay if self._may_list_plainly() else None
        if self.options.workers > 1 or self.options.scheduler:
            from fzn_backend.solving.parallel import coordinator_for

            self._source = coordinator_for(self.search, self.verify, self._edit, relay)
        elif relay:
            self._source = relay([])
        yield from self._source.events()

    def _relay(self, limits: list[tuple[int, int]]) -> Relay:
        from fzn_backend.solving.relay import Relay

        return Relay(self.search, self._printed.variables, limits)

    def _may_list_plainly(self) -> bool:
        """Only where the order and the method are ours to choose, and one engine is enough."""
        problem, requests = self.problem, self.requests
        is_long = not self.model.direction and not 0 < self.solution_limit <= tuning.LEAST_LISTED
        if not is_long or self.options.method or not requests.may_use_structure():
            return False
        is_watched = self._verification or problem.engine.is_audited()
        if is_watched or self.start or self._tables or self._restart_script or self.precision:
            return False
        is_open = self.search.tree.has_unbounded_variables() or problem.confinement is not None
        return not (calls_out(problem) or is_open) and problem.size() <= tuning.LARGEST_COPIED_SIZE

    def _has_ray(self) -> bool:
        """It looks from the first solution, the second, the fourth and so on."""
        if not self.model.direction or self.options.relaxation == "off" or self._restart_script:
            return False
        count, incumbent = self._solution_count, self.search.tree.incumbent
        if count & (count - 1) or not self.search.may_be_unbounded() or not incumbent.is_known():
            return False
        from fzn_backend.relaxation.rays import has_pieces, has_ray

        if count > 1 and not has_pieces(self.model):
            return False
        solution = self.problem.values_by(lambda terms: reading.values_in(incumbent, terms))
        return has_ray(self.model, solution, self.clock)

    def _is_within_gap(self) -> bool:
        """A gap of 0 is left to the search, which is about to prove it."""
        objective, bound = self._objective, self.bound()
        if objective is None or bound is None:
            return False
        relative, absolute = self.gaps
        return 0 < abs(objective - bound) <= max(absolute, relative * abs(objective))

    def _outcome(self) -> str:
        if self.is_unbounded:
            return "unbounded"
        if self.has_met_gap:
            return "within the gap"
        if self._is_set_aside:
            return "set aside"
        if not self._solution_count:
            return "unsatisfiable" if self.is_complete else "unknown"
        if not self.is_complete:
            return "satisfied"
        return "optimal" if self.model.direction else "all solutions"

    def _read_solution(self) -> Solution:
        source = self._source
        if isinstance(source, Search):
            self.verify()
            printed, cost = source.tree.values(source.printed), source.tree.incumbent.cost
        else:
            printed, cost = source.printed or [], source.cost
        objective = None if cost is None else self._objective_at(cost)
        return Solution(self._printed.decode(printed), objective)

    def _objective_at(self, cost: int) -> float:
        value = self.model.direction * cost
        return number_for(value) if self.problem.has_float_objective() else value
