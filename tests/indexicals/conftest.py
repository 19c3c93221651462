import sys
from functools import cache
from types import SimpleNamespace

import pytest

from fzn_backend.check import loading
from fzn_backend.indexicals.descriptions import Descriptions
from fzn_backend.indexicals.language import reading
from fzn_backend.posting import poster
from tests import harness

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
    functions = SimpleNamespace(__spec__=None)
    monkeypatch.setitem(sys.modules, "fzn_backend.posting.described", functions)

    def install(source, *, meaning=None, native=True):
        if native:
            monkeypatch.delenv("CXX", raising=False)
        else:
            monkeypatch.setenv("CXX", "no-such-compiler")
            monkeypatch.setenv("PYFZN_CACHE", str(tmp_path_factory.getbasetemp() / "no_compiler"))
        descriptions = Descriptions(source.encode(), "test.idx")

        def rows_for(name):
            rows = descriptions.rows_for(name)
            for row in rows:
                if callable(row.function):
                    setattr(functions, name, row.function)
                    row.function = f"described.{name}"
            return rows

        monkeypatch.setattr(poster, "rows_for", rows_for)
        monkeypatch.setattr(loading, "look_up", descriptions.look_up)
        monkeypatch.setattr(harness, "meaning", lambda name: _form(meaning, name))
        return descriptions

    return install


def _form(holds, name):
    if name.endswith("_reif"):
        return lambda *arguments: holds(*arguments[:-1]) == arguments[-1]
    if name.endswith("_imp"):
        return lambda *arguments: holds(*arguments[:-1]) or not arguments[-1]
    return holds
