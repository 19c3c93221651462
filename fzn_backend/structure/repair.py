"""The current assignment with its justifications, and the ways to repair it after a failure."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, bit, lowest_bit
from cython.cimports.fzn_backend.engine.randomness import random_below
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.structure.filter import ABOVE, AT_MOST, Choice, Filter
from cython.cimports.fzn_backend.structure.repair import Step
from cython.cimports.libcpp.vector import vector


class Branch:
    """Decisions, and refutations of earlier ones. The filter may lag behind them.

    A refutation's justification is a set of decisions from `floor` on, which is where the current
    cluster begins. All that comes before is taken for granted: it follows from the separator.
    """

    steps: vector[Step]
    justifications: vector[vector[Word]]  # for each step; kept beyond them to save allocations
    culprits: vector[Word]
    free_slots: vector[cython.int]
    refuted_separator: cython.pointer[vector[cython.int]]  # if that, not a conflict, is the failure

    def __init__(self, domains: Filter) -> None:
        self.filter = domains
        self.slot_count = self.base = self.floor = self.decisions = 0

    def propagate(self) -> cython.bint:
        self.refuted_separator = cython.NULL
        while self.filter.depth - self.base < cython.cast(cython.int, self.steps.size()):
            if not self.filter.apply(self.steps[self.filter.depth - self.base].choice):
                return False
        return True

    def decide(self, choice: Choice) -> cython.int:
        if self.free_slots.empty():
            self.free_slots.push_back(self.slot_count)
            self.slot_count += 1
        self.steps.push_back(Step(choice, self.free_slots.back(), 0))
        self.free_slots.pop_back()
        if self.justifications.size() < self.steps.size():
            self.justifications.resize(self.steps.size())
        self.decisions += 1
        return 0

    def refute(self, choice: Choice) -> cython.int:
        """In place of a decision that has been taken out. The culprits justify it."""
        choice.relation ^= 1
        self.justifications[self.steps.size()].swap(self.culprits)
        self.steps.push_back(Step(choice, NONE, 0))
        return 0

    def refute_last_decision(self, last: cython.int) -> cython.bint:
        """The last in the current cluster, up to this step. False if there is none."""
        for index in range(last, self.floor - 1, -1):
            step = self.steps[index]
            if step.slot != NONE:
                self.cut(index)
                self.refute(step.choice)
                return True
        return False

    def cut(self, length: cython.int) -> cython.int:
        while cython.cast(cython.int, self.steps.size()) > length:
            if self.steps.back().slot != NONE:
                self.free_slots.push_back(self.steps.back().slot)
            self.steps.pop_back()
        return self.filter.undo(self.base + length)

    def commit(self) -> cython.int:
        """Take all that the filter holds for granted, and begin anew."""
        self.steps.clear()
        self.free_slots.clear()
        self.slot_count = self.floor = 0
        self.base = self.filter.depth
        return 0

    def find_culprits(self) -> cython.int:
        """The decisions from which the failure follows."""
        self.filter.blamed.clear()
        if self.refuted_separator:
            self.filter.blame_values(self.refuted_separator, self.base + self.floor)
        else:
            self.filter.blame_conflict(self.base + self.floor)
        self.culprits.assign((self.slot_count >> 6) + 1, 0)
        culprits = self.culprits.data()
        for depth in self.filter.blamed:
            slot = self.steps[depth - self.base].slot
            if slot != NONE:
                culprits[slot >> 6] |= bit(slot)
            else:
                justification = cython.address(self.justifications[depth - self.base])
                for word in range(justification.size()):
                    culprits[word] |= justification[0][word]
        return 0


class Repair:
    """Chronological backtracking: refutes the last decision."""

    backjumps: Value

    def repair(self, branch: Branch) -> cython.bint:
        """False if no decision of the current cluster can be at fault."""
        return branch.refute_last_decision(branch.steps.size() - 1)


@cython.final
@cython.cclass
class SeparatorJumping(Repair):
    """Chronological, but a nogood takes it back to where its separator was complete.

    In a dense cluster nearly every decision is a culprit, and finding them is a third of the time.
    """

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def repair(self, branch: Branch) -> cython.bint:
        last: cython.int = branch.steps.size() - 1
        if branch.refuted_separator:
            branch.filter.blamed.clear()
            branch.filter.blame_values(branch.refuted_separator, branch.base + branch.floor)
            fixed_at: cython.int = NONE
            for depth in branch.filter.blamed:
                fixed_at = max(fixed_at, depth - branch.base)
            self.backjumps += fixed_at < last
            last = fixed_at
        return branch.refute_last_decision(last)


@cython.final
@cython.cclass
class Backjumping(Repair):
    """Refutes the last culprit, and drops all that came after it (Prosser's CBJ)."""

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def repair(self, branch: Branch) -> cython.bint:
        branch.find_culprits()
        has_jumped: cython.bint = False
        for index in range(cython.cast(cython.int, branch.steps.size()) - 1, branch.floor - 1, -1):
            step = branch.steps[index]
            if step.slot != NONE and has(cython.address(branch.culprits), step.slot):
                branch.culprits[step.slot >> 6] ^= bit(step.slot)
                branch.cut(index)
                branch.refute(step.choice)
                self.backjumps += has_jumped
                return True
            has_jumped |= step.slot != NONE
        return False


@cython.final
@cython.cclass
class MinDestroy(Repair):
    """Decision repair: takes out the culprit on which the fewest removals rest, and only that.

    The refutation that replaces it counts for all of those. So what took long to find is kept, and
    a circle of repairs becomes ever dearer.
    """

    losses: vector[cython.double]  # for each slot
    random_state: Word

    def __init__(self, seed: int) -> None:
        self.random_state = seed

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def repair(self, branch: Branch) -> cython.bint:
        branch.find_culprits()
        branch.filter.engine.clock.tick(min(branch.steps.size() - branch.floor, 1 << 20))
        index = self.cheapest_culprit(branch)
        if index == NONE:
            return False
        culprit = branch.steps[index]
        branch.culprits[culprit.slot >> 6] ^= bit(culprit.slot)
        self.take_out(branch, culprit)
        branch.refute(culprit.choice)
        cython.address(branch.steps.back()).worth = self.losses[culprit.slot]
        return True

    @cython.cfunc
    def cheapest_culprit(self, branch: Branch) -> cython.int:
        state = cython.address(self.random_state)
        self.losses.assign(branch.slot_count, 0)
        best: cython.int = NONE
        least = 0.0
        ties: Word = 0
        # Backward, since a refutation comes after the decisions that it rests on.
        for index in range(cython.cast(cython.int, branch.steps.size()) - 1, branch.floor - 1, -1):
            slot = branch.steps[index].slot
            if slot == NONE:
                justification = cython.address(branch.justifications[index])
                for word in range(justification.size()):
                    rest = justification[0][word] & branch.culprits[word]
                    while rest:
                        self.losses[64 * word + lowest_bit(rest)] += branch.steps[index].worth
                        rest &= rest - 1
            elif has(cython.address(branch.culprits), slot):
                self.losses[slot] += 1 + branch.filter.removals(branch.base + index)
                loss = self.losses[slot]
                if best == NONE or loss < least:
                    best, least, ties = index, loss, 1
                elif loss == least:
                    ties += 1
                    best = index if random_below(state, ties) == 0 else best
        return best

    @cython.cfunc
    def take_out(self, branch: Branch, culprit: Step) -> cython.int:
        """Drop it and the refutations that rest on it. The filter applies the later steps again."""
        kept = branch.floor
        for index in range(branch.floor, cython.cast(cython.int, branch.steps.size())):
            step = branch.steps[index]
            justification = cython.address(branch.justifications[index])
            if step.slot != NONE:
                is_dropped = step.slot == culprit.slot
            elif has(justification, culprit.slot):
                is_dropped = True
            else:
                # Or else the refutations on a wide domain would pile up, one for each value.
                is_dropped = is_weaker_bound(step.choice, culprit.choice) and is_subset(
                    cython.address(branch.culprits), justification
                )
            if not is_dropped:
                branch.steps[kept] = step
                branch.justifications[kept].swap(justification[0])
                kept += 1
            elif kept == index:
                branch.filter.undo(branch.base + index)
        branch.steps.resize(kept)
        branch.free_slots.push_back(culprit.slot)
        return 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def has(slots: cython.pointer[vector[Word]], slot: cython.size_t) -> cython.bint:
    return slot >> 6 < slots.size() and slots[0][slot >> 6] & bit(slot) != 0


@cython.cfunc
@cython.exceptval(check=False)
def is_subset(
    slots: cython.pointer[vector[Word]], others: cython.pointer[vector[Word]]
) -> cython.bint:
    for word in range(slots.size()):
        if slots[0][word] & ~(others[0][word] if word < others.size() else 0):
            return False
    return True


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def is_weaker_bound(choice: Choice, refuted: Choice) -> cython.bint:
    """Whether the choice is a bound that follows from the negation of the other."""
    if choice.vertex != refuted.vertex or choice.relation != refuted.relation ^ 1:
        return False
    if choice.relation == AT_MOST:
        return choice.value >= refuted.value
    return choice.relation == ABOVE and choice.value <= refuted.value
