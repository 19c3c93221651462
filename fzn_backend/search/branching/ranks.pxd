# The variable selectors. Static orders, such as `occurrence`, are INPUT_ORDER on sorted variables.
from fzn_backend.engine.numbers cimport Value, Wide, saturated
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Term

cdef enum:
    INPUT_ORDER, FIRST_FAIL, ANTI_FIRST_FAIL, SMALLEST, LARGEST, MAX_REGRET
    SMALLEST_LARGEST, LARGEST_SMALLEST
    WEIGHT, WEIGHT_PER_VALUE, IMPACT


# For the selectors from FIRST_FAIL to LARGEST_SMALLEST. The least rank wins.
cdef inline Value rank_of(Store store, Term term, int selector) noexcept:
    if selector == FIRST_FAIL:
        return store.size(term)
    if selector == ANTI_FIRST_FAIL:
        return -store.size(term)
    cdef Value lower = store.lower(term)
    if selector == SMALLEST:
        return lower
    if selector == LARGEST:
        return -store.upper(term)
    if selector == MAX_REGRET:
        return saturated(<Wide>lower - store.next_value(term, lower))
    return store.upper(term) if selector == SMALLEST_LARGEST else -lower
