"""`fzn-pyfzn --profile` on a MiniZinc model, which MiniZinc then compiles and passes back."""

import json
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from fzn_backend.common.options import Options
from fzn_backend.minizinc.flags import solver_flags
from fzn_backend.minizinc.program import MINIZINC_MISSING, find_minizinc
from fzn_backend.minizinc.registration import configuration


def profile_model(files: list[str], options: Options) -> int:
    """Returns the exit status."""
    minizinc = find_minizinc()
    if minizinc is None:
        print(f"{files[0]}: {MINIZINC_MISSING}", file=sys.stderr)
        return 1
    with tempfile.TemporaryDirectory() as folder:
        solver = Path(folder, "solver.msc")
        # MiniZinc would prefer a registered solver of the same id.
        settings = configuration() | {"id": "org.pyfzn.profiling"}
        settings["executable"] = [settings["executable"], *solver_flags(options)]
        solver.write_text(json.dumps(settings, ensure_ascii=False), encoding="utf-8")
        paths = ["--keep-paths", "--output-paths-to-file", str(Path(folder, "paths"))]
        command = [minizinc, "--solver", str(solver), *paths, *files]
        with subprocess.Popen(command) as process:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda received, _: process.send_signal(received))
        return process.returncode
