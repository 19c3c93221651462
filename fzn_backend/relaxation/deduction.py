"""Prunes by one inequality that rows have been added up to, and explains that as a sum does.

Every step rounds toward keeping solutions.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, make_atom
from cython.cimports.fzn_backend.model.floats import key_of
from cython.cimports.fzn_backend.relaxation.combination import Combination
from cython.cimports.fzn_backend.relaxation.deduction import Pruning, Summand, Use
from cython.cimports.fzn_backend.relaxation.program import HIDDEN, REAL, WHOLE, WHOLE_LIMIT
from cython.cimports.fzn_backend.relaxation.rounding import add_product, at_the_most, exactly
from cython.cimports.libc.math import INFINITY, floor, isinf
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

# These cover the rounding of a few operations, and that of a sum of a billion positive numbers.
SAFE = cython.declare(cython.double, 2.0**-49)
AMPLY_SAFE = cython.declare(cython.double, 2.0**-20)
# Scratch space for explanations: what it costs to leave out each summand that has risen.
costs = cython.declare(vector[pair[cython.double, cython.int]])


class Deduction(Propagator):
    summands: vector[Summand]  # of the inequality at hand
    kept: vector[Summand]  # of those in use, if they had risen since the root
    premises: vector[Atom]
    uses: vector[Use]
    prunings: vector[Pruning]  # a token is an index into these
    # Trailed: the rest of the two lists is stale.
    use_count: Value
    pruning_count: Value

    def subscribe(self, store: Store) -> None:
        """The search asks for each run."""

    def weigh(self, combination: Combination) -> cython.bint:
        """Find the slack under the present bounds, leaving out the one summand that may have none.

        False if more have none.
        """
        program = self.program
        bounds = program.store.bounds.data()
        self.summands.clear()
        self.unbounded = NONE
        slack = exactly(combination.limit)
        for part in combination.parts:
            for side in range(2 * part.column, 2 * part.column + 2):
                least = max(-part.most if side & 1 else part.least, 0.0)
                most = -part.least if side & 1 else part.most
                if most <= 0:
                    continue
                lower = program.certain(side, bounds)
                if isinf(lower):
                    if self.unbounded != NONE or least == 0:
                        return False
                    self.unbounded = self.summands.size()
                elif lower:
                    add_product(cython.address(slack), least if lower > 0 else most, -lower)
                bound = bounds[program.view_of(side)]
                self.summands.push_back(Summand(least, most, lower, bound, side))
        self.slack = at_the_most(slack)
        return self.slack < INFINITY

    def deduce(self, store: Store, combination: Combination, wanted: cython.int) -> cython.bint:
        """After `weigh`. Of the floats only the wanted column is pruned, and only at the root."""
        program = self.program
        if self.unbounded != NONE:
            summand = cython.address(self.summands[self.unbounded])
            summand.lower = 0
            return store.level > 0 or self.prune(store, summand, self.slack)
        is_kept: cython.bint = False
        if self.slack < 0:
            self.conflicts += 1
            if store.explaining:
                self.cite(store, self.keep(store, combination), -self.slack, NONE)
            return store.fail()
        for index in range(self.summands.size()):
            summand = cython.address(self.summands[index])
            if summand.least * (program.upper(summand.side) - summand.lower) <= self.slack:
                continue
            if program.columns[summand.side >> 1].kind == REAL:
                if store.level or summand.side >> 1 != wanted:
                    continue
            if store.explaining and not is_kept:
                self.keep(store, combination)
                is_kept = True
            if summand.least and not self.prune(store, summand, self.slack):
                return False
        return True

    def prune(
        self, store: Store, summand: cython.pointer[Summand], slack: cython.double
    ) -> cython.bint:
        program = self.program
        room = slack / (summand.least if slack > 0 else summand.most)
        upper = summand.lower + room + SAFE * (abs(summand.lower) + abs(room))
        if not abs(upper) < WHOLE_LIMIT or program.columns[summand.side >> 1].kind == HIDDEN:
            return True
        if program.columns[summand.side >> 1].kind == REAL:
            atom = make_atom(program.view_of(summand.side ^ 1), key_of(-upper) - 1)
        elif floor(upper) < program.upper(summand.side):
            atom = program.atom_for(summand.side ^ 1, -floor(upper))
        else:
            return True
        self.tightenings += not store.is_true(atom)
        if not store.explaining:
            return store.enforce(atom)
        self.prunings.push_back(Pruning(summand[0], self.use_count - 1))
        store.save(cython.address(self.pruning_count), self.prunings.size())
        return store.enforce_lazily(atom, self.pruning_count - 1)

    def keep(self, store: Store, combination: Combination) -> cython.int:
        """Keep what explanations will need, until the search backtracks. Returns the use."""
        self.uses.resize(self.use_count)
        self.prunings.resize(self.pruning_count)
        self.kept.resize(self.uses.back().summands_end if self.use_count else 0)
        self.premises.resize(self.uses.back().premises_end if self.use_count else 0)
        for summand in self.summands:
            if summand.lower > self.program.root_lower(summand.side):
                self.kept.push_back(summand)
        for premise in combination.premises:
            self.premises.push_back(premise)
        self.uses.push_back(Use(self.slack, self.kept.size(), self.premises.size()))
        store.save(cython.address(self.use_count), self.uses.size())
        return self.use_count - 1

    def explain(self, store: Store, token: cython.int, atom: Atom, position: cython.int) -> None:
        pruning = self.prunings[token]
        summand = pruning.summand
        steps: cython.double = 1
        if self.program.columns[summand.side >> 1].kind == WHOLE:
            steps = min(1.0 - atom.bound, WHOLE_LIMIT) - summand.lower
        spare = summand.least * steps * (1 - SAFE) - self.uses[pruning.use].slack
        self.cite(store, pruning.use, spare, summand.side)

    def cite(
        self, store: Store, use: cython.int, spare: cython.double, pruned: cython.int
    ) -> cython.int:
        """Cite the bounds, but for those whose rise adds less than the spare amount in all."""
        program = self.program
        first = self.uses[use - 1].premises_end if use else 0
        for index in range(first, self.uses[use].premises_end):
            store.because(self.premises[index])
        spare *= 1 - AMPLY_SAFE
        costs.clear()
        first = self.uses[use - 1].summands_end if use else 0
        for index in range(first, self.uses[use].summands_end):
            summand = cython.address(self.kept[index])
            if summand.side == pruned:
                continue
            rise = summand.lower - program.certain(summand.side, store.cited.data())
            if rise <= 0:
                cite_bound(self, store, summand, summand.lower)
            else:
                costs.push_back(pair[cython.double, cython.int](summand.most * rise, index))
        sort(costs.begin(), costs.end())
        for cost in costs:
            summand = cython.address(self.kept[cost.second])
            if cost.first < spare:
                spare -= cost.first * (1 + AMPLY_SAFE) + spare * SAFE
                view = program.view_of(summand.side)
                store.because(make_atom(view, store.cited[view]))
                continue
            steps = 0.0
            if program.columns[summand.side >> 1].kind == WHOLE and summand.most < spare:
                steps = min(floor(spare / summand.most), WHOLE_LIMIT - 1 + summand.lower)
                spare = 0
            cite_bound(self, store, summand, summand.lower - steps)
        return 0


@cython.cfunc
@cython.inline
def cite_bound(
    deduction: Deduction, store: Store, summand: cython.pointer[Summand], lower: cython.double
) -> cython.int:
    program = deduction.program
    if program.columns[summand.side >> 1].kind == REAL:
        return store.because(make_atom(program.view_of(summand.side), summand.bound))
    return store.because(program.atom_for(summand.side, lower))
