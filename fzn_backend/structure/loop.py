"""Generic Decision Repair: algorithm 1 of Blet, Ndiaye and Solnon, "Intégration d'une approche
structurale dans un cadre hybride pour la résolution de CSP"."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.structure.extension import COMPLETE, EXTENDED, Extension
from cython.cimports.fzn_backend.structure.repair import Repair

from fzn_backend.search.tree.tree import EXHAUSTED, PAUSED, SOLVED


@cython.final
@cython.cclass
class Loop:
    """Its three parts are the filter that propagates, the extension and the repair."""

    extension: Extension
    repair: Repair
    failures = cython.declare(Value, visibility="readonly")

    def __init__(self, extension: Extension, repair: Repair) -> None:
        self.extension = extension
        self.repair = repair

    def run(self, failure_limit: Value, work_limit: Value) -> int:
        """Search on, until an answer or one of the limits."""
        extension, branch = self.extension, self.extension.branch
        engine = branch.filter.engine
        failure_limit += self.failures
        work_limit += engine.work
        while self.failures < failure_limit and engine.work < work_limit:
            engine.work += 16
            engine.clock.tick(16)
            if branch.propagate():
                progress = extension.extend()
                if progress == COMPLETE:
                    return SOLVED
                if progress == EXTENDED:
                    continue
            self.failures += 1
            while not self.repair.repair(branch):
                if not extension.give_up():
                    return EXHAUSTED
        return PAUSED
