# Arithmetic on the ends of real intervals, rounded outward.
#
# A *round* float has at most 37 significant bits, like every integer up to 10^11, and stands for
# itself alone. Any other stands for all the reals between its two neighbours. So each real has a
# float, and bounds on keys lose none. Only round operands give exact results: 0.1 is not one tenth.
#
# Each function gives a lower end. An upper end is the mirror image of the negated problem's.
from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport INFINITY, fabs, fma, isinf, nextafter, signbit

from fzn_backend.engine.numbers cimport Value
from fzn_backend.model.floats cimport LARGEST_KEY, key_of, number_of

cdef struct End:
    double value
    bint is_open


cdef inline End make_end(double value, bint is_open) noexcept:
    cdef End end
    end.value = value
    end.is_open = is_open
    return end


cdef inline End mirrored(End end) noexcept:
    return make_end(-end.value, end.is_open)


cdef inline bint is_round(Value key) noexcept:
    return key & 0xFFFF == 0


cdef inline End lower_end(Value key) noexcept:
    if key <= -LARGEST_KEY:
        return make_end(-INFINITY, True)
    return make_end(number_of(key), False) if is_round(key) else make_end(number_of(key - 1), True)


cdef inline End upper_end(Value key) noexcept:
    return mirrored(lower_end(-key))


cdef inline Value least_key(End lower) noexcept:
    cdef Value key = key_of(lower.value)
    return key + (lower.is_open and is_round(key))


cdef inline End lesser(End first, End second) noexcept:
    if first.value == second.value:
        return make_end(first.value, first.is_open and second.is_open)
    return first if first.value < second.value else second


cdef inline End greater(End first, End second) noexcept:
    return mirrored(lesser(mirrored(first), mirrored(second)))


cdef inline bint is_zero(End end) noexcept:
    return end.value == 0 and not end.is_open


# For a result that is off by less than four units in the last place, and has the right sign.
cdef inline End well_below(double number) noexcept:
    if fabs(number) < 4 * DBL_MIN:
        return make_end(-8 * DBL_MIN if signbit(number) else 0.0, True)
    number = min(number, DBL_MAX)
    return make_end(number if number == DBL_MAX else number - fabs(number) * 2.0**-50, True)


cdef inline bint is_exact_product(double first, double second, double product) noexcept:
    if not is_round(key_of(first) | key_of(second)) or not 1e-280 < fabs(product) < DBL_MAX:
        return False
    return fma(first, second, -product) == 0


cdef inline End product_below(End first, End second) noexcept:
    if first.value == 0 or second.value == 0:
        return make_end(0.0, not is_zero(first) and not is_zero(second))
    cdef double product = first.value * second.value
    if is_exact_product(first.value, second.value, product):
        return make_end(product, first.is_open or second.is_open)
    return well_below(product)


# The divisor is not zero.
cdef inline End quotient_below(End dividend, End divisor) noexcept:
    if dividend.value == 0 or isinf(divisor.value):
        return make_end(0.0, not is_zero(dividend))
    cdef double quotient = dividend.value / divisor.value
    if is_exact_product(quotient, divisor.value, dividend.value):
        return make_end(quotient, dividend.is_open or divisor.is_open)
    return well_below(quotient)


# Neither is plus infinity. The error of a sum is itself a float (Knuth's TwoSum).
cdef inline End sum_below(End first, End second) noexcept:
    cdef double total = first.value + second.value
    cdef double share = total - first.value
    if isinf(total):
        return make_end(min(total, DBL_MAX), True)
    if (first.value - (total - share)) + (second.value - share) < 0:
        total = nextafter(total, -INFINITY)
    return make_end(total, first.is_open or second.is_open)
