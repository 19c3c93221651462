"""Whether a propagator is monotone, correct and checking (section 6.1 of the paper).

Each property is the absence of a counter-example, which Z3 looks for over all integers, for every
combination of array lengths up to a limit.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import z3

from fzn_backend.indexicals.analysis.monotonicity import is_monotone
from fzn_backend.indexicals.language.rules import Constraint
from fzn_backend.indexicals.proofs.encoding import Encoding, Inexpressible
from fzn_backend.indexicals.proofs.instances import Instance
from fzn_backend.indexicals.proofs.terms import Term, every, negated

PROVED, BOUNDED, UNKNOWN, REFUTED = range(4)  # from best to worst

# Z3's own count of work, which load does not affect. It misses some, hence the time limit.
_EFFORT = 5_000_000
_MILLISECONDS = 20_000
# On products, success depends much on Z3's random choices.
_ATTEMPTS = 4


class Verdict(NamedTuple):
    status: int
    text: str


def verdicts(constraint: Constraint, label: str, length: int) -> dict[str, Verdict]:
    if constraint.is_meta:
        verdict = Verdict(
            UNKNOWN, "unknown: it takes constraints, so check a definition that uses it"
        )
        return dict.fromkeys(("monotone", "correct", "checking"), verdict)
    prover = _Prover(constraint, label, length)
    on_solutions = prover.search(0, prover.rejects_solution, "it rejects a solution")
    if all(map(is_monotone, constraint.propagators[label])):
        monotone, correct = Verdict(PROVED, "proved"), on_solutions
    else:
        cause = "it keeps the assignment in the store, but not in the wider one"
        monotone = prover.search(2, prover.loses_pruning, cause)
        correct = on_solutions
        if correct.status != REFUTED:
            correct = prover.search(
                1, prover.removes_solution, "it removes a solution from the store"
            )
    complete = prover.search(0, prover.accepts_violation, "it accepts what the checker rejects")
    return {"monotone": monotone, "correct": correct, "checking": max(on_solutions, complete)}


class _Prover:
    def __init__(self, constraint: Constraint, label: str, length: int) -> None:
        self._constraint, self._length = constraint, length
        self._rules = constraint.propagators[label]

    def rejects_solution(self, case: Instance) -> Term:
        return self._differ(self._holds(case), lambda: self._keeps(case, case.assignment))

    def accepts_violation(self, case: Instance) -> Term:
        return self._differ(self._keeps(case, case.assignment), lambda: self._holds(case))

    def removes_solution(self, case: Instance) -> Term:
        return self._differ(self._holds(case), lambda: self._keeps(case, case.store))

    def loses_pruning(self, case: Instance) -> Term:
        return self._differ(
            self._keeps(case, case.store), lambda: self._keeps(case, case.wider_store)
        )

    def search(self, depth: int, fault: Callable[[Instance], Term], cause: str) -> Verdict:
        """`depth` is the number of stores that the fault involves."""
        parameters = self._constraint.parameters
        choices = [range(self._length + 1) if each.is_array else [1] for each in parameters]
        verdict = Verdict(PROVED, "proved")
        if any(each.is_array for each in parameters):
            verdict = Verdict(BOUNDED, f"proved for arrays up to length {self._length}")
        for lengths in sorted(product(*choices), key=sum):
            answer, example = self._ask(Instance(parameters, list(lengths), False), depth, fault)
            if answer == z3.unsat:
                continue
            small, readable = self._ask(Instance(parameters, list(lengths), True), depth, fault)
            if z3.sat in (answer, small):
                return Verdict(
                    REFUTED, f"refuted, as {cause}: {readable if small == z3.sat else example}"
                )
            verdict = Verdict(UNKNOWN, f"unknown: {example}")
        return verdict

    def _ask(
        self, case: Instance, depth: int, fault: Callable[[Instance], Term]
    ) -> tuple[object, str]:
        try:
            formula = fault(case)
        except Inexpressible:
            return z3.unknown, "it counts or adds over a set of any size"
        if formula is False:
            return z3.unsat, ""
        for seed in range(_ATTEMPTS):
            solver = z3.SimpleSolver()
            # Z3 would take Ctrl-C for a reason to give up this one question.
            solver.set(rlimit=_EFFORT, timeout=_MILLISECONDS, random_seed=seed, ctrl_c=False)
            solver.add(formula, *(one for layer in case.conditions[: depth + 1] for one in layer))
            if (answer := solver.check()) != z3.unknown:
                break
        return answer, case.example(solver.model(), depth) if answer == z3.sat else "Z3 gave up"

    def _holds(self, case: Instance) -> Term:
        return case.assignment.truth(self._constraint.checker, {})

    def _keeps(self, case: Instance, store: Encoding) -> Term:
        return every(store.keeps(rule, case.assignment, {}) for rule in self._rules)

    @staticmethod
    def _differ(first: Term, second: Callable[[], Term]) -> Term:
        """The first holds and the second, which is built only if needed, does not."""
        return False if first is False else every([first, negated(second())])
