"""One run of the solver, from FlatZinc text to solutions."""

from __future__ import annotations

import sys

from fzn_backend.common.errors import InputError, Interrupt, SolverError
from fzn_backend.common.memory import peak_megabytes
from fzn_backend.common.options import STRUCTURAL_METHODS
from fzn_backend.engine.engine import Engine, Scheduler
from fzn_backend.flatzinc.output import SolutionFormat
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.model.model import number_for
from fzn_backend.posting.counting.cliques import post_cliques
from fzn_backend.posting.poster import Poster
from fzn_backend.presolve.aliases import merge_aliases
from fzn_backend.search.annotations import Requests
from fzn_backend.search.driver import Search
from fzn_backend.search.problem import Problem
from fzn_backend.solving.solution_values import Decoder, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fzn_backend.common.options import Options
    from fzn_backend.engine.clock import Clock
    from fzn_backend.indexicals.descriptions import Catalogue
    from fzn_backend.model.model import Model
    from fzn_backend.portfolio.coordinator import Portfolio
    from fzn_backend.rewriting.restart_script import Instruction
    from fzn_backend.structure.tables import Tables

_WITHOUT_REASONS = ("mac", "fc", "fc-btd", "mac-btd")
# Free search takes a model for a network of tables if it has this many, and few other constraints.
_MANY_TABLES = 32


class Solution:
    """The values of the printed variables, and the objective's if there is one."""

    def __init__(self, values: list[Value], objective: float | None) -> None:
        self.values = values
        self.objective = objective


class Run:
    """Internal. Loads the model on construction; `edit` may change it once it has been read."""

    def __init__(
        self,
        source: bytes,
        path: str,
        options: Options,
        clock: Clock,
        edit: Callable[[Model], None] | None = None,
    ) -> None:
        self.clock = clock
        self.model = model = read_model(source, path, clock)
        if edit is not None:
            edit(model)
        declared = range(model.variable_count())
        sets = _rewrite_sets(model, clock)
        self._restart_script = _take_restart_script(model)
        described = _descriptions(options, clock)
        poster = Poster(model, described.rows_for if described else None)
        self.requests = Requests(model, options, sets)
        self.options = self.requests.options
        if self.options.presolve:
            merge_aliases(model, clock)
        is_structural = self.options.method in STRUCTURAL_METHODS
        if is_structural:
            self._refuse_what_is_not_discrete()
        tables = _withhold_tables(model, self.requests)
        engine = Engine(self.options.method not in _WITHOUT_REASONS, clock)
        engine.scheduler = _scheduler(self.options)
        poster.post(engine, self.options.verify)
        if tables is not None:
            tables.translate(poster.call)
        is_learning = engine.store.learning and not is_structural
        if self.options.presolve and is_learning and poster.call.sums.disequalities:
            post_cliques(poster.call)
        self.problem = Problem(poster.call, described is not None, poster.confinement)
        self.format = SolutionFormat(model.outputs)
        self._printed = Decoder(self.problem, self.format.variables, sets)
        self._verify = None
        if self.options.verify:
            self._everything = Decoder(self.problem, list(declared), sets)
            self._verify = _verification(source, path, described)
        printed = self._printed.terms
        if is_structural:
            from fzn_backend.structure.methods import StructuralSearch

            self.search: Search = StructuralSearch(self.problem, self.requests, printed, tables)
        else:
            self.search = Search(self.problem, self.requests, printed, self._restart_script, tables)
        self._source: Search | Portfolio = self.search
        self._progress = None
        if self.options.verbose:
            from fzn_backend.solving.progress import Progress

            self._progress = Progress(clock)
        self._objective: float | None = None
        self._solution_count = 0
        # Any thread may set this, and `solutions` then soon raises Interrupt.
        self.is_stopped = False
        self._loaded_at = clock.elapsed()

    @property
    def is_complete(self) -> bool:
        """Whether there is no further solution, or no better one."""
        return self._source.is_complete

    @property
    def solution_limit(self) -> int:
        """How many solutions the options ask for; 0 means all."""
        if self.options.solution_limit is not None:
            return self.options.solution_limit
        return 0 if self.options.all_solutions or self.model.direction else 1

    def solutions(self) -> Generator[Solution, None, None]:
        """Each new solution; when optimising, each better than the last."""
        portfolio = self._portfolio()
        self._source = portfolio or self.search
        events = self._source.events()
        try:
            for event in events:
                if event.is_solution:
                    solution = Solution(
                        *(portfolio.solution if portfolio else self._read_solution())
                    )
                    self._objective = solution.objective
                    self._solution_count += 1
                    # Before its row, so that whoever stops the run on seeing that gets it.
                    yield solution
                if self._progress is not None and self._progress.is_due(event.is_solution):
                    self._progress.show(self.statistics(), event.finder * event.is_solution)
                if self.is_stopped:
                    raise Interrupt
        finally:
            events.close()
            if self._progress is not None:
                self._progress.show(
                    self.statistics(), "(done)" if self.is_complete else "(stopped)"
                )

    def statistics(self) -> dict[str, int | float]:
        statistics: dict[str, int | float] = {
            "initTime": round(self._loaded_at, 4),
            "solveTime": round(self.clock.elapsed() - self._loaded_at, 4),
            "nSolutions": self._solution_count,
            **self.problem.statistics(),
            **self._source.statistics(),
        }
        statistics["peakMem"] = max(peak_megabytes(), statistics.get("peakMem", 0))
        if self._objective is not None:
            statistics["objective"] = self._objective
        if self.model.direction and not self.problem.engine.store.overflowed:
            statistics["objectiveBound"] = self._objective_at(self._source.cost_bound())
        return statistics

    def _refuse_what_is_not_discrete(self) -> None:
        if self.model.has_float_variables():
            cause = "float variables"
        elif self._restart_script is not None:
            cause = "on_restart"
        else:
            return
        advice = f"the method {self.options.method} cannot search with {cause}; use lcg or mac"
        raise InputError(f"{self.model.path}: error: {advice}")

    def _portfolio(self) -> Portfolio | None:
        """Enumeration stays in one process, to be free of repeats. So do `on_restart` and the
        structural methods."""
        options = self.options
        if options.workers == 1 or (options.wants_several and not self.model.direction):
            return None
        if self._restart_script or options.method in STRUCTURAL_METHODS:
            return None
        if options.profile:
            print("warning: a profile is of one process, so one is used", file=sys.stderr)
            return None
        from fzn_backend.portfolio.coordinator import Portfolio

        return Portfolio(self.search, options.workers, self._read_solution)

    def _read_solution(self) -> tuple[list[Value], float | None]:
        tree = self.search.tree
        if self._verify is not None:
            self._verify(self._everything.decode(tree.values(self._everything.terms)))
        cost = tree.incumbent.cost
        values = self._printed.decode(tree.values(self._printed.terms))
        return values, None if cost is None else self._objective_at(cost)

    def _objective_at(self, cost: int) -> float:
        value = self.model.direction * cost
        return number_for(value) if self.problem.has_float_objective() else value


def _rewrite_sets(model: Model, clock: Clock) -> dict[int, dict[int, int]]:
    """Only `set_in` with a constant set can be posted as it is."""
    names = set(model.predicates) - {"set_in", "set_in_reif", "set_in_imp"}
    has_set_constraints = any(name.startswith("set_") or "_set_element" in name for name in names)
    if not has_set_constraints and not model.has_set_variables():
        return {}
    from fzn_backend.rewriting.sets import rewrite_sets

    return rewrite_sets(model, clock)


def _take_restart_script(model: Model) -> list[Instruction] | None:
    if not any(name.startswith("fzn_on_restart_") for name in model.predicates):
        return None
    from fzn_backend.rewriting.restart_script import take_restart_script

    return take_restart_script(model)


def _withhold_tables(model: Model, requests: Requests) -> Tables | None:
    """The binary tables, if the search may do without posting them."""
    method = requests.options.method
    is_structural = method in STRUCTURAL_METHODS
    if not is_structural and (model.direction or not requests.may_use_structure()):
        return None
    if not {"pyfzn_table_int", "pyfzn_table_bool"}.intersection(model.predicates):
        return None
    from fzn_backend.structure.tables import Tables

    tables = Tables(model)
    least = tables.others if method else max(10 * tables.others, _MANY_TABLES)
    if not is_structural and len(tables) < least:
        return None
    tables.withhold()
    return tables


def _scheduler(options: Options) -> Scheduler | None:
    if not (options.propagation or options.revision_order or options.queue or options.profile):
        return None
    from fzn_backend.revision.choices import scheduler_for

    return scheduler_for(options)


def _descriptions(options: Options, clock: Clock) -> Catalogue | None:
    if not options.indexicals:
        return None
    from fzn_backend.indexicals.descriptions import load

    limit = None if options.time_limit is None else options.time_limit / 1000
    return load(options.indexicals, clock, limit)


def _verification(
    source: bytes, path: str, described: Catalogue | None
) -> Callable[[list[Value]], None]:
    from fzn_backend.check import verify as checker

    try:
        verifier = checker.Verifier(source, path, described.look_up if described else None)
    except checker.InputError as error:
        raise InputError(str(error)) from None

    def verify(values: list[Value]) -> None:
        try:
            verifier.verify_in_order(values)
        except checker.Violation as violation:
            raise SolverError(f"a solution failed verification: {violation}") from None

    return verify
