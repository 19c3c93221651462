"""Posts the constraints of the normal form, each by the function that its kind names."""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import NARROW_LIMIT
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.engine.terms import Term, at_most, negative, view_of
from cython.cimports.fzn_backend.model.model import (
    AT_MOST,
    FULL,
    INTEGER_VARIABLE,
    PLAIN,
    SUM,
    Constraint,
    Model,
)
from cython.cimports.fzn_backend.posting.builder import Builder
from cython.cimports.fzn_backend.posting.call import Call
from cython.cimports.fzn_backend.posting.translation import Translation
from cython.cimports.libcpp.vector import vector

from fzn_backend.common.errors import Refusal, TooWide
from fzn_backend.model.kinds import EARLY, LATE, MIDDLE
from fzn_backend.posting.functions import function_at
from fzn_backend.posting.literals import FALSE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Of the sums that may each be one way to keep two tasks apart: a machine of four has this many.
FEWEST_WAYS = cython.declare(cython.int, 12)


@cython.final
@cython.cclass
class Poster:
    model: Model
    functions: "list[Any]"  # for each kind, once it is needed
    is_strengthened = cython.declare(cython.bint, visibility="readonly")
    machines = cython.declare(list, visibility="readonly")  # that the model spells out by pairs
    confinement = cython.declare(object, visibility="readonly")
    call = cython.declare(Call, visibility="readonly")
    translation = cython.declare(Translation, visibility="readonly")

    def __init__(self, model: Model) -> None:
        self.model = model
        self.machines = []
        self.functions = [None] * len(model.kinds)

    def post(self, engine: Engine) -> None:
        """Leaves in `confinement` whatever had to be assumed."""
        builder = self.begin(engine)
        if self.model.contradictory:
            builder.require(FALSE)
            return
        for index in self.post_stages():
            if engine.propagate():
                self.confine(cython.address(self.model.constraints[index]))
                self.post_constraint(index, None)
        builder.constraint = NONE
        for index in range(self.model.variables.size()):
            if self.model.variables[index].observed:
                self.translation.term_of(index)
        self.end()

    def strengthen(self) -> None:
        """Add what follows from several of the posted constraints together, and helps learning."""
        self.is_strengthened = True
        if self.call.sums.disequalities:
            from fzn_backend.posting.counting.cliques import post_cliques

            post_cliques(self.call)
        if self.call.sums.has_conditional_ordering:
            from fzn_backend.posting.orderings import link_orderings

            link_orderings(self.call.sums)
        if self.may_have_machines() and self.call.builder.engine.propagate():
            self.post_machines()

    @cython.cfunc
    def may_have_machines(self) -> cython.bint:
        count = 0
        for constraint in self.model.constraints:
            if constraint.kind == SUM and constraint.relation == AT_MOST:
                count += constraint.count == (3 if constraint.reification == PLAIN else 2)
        return count >= FEWEST_WAYS

    @cython.cfunc
    def post_machines(self) -> None:
        """The pairs stay. A machine adds the reasoning on its load that they lack."""
        from fzn_backend.posting.scheduling.machines import find_machines

        self.call.builder.constraint = NONE
        self.machines = find_machines(self.call)
        for tasks in self.machines:
            from fzn_backend.posting.scheduling.disjunctive import post_implied

            post_implied(self.call, tasks)

    def post_outside(
        self, engine: Engine, sides: list[tuple[int, bool]], cost_limit: int | None
    ) -> None:
        """Post a relaxation of the model that assumes nothing, and that one side is passed."""
        from fzn_backend.posting.wide_globals import post_wide

        builder = self.begin(engine)
        if cost_limit is not None:
            builder.require(builder.at_most(self.cost(), cost_limit))
        terms = [self.side_of(variable, is_lower) for variable, is_lower in sides]
        builder.clause([builder.at_least(term, NARROW_LIMIT + 1) for term in terms])
        for index in self.post_stages():
            form = self.model.kinds[self.select(index)].wide
            if form and not engine.unsatisfiable:
                try:
                    post_wide(self.call, form)
                except Refusal as refusal:
                    raise self.error(self.call.constraint, str(refusal)) from None
        self.end()

    @cython.cfunc
    def begin(self, engine: Engine) -> Builder:
        self.translation = Translation(self.model, Builder(engine))
        self.call = Call(self.translation)
        return self.call.builder

    @cython.cfunc
    def end(self) -> None:
        builder = self.call.builder
        if builder.engine.propagate() and self.call.sums.wide:
            from fzn_backend.posting.wide_sums import narrow_wide_sums

            narrow_wide_sums(self.call.sums)
        builder.constraint = NONE
        builder.engine.propagate()

    @cython.cfunc
    def post_stages(self) -> list[int]:
        """Returns the constraints that are too wide even with what the others imply."""
        engine = self.call.builder.engine
        postponed: list[int] = []
        for stage in (EARLY, MIDDLE, LATE):
            if stage == LATE:
                self.compare_remainders()
                engine.propagate()
            self.post_stage(stage, postponed)
        too_wide: list[int] = []
        for index in postponed:
            if engine.propagate():
                self.post_constraint(index, too_wide)
        return too_wide

    @cython.cfunc
    def compare_remainders(self) -> None:
        self.call.builder.constraint = NONE
        if self.call.sums.of_floats and self.model.may_have("conversion"):
            from fzn_backend.posting.whole_parts import post_whole_parts

            post_whole_parts(self.call, self.model, self.translation)
        equations = self.call.sums.wide_equations()
        if equations and not self.call.builder.engine.unsatisfiable:
            from fzn_backend.posting.remainders import have_no_integer_solution
            from fzn_backend.posting.sparse_equations import post_steps

            if len(equations) > 1 and have_no_integer_solution(list(map(dict, equations))):
                self.call.builder.require(FALSE)
            else:
                post_steps(self.call, equations)

    @cython.cfunc
    def post_stage(self, stage: cython.int, postponed: list[int]) -> None:
        # For each kind, whether this is its stage, without a full reification and with one.
        is_due = vector[cython.char]()
        for kind in self.model.kinds:
            is_due.push_back(max(kind.stage, MIDDLE) == stage)
            is_due.push_back(kind.stage == stage)
        for index in range(self.model.constraints.size()):
            constraint = cython.address(self.model.constraints[index])
            is_full: cython.int = constraint.reification == FULL
            if is_due[2 * constraint.kind + is_full] and not constraint.dropped:
                self.post_constraint(index, postponed)

    @cython.cfunc
    def post_constraint(self, index: cython.int, postponed: list[int] | None) -> None:
        """What a postponed constraint has posted so far follows from it, and so can stay."""
        engine = self.call.builder.engine
        if engine.unsatisfiable:
            return
        kind = self.select(index)
        if self.functions[kind] is None:
            self.functions[kind] = function_at(self.posting_of(kind))
        try:
            self.functions[kind](self.call)
        except Refusal as refusal:
            if postponed is None or not isinstance(refusal, TooWide):
                raise self.error(self.call.constraint, str(refusal)) from None
            postponed.append(index)
        engine.clock.tick(8)

    @cython.cfunc
    def posting_of(self, kind: cython.int) -> object:
        record = self.model.kinds[kind]
        if record.name in ("disjunctive", "optional_disjunctive"):
            from fzn_backend.posting.sizes import has_too_many_pairs

            return f"{record.post}_crowded" if has_too_many_pairs(self.model) else record.post
        if record.name not in ("lookup", "matrix_lookup", "element"):
            return record.post
        from fzn_backend.posting.sizes import large_form_of_lookups

        return large_form_of_lookups(self.model, kind) or record.post

    @cython.cfunc
    def select(self, index: cython.int) -> cython.int:
        """Returns the constraint's kind."""
        self.call.constraint = cython.address(self.model.constraints[index])
        self.call.builder.constraint = index
        return self.call.constraint.kind

    @cython.cfunc
    def confine(self, constraint: cython.pointer[Constraint]) -> None:
        """Assume the bounds that the constraint's variables lack."""
        variables = vector[cython.int]()
        self.model.list_variables(constraint, cython.address(variables))
        for variable in variables:
            if self.model.variables[variable].kind == INTEGER_VARIABLE:
                self.confine_side(variable, False)
                self.confine_side(variable, True)

    @cython.cfunc
    def confine_side(self, variable: cython.int, is_lower: cython.bint) -> None:
        store = self.call.store
        view = view_of(self.side_of(variable, is_lower))
        state = store.variables[view >> 1]
        if store.upper(view) > NARROW_LIMIT and (
            state.open_below if view & 1 else state.open_above
        ):
            if self.confinement is None:
                from fzn_backend.posting.confinement import Confinement

                self.confinement = Confinement(store.lower(self.cost()))
            self.confinement.sides.append((variable, is_lower))
            self.call.builder.engine.assume(at_most(view, NARROW_LIMIT))

    @cython.cfunc
    def side_of(self, variable: cython.int, is_lower: cython.bint) -> Term:
        view: Term = view_of(self.translation.term_of(variable))
        return negative(view) if is_lower else view

    @cython.cfunc
    def cost(self) -> Term:
        term = self.translation.term(self.model.objective)
        return negative(term) if self.model.direction < 0 else term

    @cython.cfunc
    def error(self, constraint: cython.pointer[Constraint], cause: str) -> object:
        statement = self.model.statements[constraint.statement]
        name = self.model.predicates[statement.predicate]
        return self.model.error(statement.place, f"{name}: {cause}")
