"""Tells someone who has given MiniZinc in place of FlatZinc what to run."""

import re
import shlex

_MINIZINC_ONLY = rb'(?m)(^|;)[ \t]*(include\s*"|output\s*\[|enum\s|constraint\s+forall\b)'


def with_minizinc_advice(message: str, source: bytes, path: str) -> str:
    """The message for a source that could not be read, with what to run if it is MiniZinc."""
    is_model = path.lower().endswith(".mzn")
    command = f"minizinc --solver pyfzn {shlex.quote(path) if is_model else 'model.mzn'}"
    advice = f"solve it with `{command}`, or add -c to that to get FlatZinc"
    if is_model:
        return f"{path}: error: this is MiniZinc, not FlatZinc; {advice}"
    if path.lower().endswith(".dzn"):
        command += f" {shlex.quote(path)}"
        return f"{path}: error: this is MiniZinc data, not FlatZinc; run `{command}`"
    if re.search(_MINIZINC_ONLY, source):
        return f"{message}\nThis looks like MiniZinc, not FlatZinc; {advice}."
    return message
