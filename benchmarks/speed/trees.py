"""Problems on which every correct solver without learning explores the same tree."""

from dataclasses import dataclass
from pathlib import Path

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.process import supervise

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Tree:
    data: str
    solutions: int


# Sized so that Gecode takes one to two seconds.
TREES = {
    "queens": Tree("n=27;", 20),
    "golomb": Tree("n=11;limit=64;", 1),
    "magic_square": Tree("n=5;", 400),
}


def compile_tree(name: str) -> str:
    """FlatZinc of the standard builtins and a native all_different."""
    command = [
        *("minizinc", "--solver", str(_HERE / "library" / "keep_all_different.msc")),
        *("--compile", "--no-output-ozn", "--output-fzn-to-stdout"),
        *("-D", TREES[name].data, str(_HERE / "models" / f"{name}.mzn")),
    ]
    lines: list[str] = []
    outcome = supervise(command, lambda line, _: lines.append(line), seconds=60)
    if outcome.exit_code != 0:
        raise BenchmarkError(f"cannot compile the model {name}: {outcome.error_output}")
    return "".join(lines)


def in_gecode_dialect(flatzinc: str) -> str:
    # Gecode 6.2 knows value propagation only as `val`, and uses bounds consistency otherwise.
    flatzinc = flatzinc.replace("value_propagation", "val")
    return flatzinc.replace("fzn_all_different_int", "all_different_int")
