"""A posted model, as the search sees it."""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    negative,
    variable_of,
    view_of,
)
from cython.cimports.fzn_backend.model.floats import key_of
from cython.cimports.fzn_backend.model.model import (
    BOOLEAN_VARIABLE,
    FLOAT,
    FLOAT_VARIABLE,
    PLAIN,
    SET_VARIABLE,
    Model,
)
from cython.cimports.fzn_backend.model.room import make_room
from cython.cimports.fzn_backend.posting.call import Call
from cython.cimports.fzn_backend.posting.translation import Translation
from cython.cimports.libcpp.vector import vector

from fzn_backend.engine.facts import Source
from fzn_backend.posting.poster import Poster

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fzn_backend.posting.scopes import Scopes


@cython.final
@cython.cclass
class Problem:
    graph: object
    poster: object
    model = cython.declare(Model, visibility="readonly")
    translation = cython.declare(Translation, visibility="readonly")
    engine = cython.declare(Engine, visibility="readonly")
    builder = cython.declare(object, visibility="readonly")
    sums = cython.declare(object, visibility="readonly")
    call = cython.declare(object, visibility="readonly")
    # To be minimised, whatever the model's direction.
    objective = cython.declare(object, visibility="readonly")
    has_user_propagators = cython.declare(cython.bint, visibility="readonly")
    # What posting has assumed beyond the model, or None.
    confinement = cython.declare(object, visibility="readonly")
    posted_variable_count = cython.declare(cython.int, visibility="readonly")

    def __init__(self, poster: Poster) -> None:
        """The poster must have posted."""
        call: Call = poster.call
        self.poster = poster
        self.confinement = poster.confinement
        self.has_user_propagators = any(callable(kind.post) for kind in call.model.kinds)
        self.translation = call.translation
        self.model = call.model
        self.builder = call.builder
        self.engine = call.builder.engine
        self.sums = call.sums
        self.call = call
        self.aim()

    def aim(self) -> None:
        """At the root: take the objective that the model now has."""
        term = 0 if self.model.contradictory else self.translation.term(self.model.objective)
        self.objective = negative(term) if self.model.direction < 0 else term

    def post_again(self, *, is_outside: bool = False, cost_limit: int | None = None) -> "Problem":
        """The model in a second engine, which learns, and shares no deduction with this one.

        With `is_outside` it has only what lies outside the confinement, and within the limit.
        """
        first: Any = self.poster
        poster, engine = Poster(self.model), Engine(True, self.engine.clock)
        if is_outside:
            poster.post_outside(engine, first.confinement.sides, cost_limit)
        else:
            poster.post(engine)
            if first.is_strengthened:
                poster.strengthen()
        problem = Problem(poster)
        auditor: Any = self.engine.auditor
        if auditor is not None:
            auditor.at_second_engine(problem, is_outside)
        return problem

    def end_posting(self) -> None:
        count = self.posted_variable_count = self.engine.store.variables.size()
        # A solution changes each variable, and a trail that grows is held twice for a moment.
        make_room(self.engine.store.trail, count + count // 2)

    def size(self) -> int:
        """About how many steps a pass over all that has been posted takes."""
        clauses = self.engine.clauses
        return self.model.items.size() + clauses.arena.size() + 4 * clauses.watches.size()

    def logical_count(self) -> int:
        """The number of constraints that are reified or Boolean, and so relax poorly."""
        is_logical = self.model.mask_of(("gate", "odd", "element"))
        count: cython.long = 0
        for constraint in self.model.constraints:
            count += is_logical[constraint.kind] or constraint.reification != PLAIN
        return count

    def machines(self) -> list[list[tuple[int, int]]]:
        """Those that the model spells out by pairs: the start and the length of each task."""
        poster: Any = self.poster
        machines: list[list[tuple[int, int]]] = poster.machines
        return machines

    def task_count(self) -> int:
        """A task counts once for each of its resources."""
        sizes = self.sizes_of(("cumulative", "disjunctive", "optional_disjunctive"))
        return sum(sizes) + sum(map(len, self.machines()))

    def sizes_of(self, kinds: tuple[str, ...]) -> list[int]:
        """The length of the first array of each constraint of these kinds."""
        is_wanted, sizes = self.model.mask_of(kinds), []
        for index in range(self.model.constraints.size()):
            constraint = cython.address(self.model.constraints[index])
            if is_wanted[constraint.kind] and not constraint.dropped:
                sizes.append(self.model.argument(constraint, 0).size)
        return sizes

    def image_of(self, variable: cython.int) -> int:
        """The engine's variable that a variable of the model is a view of, or 0."""
        image = self.translation.images[self.model.variables[variable].parent]
        return variable_of(image.term) if image.is_made and not image.is_literal else 0

    def values_by(self, read: "Callable[[list[int]], list[int]]") -> dict[int, int]:
        """The value of each variable that the engine has. `read` gives the values of terms."""
        images = cython.address(self.translation.images)
        made = [index for index in range(images.size()) if images[0][index].is_made]
        values = read([images[0][index].term for index in made])
        return {
            index: min(max(value, 0), 1) if images[0][index].is_literal else value
            for index, value in zip(made, values, strict=True)
        }

    def own_variable(self, term: Term) -> Term:
        """The term's view, or if that is a value literal, an equivalent Boolean."""
        view: Term = view_of(term)
        if self.engine.store.variables[variable_of(term)].owner == NONE:
            return view
        copy = self.builder.boolean()
        self.builder.imply(copy, view & ~1)
        self.builder.imply(view & ~1, copy)
        return copy + (view & 1)

    def terms(self, variables: list[int]) -> list[int]:
        if self.model.contradictory:
            return []
        return [self.translation.term_of(variable) for variable in variables]

    def is_boolean(self, variable: cython.int) -> bool:
        return self.model.variables[variable].kind == BOOLEAN_VARIABLE

    def is_float(self, variable: cython.int) -> bool:
        return self.model.variables[variable].kind == FLOAT_VARIABLE

    def has_float_objective(self) -> bool:
        return self.model.objective.kind & (FLOAT | FLOAT_VARIABLE) != 0

    def float_terms(self) -> list[int]:
        """Those that the modeller declared come first."""
        declared: list[int] = []
        introduced: list[int] = []
        for index in range(self.model.variables.size()):
            variable, image = self.model.variables[index], self.translation.images[index]
            if variable.kind == FLOAT_VARIABLE and image.is_made:
                (introduced if variable.introduced else declared).append(image.term)
        return declared + introduced

    def constant(self, value: object) -> int:
        return self.builder.constant(key_of(value) if isinstance(value, float) else value)

    def exclude(self, box: list[tuple[int, int, int]], source: Source) -> None:
        """At the root: one of these terms must lie outside the range that is given with it."""
        atoms = vector[Atom]()
        for term, lower, upper in box:
            atoms.push_back(at_most(term, lower - 1))
            atoms.push_back(at_least(term, upper + 1))
        self.engine.admit(cython.address(atoms), source, 0)

    def has_holes(self, variable: cython.int) -> bool:
        return self.model.variables[self.model.variables[variable].parent].range_count > 0

    def decision_terms(self) -> list[int]:
        """The open discrete variables that the modeller declared, or else all, but no objective."""
        store = self.engine.store
        declared: list[int] = []
        introduced: list[int] = []
        seen = vector[cython.char]()
        seen.resize(store.variables.size())
        seen[variable_of(self.objective)] = True
        for index in range(self.model.variables.size()):
            image = self.translation.images[index]
            variable = variable_of(image.term)
            if image.is_made and not image.is_literal and not seen[variable]:
                seen[variable] = True
                is_discrete = self.model.variables[index].kind != FLOAT_VARIABLE
                if is_discrete and not store.is_fixed(image.term):
                    is_introduced = self.model.variables[index].introduced
                    (introduced if is_introduced else declared).append(image.term)
        return declared or introduced

    def scopes(self) -> "Scopes":
        if self.graph is None:
            from fzn_backend.posting.scopes import Scopes

            self.graph = Scopes(self.translation)
        return self.graph  # type: ignore[return-value]

    def degree(self, term: int) -> int:
        return self.scopes().degree(self.engine.store.subject(variable_of(term)))

    def statistics(self) -> dict[str, int]:
        """A set counts once as a set, and each of its possible members as a Boolean."""
        store = self.engine.store
        kinds = vector[cython.short]()
        kinds.resize(store.variables.size())
        sets = 0
        for index in range(self.model.variables.size()):
            kind = self.model.variables[index].kind
            sets += kind == SET_VARIABLE
            kinds[self.image_of(index)] |= kind
        booleans = floats = 0
        for variable in range(1, store.variables.size()):
            is_literal = store.variables[variable].owner != NONE
            span = store.root_upper(2 * variable) - 1 == store.root_lower(2 * variable)
            if kinds[variable] & FLOAT_VARIABLE:
                floats += 1
            elif is_literal or kinds[variable] & BOOLEAN_VARIABLE or (span and not kinds[variable]):
                booleans += 1
        return {
            "variables": store.variables.size() - 1 + sets,
            "boolVariables": booleans,
            "intVariables": store.variables.size() - 1 - booleans - floats,
            "floatVariables": floats,
            "setVariables": sets,
            "propagators": len(self.engine.propagators),
        }
