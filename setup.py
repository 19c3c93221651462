"""Compiles the modules that import Cython. Everything else about the package is in pyproject.toml.

PYFZN_BUILD=checked adds bounds checks to every vector; PYFZN_BUILD=sanitized also adds the address
and undefined-behaviour sanitizers; PYFZN_BUILD=fuzzing also reports coverage to tools/fuzzing.
Rebuild with --force after changing it.
"""

import gc
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
FLAGS = {
    "release": ["-g0"],
    "checked": ["-O1", "-g0", "-D_GLIBCXX_ASSERTIONS"],
    "sanitized": ["-O1", "-g", "-D_GLIBCXX_ASSERTIONS", *SANITIZERS],
}
FLAGS["fuzzing"] = [*FLAGS["sanitized"], "-fsanitize-coverage=trace-pc"]
# Outward rounding counts on each operation being rounded once, so none may be fused with another.
COMMON_FLAGS = ["-std=c++17", "-fwrapv", "-ffp-contract=off", "-w"]
# The optimiser takes most of a build, and most of that in code that calls Python or runs once.
INNER_LOOPS = (
    "engine/",
    "propagators/",
    "search/tree/",
    "search/branching/activity",
    "search/choices/pricing",
    "search/choices/swapping",
)
PREPARATION = (
    *("diagnosis/", "indexicals/", "model/editing", "model/reading", "posting/rows/"),
    *(f"search/local/{name}" for name in ("formulas", "layout", "rules")),
    *(f"search/{name}" for name in ("declared", "problem", "reading")),
    *("flatzinc/json", "relaxation/cuts/pool", "relaxation/reaches", "relaxation/surrogate"),
    *("structure/posted", "structure/tables"),
)
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "auto_pickle": False,
    "binding": False,
    "cdivision": True,
    "infer_types": True,
    "emit_code_comments": False,
}


def extensions() -> list[Extension]:
    mode = os.environ.get("PYFZN_BUILD", "release")
    if mode not in FLAGS:
        sys.exit(f"PYFZN_BUILD must be one of {', '.join(FLAGS)}, not {mode!r}")
    return [
        Extension(
            ".".join(path.with_suffix("").parts),
            [path.as_posix()],
            language="c++",
            include_dirs=["fzn_backend/engine"],
            extra_compile_args=[*COMMON_FLAGS, optimisation(path), *FLAGS[mode]],
            extra_link_args=[flag for flag in FLAGS[mode] if flag in SANITIZERS],
        )
        for path in sorted(Path("fzn_backend").rglob("*.py"))
        if any(line.startswith(("import cython", "from cython")) for line in lines_of(path))
    ]


def optimisation(path: Path) -> str:
    name = path.relative_to("fzn_backend").as_posix()
    return (
        "-O3" if name.startswith(INNER_LOOPS) else "-O1" if name.startswith(PREPARATION) else "-O2"
    )


def lines_of(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").splitlines()


if __name__ == "__main__":
    if sys.platform == "win32":
        sys.exit("pyfzn needs Linux or macOS. On Windows, install it inside WSL.")
    gc.set_threshold(1_000_000)  # Cython makes a great many objects, and keeps them.
    cores = os.cpu_count() or 1
    modules, commands = extensions(), {}
    # Only a build needs the modules translated.
    if not {"sdist", "egg_info", "dist_info", "--skip-build"} & set(sys.argv):
        sys.path.insert(0, str(Path(__file__).parent))
        from tools.building.compilation import QuickBuild
        from tools.building.translation import translate

        translate([module.sources[0] for module in modules], DIRECTIVES, cores)
        modules = cythonize(modules, compiler_directives=DIRECTIVES, nthreads=cores, quiet=True)
        commands["build_ext"] = QuickBuild
    setup(ext_modules=modules, cmdclass=commands, options={"build_ext": {"parallel": cores}})
