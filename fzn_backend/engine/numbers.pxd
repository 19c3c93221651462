# Integer types and the arithmetic that C lacks.
from libc.stdint cimport int64_t, uint64_t

ctypedef int64_t Value
ctypedef uint64_t Word

cdef extern from "intrinsics.h":
    # Never let a Wide reach Python: the conversion would cut it to 64 bits.
    ctypedef long long Wide "__int128"

    # Variables lie in -LIMIT..LIMIT, which leaves room for `bound + 1` and `bound - 1`.
    const Value LIMIT "(INT64_MAX - 1)"
    const Value INFINITE "INT64_MAX"
    # A bound beyond this stands for "no bound": nothing is deduced from it.
    const Value HORIZON "(INT64_MAX - (INT64_C(1) << 32))"
    # The variables of a global constraint lie within this, so that a few of them can be added.
    const Value NARROW_LIMIT "(INT64_C(1) << 60)"

    Value saturating_difference "pyfzn_saturating_difference"(Value, Value) noexcept
    double seconds "pyfzn_seconds"() noexcept
    int count_bits "__builtin_popcountll"(Word) noexcept
    int lowest_bit "__builtin_ctzll"(Word) noexcept
    int leading_zeros "__builtin_clzll"(Word) noexcept
    void prefetch "__builtin_prefetch"(const void*) noexcept


cdef inline int bit_length(Word word) noexcept:
    return 64 - leading_zeros(word) if word else 0


cdef inline Word bit(int index) noexcept:
    return (<Word>1) << (index & 63)


cdef inline Value saturated(Wide number) noexcept:
    return INFINITE if number > LIMIT else -INFINITE if number < -LIMIT else <Value>number


cdef inline Wide magnitude(Wide number) noexcept:
    return -number if number < 0 else number


# Compiled `//` and `%` round toward zero, as in C. These two round down and up.
cdef inline Wide floor_divide(Wide dividend, Wide divisor) noexcept:
    cdef Wide quotient = dividend // divisor
    return quotient - 1 if quotient * divisor != dividend and (dividend < 0) != (divisor < 0) else quotient


cdef inline Wide ceiling_divide(Wide dividend, Wide divisor) noexcept:
    return -floor_divide(-dividend, divisor)


cdef inline Wide common_divisor(Wide first, Wide second) noexcept:
    while second != 0:
        first, second = second, first % second
    return magnitude(first)
