"""Compiles the modules that import Cython. Everything else about the package is in pyproject.toml.

PYFZN_BUILD=checked adds bounds checks to every vector; PYFZN_BUILD=sanitized also adds the address
and undefined-behaviour sanitizers; PYFZN_BUILD=fuzzing also reports coverage to tools/fuzzing.
Rebuild with --force after changing it.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
FLAGS = {
    "release": ["-O3", "-g0"],
    "checked": ["-O1", "-g0", "-D_GLIBCXX_ASSERTIONS"],
    "sanitized": ["-O1", "-g", "-D_GLIBCXX_ASSERTIONS", *SANITIZERS],
}
FLAGS["fuzzing"] = [*FLAGS["sanitized"], "-fsanitize-coverage=trace-pc"]
# Outward rounding counts on each operation being rounded once, so none may be fused with another.
FLOAT_MODULES = (
    "fzn_backend.model.floats",
    "fzn_backend.propagators.floats.intervals",
    "fzn_backend.relaxation.rounding",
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
            extra_compile_args=["-std=c++17", "-fwrapv", "-w", *FLAGS[mode], *float_flags(path)],
            extra_link_args=[flag for flag in FLAGS[mode] if flag in SANITIZERS],
        )
        for path in sorted(Path("fzn_backend").rglob("*.py"))
        if any(line.startswith(("import cython", "from cython")) for line in lines_of(path))
    ]


def float_flags(path: Path) -> list[str]:
    imports = tuple(f"from cython.cimports.{module} " for module in FLOAT_MODULES)
    return ["-ffp-contract=off"] * any(line.startswith(imports) for line in lines_of(path))


def lines_of(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").splitlines()


if __name__ == "__main__":
    if sys.platform == "win32":
        sys.exit("pyfzn needs Linux or macOS. On Windows, install it inside WSL.")
    cores = os.cpu_count() or 1
    # Translating takes minutes, and only a build needs it.
    modules = extensions()
    if not {"sdist", "egg_info", "dist_info"} & set(sys.argv):
        modules = cythonize(modules, compiler_directives=DIRECTIVES, nthreads=cores, quiet=True)
    setup(
        ext_modules=modules,
        options={"build_ext": {"parallel": cores}},
    )
