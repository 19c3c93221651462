"""When a run makes use of the model's structure. This loads `structure/` only if it does."""

from __future__ import annotations

from fzn_backend.common.options import STRUCTURAL_METHODS
from fzn_backend.search.modes.turns import Mode, delayed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fzn_backend.model.model import Model
    from fzn_backend.search.annotations import Requests
    from fzn_backend.search.driver import Guest, Search
    from fzn_backend.search.modes.explorer import Event
    from fzn_backend.structure.auto import Structure
    from fzn_backend.structure.tables import Tables

# Free search takes a model for a network of tables if it has this many, and few other constraints.
_MANY_TABLES = 32
# Unasked, free search looks at the structure once its effort dwarfs what a look costs: so much for
# loading the code, and so much for each step of the model's size.
_LOOK_DELAY = 50_000_000
_LOOK_DELAY_PER_STEP = 200


def withhold_tables(model: Model, requests: Requests) -> Tables | None:
    """The binary tables, if the search may do without posting them."""
    method = requests.options.method
    is_structural = method in STRUCTURAL_METHODS
    needs_all = model.direction or requests.options.scheduler  # A solution from afar is checked.
    if not is_structural and (needs_all or not requests.may_use_structure()):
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


def structure_guest(tables: Tables | None, *, is_allowed: bool) -> Guest:
    """The first worker that searches freely uses the structure. The others post the tables."""

    def modes(search: Search, worker: int) -> list[Mode]:
        if is_allowed and worker == (not search.requests.is_free()):
            return [StructureTurns(search, tables)]
        if tables:
            tables.release()
        return []

    return modes


class StructureTurns(Mode):
    """Gives `auto` its turns, and loads it only for the first."""

    name = "structure"

    def __init__(self, search: Search, tables: Tables | None) -> None:
        self._search = search
        self._tables = tables
        self._engine = search.problem.engine
        is_asked = bool(tables) or search.requests.options.method == "auto"
        delay = 0 if is_asked else _LOOK_DELAY + _LOOK_DELAY_PER_STEP * search.problem.size()
        self._due = self._engine.effort() + delayed(delay)
        self.structure = self._look() if is_asked else None

    @property
    def share(self) -> float:  # type: ignore[override]
        return self.structure.share if self.structure else 1.0

    @property
    def has_given_up_solutions(self) -> bool:  # type: ignore[override]
        """If only one is asked for, a part that has been solved apart loses its others."""
        has_settled = self.structure is not None and self.structure.has_settled
        return has_settled and not self._search.requests.options.wants_several

    def head_start(self) -> Iterator[Event]:
        if self.structure and self._tables:
            yield from self.structure.head_start()
            self._tables.release()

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

    def add_statistics(self, totals: dict[str, int]) -> None:
        if self.structure:
            self.structure.add_statistics(totals)

    def _look(self) -> Structure:
        from fzn_backend.structure.auto import Structure

        search = self._search
        problem, options = search.problem, search.requests.options
        if problem.model.direction:
            needed = [problem.objective]
        else:
            needed = search.printed if options.wants_several else []
        return Structure(problem, search.tree, options, needed, self._tables)
