# A float is held as its *key*: its rank among the doubles, counted from zero.
#
# Keys order and negate as their floats do, so a float variable is an ordinary wide variable of the
# engine. There is one zero, and the subnormal numbers all share the keys 1 and -1.
from libc.math cimport fabs

from fzn_backend.engine.numbers cimport Value
from fzn_backend.model.model cimport bits_of, float_of

cdef extern from *:
    const Value SUBNORMAL_COUNT "(INT64_C(1) << 52)"
    # As a bound, this stands for no bound.
    const Value LARGEST_KEY "((INT64_C(2046) << 52) - 1)"


cdef inline Value key_of(double number) noexcept:
    if number == 0:
        return 0
    cdef Value rank = min(max(bits_of(fabs(number)) - SUBNORMAL_COUNT, 1), LARGEST_KEY)
    return -rank if number < 0 else rank


cdef inline double number_of(Value key) noexcept:
    if key == 0:
        return 0.0
    cdef double size = float_of(min(-key if key < 0 else key, LARGEST_KEY) + SUBNORMAL_COUNT)
    return -size if key < 0 else size
