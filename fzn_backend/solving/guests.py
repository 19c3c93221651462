"""When the modes of this package join a search. They load only then."""

from __future__ import annotations

from fzn_backend.common.options import STRUCTURAL_METHODS
from fzn_backend.search import tuning
from fzn_backend.search.modes.roles import TEAM
from fzn_backend.search.modes.turns import Deferred

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fzn_backend.model.model import Model
    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.driver import Guest, Search
    from fzn_backend.search.modes.turns import Mode
    from fzn_backend.search.problem import Problem
    from fzn_backend.structure.tables import Tables

# Free search takes a model for a network of tables if it has this many, and few other constraints.
_MANY_TABLES = 32


def has_black_boxes(model: Model) -> bool:
    return bool(model.may_have("black_box") or model.may_have("black_box_bounds"))


def calls_out(problem: Problem) -> bool:
    """Whether it has code of the user's, which a further engine would run too."""
    return problem.has_user_propagators or has_black_boxes(problem.model)


def withhold_tables(model: Model, requests: Requests) -> Tables | None:
    """The binary tables, if the search may do without posting them."""
    method = requests.options.method
    is_structural = method in STRUCTURAL_METHODS
    needs_all = model.direction or requests.options.scheduler  # A solution from afar is checked.
    if not is_structural and (needs_all or not requests.may_use_structure()):
        return None
    if not model.may_have("table"):
        return None
    from fzn_backend.structure.tables import Tables

    tables = Tables(model)
    least = tables.others if method else max(10 * tables.others, _MANY_TABLES)
    if not is_structural and len(tables) < least:
        return None
    tables.withhold()
    return tables


def structure_guest(tables: Tables | None, *, is_allowed: bool) -> Guest:
    """The first worker that searches freely uses the structure. The others post the tables."""

    def modes(search: Search, worker: int) -> list[Mode]:
        if not is_allowed or worker != (not search.requests.is_free()):
            if tables:
                tables.release()
            return []

        def make() -> Mode:
            from fzn_backend.solving.structure import StructureTurns

            return StructureTurns(search, tables)

        if tables or search.requests.options.method == "auto":
            return [make()]
        wait = tuning.STRUCTURE_WAIT + tuning.STRUCTURE_WAIT_PER_STEP * search.problem.size()
        return [_after(wait, "structure", search, make)]

    return modes


def symmetry_guest() -> Guest:
    """The last worker has a twin, and the other free ones make theirs once that does well."""

    def modes(search: Search, worker: int) -> list[Mode]:
        problem, options = search.problem, search.requests.options
        if not options.symmetry or not _is_free(search, worker):
            return []
        if not problem.engine.store.learning or problem.confinement is not None:
            return []
        place, count = options.workers - 1 - worker, options.workers - (not _is_free(search, 0))

        def make() -> Mode:
            from fzn_backend.solving.symmetry import TwinSearch

            return TwinSearch(search, place, count)

        if place:
            role = search.role
            mode: Mode = Deferred(problem.engine, lambda: role.is_wanted_in("symmetry"), make)
            mode.name = "symmetry"
            return [mode]
        mode = _after(tuning.SYMMETRY_WAIT, "symmetry", search, make)
        # In a portfolio, the first twin has the effort that a team would have given theirs.
        mode.emphasis = min(options.workers, TEAM)
        return [mode]

    return modes


def subproblem_guest() -> Guest:
    """Each worker that searches freely has them, on a large model."""

    def modes(search: Search, worker: int) -> list[Mode]:
        problem, options = search.problem, search.requests.options
        is_free = _is_free(search, worker)
        if not (is_free and options.lns and problem.model.direction):
            return []
        if calls_out(problem):
            return []
        is_open = problem.confinement is not None or search.tree.has_unbounded_variables()
        is_large = tuning.SUBPROBLEM_WAIT <= problem.size() <= tuning.LARGEST_COPIED_SIZE
        if is_open or not is_large or not problem.engine.store.learning:
            return []

        def make() -> Mode:
            from fzn_backend.solving.subproblems import Subproblems

            return Subproblems(search, (options.seed or 0) + 1000 * worker)

        engine, incumbent = problem.engine, search.tree.incumbent
        due = tuning.LOADING_WAIT + tuning.SUBPROBLEM_WAIT_PER_STEP * problem.size()
        mode = Deferred(engine, lambda: engine.effort() >= due and incumbent.is_known(), make)
        mode.name = "subproblems"
        return [mode]

    return modes


def integer_twin_guest(read: Model) -> Guest:
    """Each worker that searches freely has one. `read` is the model before it was lowered."""

    def modes(search: Search, worker: int) -> list[Mode]:
        problem, options = search.problem, search.requests.options
        is_free = _is_free(search, worker)
        is_learning = problem.engine.store.learning
        if not is_free or calls_out(problem) or options.profile or not is_learning:
            return []
        if not problem.decision_terms() or problem.confinement is not None:
            return []
        from fzn_backend.solving.integer_twin import IntegerTwin

        return [IntegerTwin(search, read, worker)]

    return modes


def _is_free(search: Search, worker: int) -> bool:
    return worker > 0 or (search.requests.is_free() and not search.requests.options.var_heuristic)


def _after(wait: int, name: str, search: Search, make: Callable[[], Mode]) -> Mode:
    engine = search.problem.engine
    due = engine.effort() + wait
    mode = Deferred(engine, lambda: engine.effort() >= due, make) if wait else make()
    mode.name = name
    return mode
