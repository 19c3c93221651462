"""The manual's links resolve, and its flag reference is current."""

import re

from tests.support.commands import ROOT
from tools import flag_reference

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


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
