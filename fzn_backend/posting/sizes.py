"""Says when a global constraint is too large to have a literal for each of its terms and values.

Such a literal costs 300 bytes and more. A constraint that does without them reasons on bounds.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Wide, saturated
from cython.cimports.fzn_backend.engine.terms import Term, variable_of
from cython.cimports.fzn_backend.posting.builder import Builder

# Literals for this many values a term grow only with the number of terms, and are not counted.
FEW_VALUES = 128
LITERAL_LIMIT = 1 << 18


def missing_literals(builder: Builder, terms: list[int]) -> list[int]:
    """The number of values of each term that has no value literals yet."""
    counts = []
    term: Term
    for term in terms:
        if not builder.store.has_values(term):
            count: Wide = 0
            for span in builder.domain(variable_of(term)):
                count += cython.cast(Wide, span.upper) - span.lower + 1
            counts.append(saturated(count))
    return counts


def are_too_many(counts: list[int], allowance: int = 1) -> bool:
    """Each count is of the literals for one term. The allowance multiplies the limit."""
    return sum([count for count in counts if count > FEW_VALUES]) > allowance * LITERAL_LIMIT


def is_too_large(builder: Builder, terms: list[int], value_count: int) -> bool:
    """For a constraint that asks each term about this many values."""
    return are_too_many([min(count, value_count) for count in missing_literals(builder, terms)])
