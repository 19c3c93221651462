# Where to cut the interval of a float.
from libc.math cimport fabs, floor, log10, pow, rint

from fzn_backend.engine.numbers cimport Value
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Atom, Term, at_least, at_most
from fzn_backend.model.floats cimport key_of, number_of
from fzn_backend.search.tree.brancher cimport no_choice


# How far from a number the search looks before it goes further out.
cdef inline double reach_from(double number) noexcept:
    return 1024 * max(fabs(number), 1.0)


# A decision that cuts off the far end of a very wide interval, if it has one.
cdef inline Atom choose_near_part(Store store, Term term) noexcept:
    cdef double lower = number_of(store.lower(term))
    cdef double upper = number_of(store.upper(term))
    cdef double anchor = min(max(lower, 0.0), upper)
    if upper - anchor > 2 * reach_from(anchor):
        return at_most(term, key_of(anchor + reach_from(anchor)))
    if anchor - lower > 2 * reach_from(anchor):
        return at_least(term, key_of(anchor - reach_from(anchor)))
    return no_choice()


# The greatest key in the lower half of an open float's interval.
cdef inline Value middle_key(Store store, Term term) noexcept:
    cdef Value lower = store.lower(term)
    cdef Value upper = store.upper(term)
    return min(max(key_of(number_of(lower) / 2 + number_of(upper) / 2), lower), upper - 1)


# The key of the number with the fewest decimal digits in an interval.
cdef inline Value plainest_key(Value lower, Value upper) noexcept:
    if lower <= 0 <= upper:
        return 0
    cdef double middle = number_of(lower) / 2 + number_of(upper) / 2
    cdef int first = <int>floor(log10(fabs(middle))) + 1
    cdef int exponent
    cdef double unit
    cdef Value key
    for exponent in range(first, max(first - 18, -300), -1):
        unit = pow(10.0, fabs(exponent))
        key = key_of(rint(middle / unit) * unit if exponent > 0 else rint(middle * unit) / unit)
        if lower <= key <= upper:
            return key
    return min(max(key_of(middle), lower), upper)
