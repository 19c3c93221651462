"""The problems of the experiments: a model each, and data that depend only on size and seed."""

import json
import math
import re
from dataclasses import dataclass, replace
from itertools import combinations, product
from pathlib import Path
from random import Random

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.running.instances import Instance, digest_of

_MODELS = Path(__file__).with_name("models")
_SCORING_MODELS = Path(__file__).parents[1] / "models"


@dataclass(frozen=True)
class Problem:
    name: str
    models: tuple[Path, ...]
    data: dict[str, object]

    def instance(self, folder: Path) -> Instance:
        file = folder / f"{self.name}.json"
        file.write_text(json.dumps(self.data))
        files = (*self.models, file)
        return Instance(self.name, files, digest_of(files))

    def minimized(self) -> "Problem":
        models = (*self.models, _MODELS / "minimize.mzn")
        return replace(self, name=f"min-{self.name}", models=models)


def matching(problems: list[Problem], wanted: re.Pattern[str]) -> list[Problem]:
    chosen = [problem for problem in problems if wanted.search(problem.name)]
    if not chosen:
        raise BenchmarkError(f"no instance name matches {wanted.pattern!r}")
    return chosen


def bigleq(n: int) -> Problem:
    return _problem("bigleq", f"bigleq-{n}", n=n)


def queens(n: int) -> Problem:
    return _problem("queens", f"queens-{n}", n=n)


def langford(copies: int, n: int) -> Problem:
    return _problem("langford", f"langford-{copies}-{n}", copies=copies, n=n)


def ruler(limit: int, marks: int) -> Problem:
    return _problem("ruler", f"ruler-{limit}-{marks}", limit=limit, n=marks)


def series(n: int) -> Problem:
    return _problem("series", f"series-{n}", n=n)


def quasigroup(n: int, holes_per_line: int, seed: int, *, pairwise: bool) -> Problem:
    """A second square places the holes, so that every row and column has equally many."""
    random = Random(seed)
    square, mask = latin_square(n, random), latin_square(n, random)
    given = [
        [value if rank > holes_per_line else 0 for value, rank in zip(row, ranks, strict=True)]
        for row, ranks in zip(square, mask, strict=True)
    ]
    name = f"qwh-{n}-{n * holes_per_line}-{seed}-{'pairs' if pairwise else 'global'}"
    return _problem("quasigroup", name, n=n, pairwise=pairwise, given=given)


def random_binary(n: int, values: int, percent: int, seed: int) -> Problem:
    """Each constraint forbids that percentage of pairs, and about one solution is expected."""
    random = Random(seed)
    looseness = 1 - percent / 100
    count = round(n * math.log(values) / -math.log(looseness))
    scopes = random.choices(list(combinations(range(1, n + 1), 2)), k=count)
    pairs = list(product(range(1, values + 1), repeat=2))
    allowed = [sorted(random.sample(pairs, round(len(pairs) * looseness))) for _ in scopes]
    name = f"random-{n}-{values}-{percent}-{seed}"
    return _problem("random_binary", name, n=n, values=values, scope=scopes, allowed=allowed)


def job_shop(jobs: int, machines: int, longest: int, percent: int, seed: int) -> Problem:
    return _shop("job", jobs, machines, longest, percent, seed)


def open_shop(jobs: int, machines: int, longest: int, percent: int, seed: int) -> Problem:
    return _shop("open", jobs, machines, longest, percent, seed)


def tour(n: int, seed: int) -> Problem:
    random = Random(seed)
    east, north = ([random.randrange(100) for _ in range(n)] for _ in range(2))
    data = {"n": n, "east": east, "north": north}
    return Problem(f"min-tour-{n}-{seed}", (_SCORING_MODELS / "tour" / "tour.mzn",), data)


def knapsack(n: int, seed: int) -> Problem:
    random = Random(seed)
    value, *size = ([random.randint(1, 60) for _ in range(n)] for _ in range(3))
    data = {"n": n, "value": value, "size": size, "capacity": [sum(row) // 2 for row in size]}
    model = _SCORING_MODELS / "knapsack" / "knapsack.mzn"
    return Problem(f"max-knapsack-{n}-{seed}", (model,), data)


def latin_square(n: int, random: Random) -> list[list[int]]:
    """Each row is a random matching of the columns with values that they still lack."""
    lacking = [random.sample(range(1, n + 1), n) for _ in range(n)]
    column_of: dict[int, int] = {}

    def augment(column: int, seen: set[int]) -> bool:
        for value in random.sample(lacking[column], len(lacking[column])):
            if value not in seen:
                seen.add(value)
                if value not in column_of or augment(column_of[value], seen):
                    column_of[value] = column
                    return True
        return False

    rows = []
    for _ in range(n):
        column_of.clear()
        for column in random.sample(range(n), n):
            augment(column, set())
        rows.append(sorted(column_of, key=column_of.__getitem__))
        for value, column in column_of.items():
            lacking[column].remove(value)
    return rows


def _shop(kind: str, jobs: int, machines: int, longest: int, percent: int, seed: int) -> Problem:
    """The deadline is that percentage of the work of the longest job or the busiest machine."""
    random = Random(seed)
    machine = [random.sample(range(1, machines + 1), machines) for _ in range(jobs)]
    duration = [[random.randint(1, longest) for _ in route] for route in machine]
    loads = [
        sum(times[route.index(number)] for route, times in zip(machine, duration, strict=True))
        for number in range(1, machines + 1)
    ]
    return _problem(
        "shop",
        f"{kind}-shop-{jobs}x{machines}-{longest}-{percent}-{seed}",
        open=kind == "open",
        limit=max(*loads, *map(sum, duration)) * percent // 100,
        jobs=jobs,
        machines=machines,
        machine=machine,
        duration=duration,
    )


def _problem(model: str, name: str, **data: object) -> Problem:
    return Problem(name, (_MODELS / f"{model}.mzn",), data)
