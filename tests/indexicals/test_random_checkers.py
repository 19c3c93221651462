import pytest

from fzn_backend.indexicals.language.reading import read_constraints
from tests.indexicals.library import THOROUGH, shape_of
from tests.indexicals.random_checkers import random_description
from tests.support.harness import check_constraint


@pytest.mark.parametrize("seed", range(300 if THOROUGH else 16))
def test_derived_tests_prune_and_explain_rightly(install, seed):
    source, meaning = random_description(seed)
    install(source, meaning=meaning, native=seed % 8 == 0)
    (constraint,) = read_constraints(source.encode(), "random.idx")
    check_constraint("r_reif", shape_of(constraint, controlled=True), seeds=range(seed, seed + 2))
