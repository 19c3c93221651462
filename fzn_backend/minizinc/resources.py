"""Where the installed files are: the MiniZinc library, the configuration and the executable."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


class InstallationError(Exception):
    """Something that pyfzn needs is not on this machine, or not where it should be."""


def data_folder() -> Path:
    """Return the folder that holds `mznlib/` and `share/`.

    In a checkout it is the root. A wheel puts it in `share/pyfzn` under the installation's prefix,
    which lies above the package at a depth that depends on the system.
    """
    for folder in (_PACKAGE.parent, *(above / "share" / "pyfzn" for above in _PACKAGE.parents)):
        if (folder / "share" / "pyfzn.msc").is_file():
            return folder
    raise InstallationError(f"share/pyfzn is not installed above {_PACKAGE}; reinstall pyfzn")


def solver_executable() -> Path:
    """Return the `fzn-pyfzn` of this environment, which need not be activated."""
    folders = [
        os.path.dirname(os.path.realpath(sys.argv[0])),
        sysconfig.get_path("scripts"),
        sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user")),
    ]
    found = shutil.which("fzn-pyfzn", path=os.pathsep.join(folders))
    if found is None:
        raise InstallationError(
            f"fzn-pyfzn is not in {folders[1]}; install pyfzn with pip, or run `make build`"
        )
    return Path(found).absolute()
