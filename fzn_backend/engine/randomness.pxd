# SplitMix64 (Steele, Lea and Flood, "Fast Splittable Pseudorandom Number Generators").
from fzn_backend.engine.numbers cimport Word


cdef inline Word scrambled(Word word) noexcept:
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL
    return word ^ (word >> 31)


cdef inline Word random_word(Word* state) noexcept:
    state[0] += 0x9E3779B97F4A7C15ULL
    return scrambled(state[0])


cdef inline Word random_below(Word* state, Word limit) noexcept:
    return random_word(state) % limit


cdef inline double random_fraction(Word* state) noexcept:
    return (random_word(state) >> 11) / 9007199254740992.0
