"""The guide's examples are recognised as it says."""

import pytest

from tests.library.compilers import flatzinc_of, installed
from tests.support.commands import ROOT
from tests.support.specialists import Outcome


@pytest.mark.parametrize(
    ("page", "example", "mode"),
    [
        ("routing", "deliveries", "routes"),
        ("scheduling", "joinery", "schedules"),
        ("rostering", "ward", "choices"),
    ],
)
def test_the_page_shows_the_model_and_its_line(page, example, mode):
    model = (ROOT / "share" / "examples" / f"{example}.mzn").read_text()
    text = (ROOT / "docs" / "guide" / f"{page}.md").read_text()
    outcome = Outcome(flatzinc_of(installed({"model": model})["model"]), mode, 50, most=1)
    assert outcome.finders == [mode]
    assert f"```text\n% {outcome.notes[0]}\n```" in text
    assert text.partition("```minizinc\n")[2].partition("```")[0] in model
