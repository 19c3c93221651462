"""The stages from a model to its search, in their order. Each loads only what the model needs."""

from __future__ import annotations

from fzn_backend.common.errors import InputError
from fzn_backend.common.options import STRUCTURAL_METHODS
from fzn_backend.engine.engine import Engine, Scheduler
from fzn_backend.lowering.normalising import normalise
from fzn_backend.posting.poster import Poster
from fzn_backend.presolve.aliases import merge_aliases
from fzn_backend.search import tuning
from fzn_backend.search.driver import Search
from fzn_backend.search.policy import Policy
from fzn_backend.search.problem import Problem
from fzn_backend.solving.guests import (
    has_black_boxes,
    integer_twin_guest,
    structure_guest,
    subproblem_guest,
    symmetry_guest,
    withhold_tables,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.common.options import Options
    from fzn_backend.engine.clock import Clock
    from fzn_backend.indexicals.descriptions import Catalogue
    from fzn_backend.lowering.restart_script import Instruction
    from fzn_backend.model.model import Model
    from fzn_backend.presolve.postsolve import Journal
    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.precision import Precision
    from fzn_backend.structure.tables import Tables

_WITHOUT_REASONS = ("mac", "fc", "fc-btd", "mac-btd")


def rewrite_sets(model: Model, clock: Clock) -> dict[int, dict[int, int]]:
    """Only `set_in` with a constant set can be posted as it is."""
    names = set(model.predicates) - {"set_in", "set_in_reif", "set_in_imp"}
    has_set_constraints = any(name.startswith("set_") or "_set_element" in name for name in names)
    if not has_set_constraints and not model.has_set_variables():
        return {}
    from fzn_backend.lowering.sets import rewrite_sets

    return rewrite_sets(model, clock)


def take_restart_script(model: Model) -> list[Instruction] | None:
    if not any(name.startswith("fzn_on_restart_") for name in model.predicates):
        return None
    from fzn_backend.lowering.restart_script import take_restart_script

    return take_restart_script(model)


def load_descriptions(options: Options, clock: Clock) -> Catalogue | None:
    if not options.indexicals:
        return None
    from fzn_backend.indexicals.descriptions import load

    limit = None if options.time_limit is None else options.time_limit / 1000
    return load(options.indexicals, clock, limit)


def lower(model: Model, clock: Clock, described: Catalogue | None) -> None:
    """Raises InputError if the model has anything that cannot be posted."""
    normalise(model, clock, described.rows_for if described else None)


def check_method(model: Model, options: Options, script: list[Instruction] | None) -> None:
    """The structural methods are for discrete variables, in an order of their own."""
    if options.method not in STRUCTURAL_METHODS:
        return
    if model.has_float_variables():
        cause = "float variables"
    elif script is not None:
        cause = "on_restart"
    else:
        return
    advice = f"the method {options.method} cannot search with {cause}; use lcg or mac"
    raise InputError(f"{model.path}: error: {advice}")


def journal_for(options: Options) -> Journal | None:
    """Only `--verify` asks for the values that presolve hides."""
    if not options.verify:
        return None
    from fzn_backend.presolve.postsolve import Journal

    return Journal()


def presolve(
    model: Model,
    requests: Requests,
    clock: Clock,
    journal: Journal | None,
    *,
    keeps_solutions: bool = False,
) -> dict[str, int]:
    """Returns what each step did.

    With `keeps_solutions`, the observed variables keep theirs whatever the objective.
    """
    options = requests.options
    if journal:
        journal.after_step(model, "lowering")
    if not options.presolve:
        return {}
    absorbed, size = merge_aliases(model, clock)
    counts = {"aliases and bounds": absorbed}
    if journal:
        journal.after_step(model, "aliases and bounds")
    # A search that the user has shaped must meet the variables and constraints that it expects.
    is_own = requests.is_free() and options.method in (None, "lcg") and not options.var_heuristic
    is_scripted = any(name.startswith("fzn_on_restart_") for name in model.predicates)
    if not is_own or is_scripted or size < tuning.RESHAPING_WAIT or model.contradictory:
        return counts
    from fzn_backend.presolve.dropping import may_drop_solutions
    from fzn_backend.presolve.steps import reshape

    needs_one_best = bool(model.direction) and not keeps_solutions
    is_improving = needs_one_best and not requests.has_warm_start()
    may_drop = is_improving and may_drop_solutions(model, options)
    may_halve = needs_one_best or not options.wants_several
    return counts | reshape(model, clock, journal, may_drop=may_drop, may_halve=may_halve)


def post(model: Model, requests: Requests, clock: Clock) -> tuple[Problem, Tables | None]:
    """The problem, and those of its tables that the search may do without posting."""
    options = requests.options
    tables = withhold_tables(model, requests)
    engine = Engine(options.method not in _WITHOUT_REASONS, clock)
    engine.scheduler = _scheduler(options)
    poster = Poster(model)
    poster.post(engine)
    if tables is not None:
        tables.translate(poster.call)
    if options.presolve and engine.store.learning and options.method not in STRUCTURAL_METHODS:
        poster.strengthen()
    return Problem(poster), tables


def plan_search(
    problem: Problem,
    requests: Requests,
    printed: list[int],
    script: list[Instruction] | None,
    tables: Tables | None,
    precision: Precision | None,
    read: Model | None = None,
) -> Search:
    """`read` is a model with floats as it was before lowering, from which a twin may be made."""
    if requests.options.method in STRUCTURAL_METHODS:
        from fzn_backend.structure.methods import StructuralSearch

        return StructuralSearch(problem, requests, printed, tables)
    policy = policy_for(problem, precision)
    is_allowed = policy.is_discrete and not script and requests.may_use_structure()
    guests = [structure_guest(tables, is_allowed=is_allowed)]
    if policy.is_discrete:
        guests += symmetry_guest(), subproblem_guest()
    elif read is not None and not script:
        guests.append(integer_twin_guest(read))
    if script:
        from fzn_backend.search.scripted import ScriptedSearch

        return ScriptedSearch(problem, requests, printed, policy, guests, script)
    return Search(problem, requests, printed, policy, guests)


def end_black_boxes(model: Model) -> None:
    """Their processes start again if there is a further search."""
    if has_black_boxes(model):
        from fzn_backend.posting.black_boxes import end_black_boxes

        end_black_boxes(model)


def _scheduler(options: Options) -> Scheduler | None:
    if not (options.propagation or options.revision_order or options.queue or options.profile):
        return None
    from fzn_backend.revision.choices import scheduler_for

    return scheduler_for(options)


def precision_of(problem: Problem, options: Options) -> Precision | None:
    if not problem.model.has_float_variables():
        return None
    from fzn_backend.search.precision import Precision

    return Precision.of(problem, options.float_digits)


def policy_for(problem: Problem, precision: Precision | None) -> Policy:
    if precision is None:
        return Policy()
    from fzn_backend.search.floats import FloatPolicy

    return FloatPolicy(problem, precision)
