from functools import cache

import pytest

from fzn_backend.indexicals.descriptions import Descriptions
from fzn_backend.indexicals.language import reading
from fzn_backend.solving import stages
from tests.support import harness

_read_once = cache(reading.read_constraints)


@pytest.fixture(autouse=True)
def cache_folder(tmp_path_factory, monkeypatch):
    """One cache for the whole run, so that nothing is compiled twice."""
    folder = tmp_path_factory.getbasetemp() / "cache"
    monkeypatch.setenv("PYFZN_CACHE", str(folder))
    return folder / "indexicals"


@pytest.fixture
def install(monkeypatch, tmp_path_factory):
    """Make the solver, its checker and the harness know the constraints of a description."""
    monkeypatch.setattr(reading, "read_constraints", _read_once)

    def install(source, *, meaning=None, native=True):
        if native:
            monkeypatch.delenv("CXX", raising=False)
        else:
            monkeypatch.setenv("CXX", "no-such-compiler")
            monkeypatch.setenv("PYFZN_CACHE", str(tmp_path_factory.getbasetemp() / "no_compiler"))
        descriptions = Descriptions(source.encode(), "test.idx")
        monkeypatch.setattr(stages, "load_descriptions", lambda _options, _clock: descriptions)
        monkeypatch.setattr(harness, "meaning", lambda name: _form(meaning, name))
        return descriptions

    return install


def _form(holds, name):
    if name.endswith("_reif"):
        return lambda *arguments: holds(*arguments[:-1]) == arguments[-1]
    if name.endswith("_imp"):
        return lambda *arguments: holds(*arguments[:-1]) or not arguments[-1]
    return holds
