"""Make the running virtual environment use this checkout, and install its dependencies.

`pip install -e .` does the same, but compiles everything in a temporary folder, so that the first
incremental build would have to compile it all again.
"""

import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# A plain "#!" line cannot hold a path with spaces. This one is both shell and Python.
LAUNCHER = """#!/bin/sh
'''exec' "{python}" "$0" "$@"
' '''
"""


def main(extras: list[str]) -> None:
    if sys.prefix == sys.base_prefix:
        sys.exit("link_checkout.py must be run by the Python of a virtual environment")
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    project = settings["project"]
    requirements = [*settings["build-system"]["requires"], *project["dependencies"]]
    for extra in extras:
        requirements += project["optional-dependencies"][extra]
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*install, *requirements]):
        sys.exit("pip could not install the dependencies")
    Path(sysconfig.get_path("purelib"), "pyfzn.pth").write_text(f"{ROOT}\n")
    for name, target in project["scripts"].items():
        write_script(Path(sysconfig.get_path("scripts"), name), *target.split(":"))


def write_script(path: Path, module: str, function: str) -> None:
    python = sys.executable
    plain = " " not in python and len(python) < 120
    header = f"#!{python}\n" if plain else LAUNCHER.format(python=python)
    path.write_text(
        f"{header}import sys\nfrom {module} import {function}\nsys.exit({function}())\n"
    )
    path.chmod(0o755)


if __name__ == "__main__":
    main(sys.argv[1:])
