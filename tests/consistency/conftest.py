import pytest

from fzn_backend import enforce_consistency


@pytest.fixture
def enforce(tmp_path):
    """Like `enforce_consistency`, for the text of a model."""

    def on_text(text, algorithm, suffix=".fzn", **options):
        path = tmp_path / f"model{suffix}"
        path.write_text(text, encoding="utf-8")
        return enforce_consistency(path, algorithm, **options)

    return on_text
