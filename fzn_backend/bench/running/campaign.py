"""Runs and checks whatever a results file still lacks."""

import shlex
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tqdm import tqdm

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.results import Check, Results, Run, appending
from fzn_backend.bench.running.checking import check, checkers_for, recall, remember
from fzn_backend.bench.running.instances import Instance
from fzn_backend.bench.running.pool import Job, Pool
from fzn_backend.bench.running.solvers import Solver
from fzn_backend.bench.running.solving import solve
from fzn_backend.bench.running.transcript import Limits


@dataclass(frozen=True)
class Campaign:
    instances: Sequence[Instance]
    solvers: Sequence[Solver]
    limits: Limits
    # "last", "all" or "none"
    solutions_to_check: str
    checkers: Sequence[Solver]
    check_limits: Limits
    # The last argument says whether to keep every solution.
    solve: Callable[[Solver, Instance, Limits, bool], Run] = solve

    def pairs(self) -> Iterator[tuple[Instance, Solver]]:
        """Instance by instance, with the solvers taking turns to go first."""
        for number, instance in enumerate(self.instances):
            for offset in range(len(self.solvers)):
                yield instance, self.solvers[(number + offset) % len(self.solvers)]


def run_campaign(campaign: Campaign, path: Path, pool: Pool) -> None:
    instances = {instance.name: instance for instance in campaign.instances}
    solvers = {solver.label: solver for solver in campaign.solvers}
    with appending(path) as (results, append):
        _refuse_mixing(campaign, results, path)
        requested: set[str] = set()

        def request_checks(run: Run) -> None:
            if campaign.solutions_to_check == "none":
                return
            checkers = checkers_for(solvers[run.solver], campaign.checkers)
            for key, assignment in run.assignments().items():
                if key in requested or results.is_decided(key):
                    continue
                requested.add(key)
                if cached := recall(key):
                    append(cached)
                    continue
                instance = instances[run.instance]
                work = partial(check, instance, key, assignment, checkers, campaign.check_limits)
                pool.submit(Job(f"the check of {run.solver} on {run.instance}", work, urgent=True))

        done = 0
        for instance, solver in campaign.pairs():
            if recorded := results.runs.get((instance.name, solver.label)):
                done += 1
                request_checks(recorded)
            else:
                keep_all = campaign.solutions_to_check == "all"
                work = partial(campaign.solve, solver, instance, campaign.limits, keep_all)
                pool.submit(Job(f"{solver.label} on {instance.name}", work, solver.slots))

        lost = 0
        total = len(instances) * len(solvers)
        with tqdm(total=total, initial=done, unit="run", smoothing=0) as progress:
            for job, result in pool.finished():
                if isinstance(result, BaseException):
                    lost += 1
                    progress.write(f"{job.name} was not run: {result}", sys.stderr)
                    continue
                append(result)
                if isinstance(result, Check):
                    remember(result)
                else:
                    progress.update()
                    request_checks(result)
    if lost:
        raise BenchmarkError(f"{lost} jobs were not run; the same command tries them again")


def _refuse_mixing(campaign: Campaign, results: Results, path: Path) -> None:
    for label, count in Counter(solver.label for solver in campaign.solvers).items():
        if count > 1:
            raise BenchmarkError(f"{count} solvers have the label {label!r}; write LABEL=SOLVER")
    digests = {instance.name: instance.digest for instance in campaign.instances}
    commands = {solver.label: list(solver.command) for solver in campaign.solvers}
    for run in results.runs.values():
        if run.clock != campaign.limits.clock:
            clash = f"runs measured in {run.clock} time"
        elif Limits(run.time_limit_ms, run.memory_limit_mb, run.clock) != campaign.limits:
            clash = f"runs limited to {run.time_limit_ms / 1000:g} s and {run.memory_limit_mb} MB"
        elif commands.get(run.solver, run.command) != run.command:
            clash = f"the label {run.solver!r} for `{shlex.join(run.command)}`"
        elif digests.get(run.instance, run.digest) != run.digest:
            clash = f"runs on other contents of {run.instance}"
        else:
            continue
        raise BenchmarkError(f"{path} already holds {clash}; choose another results file")
