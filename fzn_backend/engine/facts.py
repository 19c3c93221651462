"""Where the facts at the root come from. Each is given its source as it enters the engine."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.engine.engine import Engine

# It follows from the engine's constraints and facts, or only defines a variable of the solver's.
DEDUCED = "deduced"
# Another engine has deduced it, so it may rest on choices that this one has been told of.
IMPORTED = "imported"
# It loses solutions, but none that the search still has to find.
CHOSEN = "chosen"


class Source:
    """With `has_substitutes`, a lost solution remains one if it takes the chosen values instead."""

    def __init__(self, name: str, standing: str, *, has_substitutes: bool = False) -> None:
        self.name = name
        self.standing = standing
        self.has_substitutes = has_substitutes


# Some of the model is posted late, such as value literals and tables that were withheld.
POSTING = Source("posting", DEDUCED)
ANALYSIS = Source("conflict analysis", DEDUCED)
REFUTED_BRANCH = Source("a refuted branch", DEDUCED)
REFUTED_CUBE = Source("a refuted cube", DEDUCED)
PROBING = Source("probing", DEDUCED)
VIVIFICATION = Source("vivification", DEDUCED)
CORES = Source("core-guided search", DEDUCED)
RELAXATION = Source("the relaxation", DEDUCED)
OPEN_NODES = Source("the bounds of the open nodes", DEDUCED)
ROSTER_PRICES = Source("the prices of a roster's rows", DEDUCED)
REFUTED_PART = Source("the search of an independent part", DEDUCED)
WIDENING = Source("the box around unbounded variables", DEDUCED)
WANDERING = Source("wandering", DEDUCED)
QUESTION = Source("the Booleans that stand for a question's demands", DEDUCED)

OTHER_WORKER = Source("another worker", IMPORTED)
TWIN = Source("the twin that breaks symmetries", IMPORTED)
INTEGER_TWIN = Source("the twin that has integers for floats", IMPORTED)
HANDOVER = Source("the run that a question was handed over to", IMPORTED)

OBJECTIVE_BOUND = Source("the bound on the objective", CHOSEN)
ENUMERATION = Source("the exclusion of listed solutions", CHOSEN)
WORKERS_PART = Source("a worker's part of an enumeration", CHOSEN)
SYMMETRY_BREAKING = Source("symmetry breaking", CHOSEN)
SOLVED_PART = Source("the solution of an independent part", CHOSEN, has_substitutes=True)


class FactsFrom:
    """Gives this source to all that is posted within a `with` block."""

    def __init__(self, engine: Engine, source: Source) -> None:
        self._engine = engine
        self._source = source

    def __enter__(self) -> None:
        self._outer, self._engine.source = self._engine.source, self._source

    def __exit__(self, *_exception: object) -> None:
        self._engine.source = self._outer
