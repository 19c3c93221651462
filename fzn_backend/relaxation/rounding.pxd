# Arithmetic on doubles that accounts for its own errors.
from libc.math cimport INFINITY, fabs, floor, fma, frexp, ldexp, nextafter

from fzn_backend.model.floats cimport key_of
from fzn_backend.propagators.floats.intervals cimport is_round
from fzn_backend.relaxation.program cimport UNCERTAINTY

# A true number lies within `error` of `value`.
cdef struct Estimate:
    double value
    double error


cdef inline Estimate exactly(double value) noexcept:
    cdef Estimate estimate
    estimate.value = value
    estimate.error = 0
    return estimate


# The errors of a product and of a sum are floats themselves, so exact steps add none. They are
# doubled, which covers the rounding of their own sum.
cdef inline void add_product(Estimate* total, double first, double second) noexcept:
    cdef double product = first * second
    cdef double result = total.value + product
    cdef double share = result - total.value
    total.error += 2 * fabs(fma(first, second, -product))
    total.error += 2 * fabs((total.value - (result - share)) + (product - share))
    if fabs(product) < 1e-280 and first != 0 and second != 0:
        total.error += 1e-280
    total.value = result


# How far what the modeller meant by a float, such as one tenth by 0.1, may lie from it.
cdef inline double uncertainty_of(double number) noexcept:
    return 0.0 if is_round(key_of(number)) else UNCERTAINTY * fabs(number)


cdef inline double at_the_most(Estimate estimate) noexcept:
    return estimate.value if estimate.error == 0 else nextafter(estimate.value + estimate.error, INFINITY)


cdef inline double at_the_least(Estimate estimate) noexcept:
    return estimate.value if estimate.error == 0 else nextafter(estimate.value - estimate.error, -INFINITY)


# The power of two that brings a positive size just below 2^bits.
cdef inline double scale_for(double size, int bits) noexcept:
    cdef int exponent
    frexp(size, &exponent)
    return ldexp(1.0, min(max(bits - exponent, -900), 900))


cdef inline double fraction_of(double number) noexcept:
    return number - floor(number)
