from fzn_backend.engine.numbers cimport HORIZON
from fzn_backend.engine.store cimport Store
from fzn_backend.engine.terms cimport Term, variable_of, view_of


# Whether the term's upper bound is only the end of the integers, from which nothing follows.
cdef inline bint is_unbounded(Store store, Term term) noexcept:
    if store.upper(term) <= HORIZON:
        return False
    if view_of(term) & 1:
        return store.variables[variable_of(term)].open_below
    return store.variables[variable_of(term)].open_above
