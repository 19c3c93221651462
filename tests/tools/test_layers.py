"""The check on imports sees every way to reach upward, and the documented layers are its own."""

import pytest

from tools import layers


def faults(root, name, text):
    path = root / "fzn_backend" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return layers.violations(root)


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("py", "import fzn_backend.{}.a"),
        ("py", "from fzn_backend import {}"),
        ("py", "from ..{} import a"),
        ("py", "def f():\n    from fzn_backend.{}.a import b"),
        ("py", "if TYPE_CHECKING:\n    from fzn_backend.{}.a import b"),
        ("py", "from cython.cimports.fzn_backend.{}.a import b"),
        ("py", "__import__(f'fzn_backend.{}.{{name}}')"),
        ("pxd", "from fzn_backend.{}.a cimport (\n    b,\n)\ncdef int c"),
        ("pxd", "cimport fzn_backend.{}.a"),
    ],
)
def test_only_a_lower_layer_may_be_imported(tmp_path, suffix, text):
    name = f"structure/module.{suffix}"
    assert faults(tmp_path, name, text.format("engine")) == []
    for package in ("solving", "portfolio"):
        (fault,) = faults(tmp_path, name, text.format(package))
        assert fault.endswith(f"structure may not import fzn_backend.{package}")


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("search/tree/a.py", "import fzn_backend.search.modes.b", "tree may not import"),
        ("check/a.py", "import fzn_backend.common.errors", "check may not import"),
        ("consistency/a.py", "import fzn_backend.engine.store", "consistency may not import"),
        ("engine/a.py", "from fzn_backend import solve_text", "engine may not import"),
        ("loose.py", "", "loose has no layer"),
    ],
)
def test_other_faults(tmp_path, name, text, fault):
    (found,) = faults(tmp_path, name, text)
    assert fault in found


def test_the_picture_shows_the_layers_and_each_part_exists():
    assert layers.picture() in layers.PAGE.read_text(encoding="utf-8")
    for package, rows in layers.LAYERS.items():
        present = {path.stem for path in layers.ROOT.joinpath(*package.split(".")).iterdir()}
        assert set(" ".join(rows).split()) <= present
