"""Checks that imports point down the layers: `python -m tools.layers`. With `--draw`, redraws them.

Every mention of a module counts: an import inside a function or for type checking, a cimport, and
a name in a string, which may be imported later.
"""

import argparse
import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "internals" / "architecture.md"

# For each package, its parts from the top down. A part may import only from lower rows.
LAYERS = {
    "fzn_backend": (
        "cli api",
        "diagnosis bench",
        "solving consistency",
        "structure portfolio indexicals symmetry",
        "search",
        "smooth",
        "lowering presolve posting grid",
        "relaxation",
        "propagators flatzinc revision",
        "minizinc",
        "model",
        "engine",
        "check",
        "external",
        "common",
    ),
    "fzn_backend.search": (
        "scripted",
        "driver floats",
        "policy outside precision",
        "modes",
        "recognition",
        "branching local routes schedules choices polishing",
        "reading resources sequences",
        "tree annotations",
        "problem restarts declared allocator",
        "tuning",
    ),
}
# The textbook algorithms stand on the checker, and neither shares code with the solver.
LIMITS = {
    "fzn_backend.consistency": ("check", "common", "minizinc"),
    "fzn_backend.check": ("external",),
}

_WIDTH = 60
_MODULE = re.compile(r"(?:cython\.cimports\.)?(fzn_backend(?:\.\w+)+)")
_CIMPORT = re.compile(r"^\s*(from .* |)cimport .*", re.MULTILINE)
_PICTURE = re.compile(r"(?<=```layers\n).*?(?=```)", re.DOTALL)


def violations(root: Path) -> list[str]:
    found = []
    for path in sorted((root / "fzn_backend").rglob("*")):
        if path.suffix in (".py", ".pxd"):
            place = path.relative_to(root)
            importer = ".".join(place.with_suffix("").parts)
            found += [f"{place}: {fault}" for fault in _faults(importer, path)]
    return list(dict.fromkeys(found))


def picture() -> str:
    lines = []
    for package, rows in LAYERS.items():
        rule = "─" * _WIDTH
        lines += [package.replace(".", "/"), f"┌{rule}┐"]
        for row in rows:
            lines += ["│" + "   │   ".join(row.split()).center(_WIDTH) + "│", f"├{rule}┤"]
        lines[-1] = f"└{rule}┘"
    return "\n".join([*lines, ""])


def _faults(importer: str, path: Path) -> Iterator[str]:
    modules = [match[1] for name in _names(importer, path) if (match := _MODULE.match(name))]
    for package, rows in LAYERS.items():
        depths = {part: depth for depth, row in enumerate(rows) for part in row.split()}
        own = _part(importer, package)
        if own is None or own == "__init__":
            continue
        if own not in depths:
            yield f"{package}.{own} has no layer in tools/layers.py"
            continue
        allowed = LIMITS.get(f"{package}.{own}", depths)
        for module in modules:
            part = _part(module, package)
            if part in (None, own, "__version__"):
                continue
            if part not in allowed or depths[part] <= depths[own]:
                yield f"{own} may not import {package}.{part}"


def _part(module: str, package: str) -> str | None:
    """The part of the package that holds the module, if one does."""
    return module[len(package) + 1 :].split(".")[0] if module.startswith(f"{package}.") else None


def _names(importer: str, path: Path) -> Iterator[str]:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".pxd":
        # The names in brackets are never modules, and the rest is Python but for one letter.
        lines = (match[0].strip().replace("(", "_ #") for match in _CIMPORT.finditer(text))
        text = "\n".join(lines).replace("cimport ", "import ")
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = importer.split(".")[: -node.level] if node.level else []
            base = ".".join(filter(None, [*above, node.module]))
            yield from (f"{base}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.layers", description=__doc__)
    parser.add_argument("--draw", action="store_true", help=f"redraw the picture in {PAGE.name}")
    page = PAGE.read_text(encoding="utf-8")
    if parser.parse_args().draw:
        page = _PICTURE.sub(picture(), page)
        PAGE.write_text(page, encoding="utf-8")
    faults = violations(ROOT)
    if _PICTURE.findall(page) != [picture()]:
        faults.append(f"{PAGE.relative_to(ROOT)}: the picture is not of these layers; use --draw")
    print("\n".join(faults) or "Every import points down.")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
