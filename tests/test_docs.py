"""The manual's links resolve, its flag reference is current, and its guide tells the truth."""

import re
import shlex
import shutil
import subprocess

from tests.support.commands import ROOT, minizinc, needs_minizinc
from tools import flag_reference

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SESSION = re.compile(r"^\$ (minizinc .*)\n((?s:.*?))^```", re.M)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def links(page):
    """Each local link as a path and an anchor."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if "://" not in target:
            name, _, anchor = target.partition("#")
            yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_resolve():
    broken = [
        f"{page.name} -> {path}#{anchor}"
        for page in PAGES
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_every_page_and_picture_is_linked():
    files = {path for path in (ROOT / "docs").rglob("*") if path.suffix in (".md", ".svg", ".png")}
    assert files - {path for page in PAGES for path, _ in links(page) if path != page} == set()


def test_the_flag_reference_is_current():
    advice = "run python -m tools.flag_reference"
    assert flag_reference.PAGE.read_text("utf-8") == flag_reference.page_text(), advice


@needs_minizinc
def test_the_minizinc_commands_print_what_is_shown(tmp_path):
    """Three dots stand for any text. Lines with times, and the values of statistics, vary."""
    minizinc(tmp_path, "")  # This registers the checkout.
    sessions = [session for page in PAGES for session in SESSION.findall(page.read_text("utf-8"))]
    assert len(sessions) >= 6
    for command, shown in sessions:
        run = subprocess.run(
            [shutil.which("minizinc"), *shlex.split(command)[1:]],
            cwd=ROOT,
            env={"HOME": str(tmp_path), "MZN_SOLVER_PATH": str(tmp_path), "PATH": str(tmp_path)},
            capture_output=True,
            text=True,
            timeout=60,
            check=True,
        )
        for line in re.sub(r"(mzn-stat: \w+=).*", r"\1...", shown).splitlines():
            if not re.search(r"\d\.\d", line):
                pattern = ".*".join(map(re.escape, line.split("...")))
                assert re.search(f"^{pattern}$", run.stdout + run.stderr, re.M), (command, line)
