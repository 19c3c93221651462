// What Cython cannot say. GCC and Clang provide all of it.
#pragma once
#include <chrono>
#include <cstdint>

// a - b, kept within the bounds that an atom can state.
static inline int64_t pyfzn_saturating_difference(int64_t a, int64_t b) {
    int64_t result;
    if (__builtin_sub_overflow(a, b, &result)) return a < 0 ? 1 - INT64_MAX : INT64_MAX;
    return result < 1 - INT64_MAX ? 1 - INT64_MAX : result;
}

static inline double pyfzn_seconds() {
    using namespace std::chrono;
    return duration<double>(steady_clock::now().time_since_epoch()).count();
}
