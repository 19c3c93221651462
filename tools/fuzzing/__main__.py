"""Builds the readers with sanitizers and coverage in build/fuzzing, and feeds them. Needs GCC."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

from tools.fuzzing.mutation import SUFFIXES

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "build" / "fuzzing"
MODULES = (
    "__init__",
    "common/errors",
    "engine/clock",
    "model/model",
    "model/values",
    "flatzinc/*",
    "minizinc/advice",
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.fuzzing", description=__doc__)
    parser.add_argument("form", choices=SUFFIXES)
    parser.add_argument("seconds", help="of processor time")
    arguments = parser.parse_args()
    build()
    libraries = [
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    environment = os.environ | {
        "LD_PRELOAD": " ".join([*libraries, "./coverage.so"]),
        "ASAN_OPTIONS": "detect_leaks=0",
        "PYTHONMALLOC": "malloc",  # so that a read past the source is caught
        "PYTHONPATH": str(ROOT),
    }
    command = [sys.executable, "-m", "tools.fuzzing.loop", arguments.form, arguments.seconds]
    code = subprocess.call(command, cwd=FOLDER, env=environment)
    if code:
        print(f"The input that failed is {FOLDER / 'last_input'}")
    return code


def build() -> None:
    package = ROOT / "fzn_backend"
    patterns = ["*/*.pxd", "*/*.h", "*/__init__.py", *(f"{module}.py" for module in MODULES)]
    for path in (path for pattern in patterns for path in package.glob(pattern)):
        target = FOLDER / path.relative_to(ROOT)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, target)
    counter = Path(__file__).with_name("coverage.c")
    subprocess.check_call(["gcc", "-O2", "-shared", "-fPIC", counter, "-o", FOLDER / "coverage.so"])
    command = [sys.executable, str(ROOT / "setup.py"), "--quiet", "build_ext", "--inplace"]
    subprocess.check_call(command, cwd=FOLDER, env=os.environ | {"PYFZN_BUILD": "fuzzing"})


sys.exit(main())
