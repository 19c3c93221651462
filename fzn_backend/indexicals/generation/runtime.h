// Integers, sets and the actions of rules, for generated C++. running/runtime.py is its twin.
#pragma once
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define COLD __attribute__((cold, noinline))
#define INLINE inline __attribute__((always_inline))
#define OUTLINE inline __attribute__((noinline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

namespace {

typedef int64_t Int;
const Int SUP = INT64_MAX, INF = -INT64_MAX;
enum { LOWER = 1, UPPER = 2, HOLE = 4, FIX = 8, EMPTIED = 16 };
enum { CONFLICT, FIXPOINT, ENTAILED, UNFINISHED, INEXACT };

// Thrown when 64 bits are too few, or a set is too large to go through.
struct Inexact {};
[[noreturn]] COLD void give_up() { throw Inexact(); }

INLINE Int add(Int a, Int b) {
    Int c;
    if (UNLIKELY(__builtin_add_overflow(a, b, &c))) give_up();
    return c;
}
INLINE Int subtract(Int a, Int b) {
    Int c;
    if (UNLIKELY(__builtin_sub_overflow(a, b, &c))) give_up();
    return c;
}
INLINE Int multiply(Int a, Int b) {
    Int c;
    if (UNLIKELY(__builtin_mul_overflow(a, b, &c))) give_up();
    return c;
}
inline Int quotient(Int a, Int b) {
    if (b == 0 || b == -1) return multiply(a, b);
    return a / b - (a % b != 0 && (a < 0) != (b < 0));
}
inline Int ceiling(Int a, Int b) { return subtract(0, quotient(subtract(0, a), b)); }
inline Int modulo(Int a, Int b) { return subtract(a, multiply(b, quotient(a, b))); }
INLINE Int least(Int a, Int b) { return a < b ? a : b; }
INLINE Int greatest(Int a, Int b) { return a > b ? a : b; }
INLINE Int choose(bool first, Int a, Int b) { return first ? a : b; }
INLINE Int inside(Int index, Int length) { return index >= 1 && index <= length ? index : 0; }

// Where INF and SUP may turn up, finite numbers keep well away from them.
INLINE Int fit(Int a) {
    if (UNLIKELY(a > SUP / 2 || a < INF / 2)) give_up();
    return a;
}
INLINE bool is_endless(Int a) { return a == INF || a == SUP; }
inline Int extended_add(Int a, Int b) {
    return a == INF || b == INF ? INF : a == SUP || b == SUP ? SUP : fit(add(a, b));
}
inline Int extended_subtract(Int a, Int b) { return extended_add(a, -b); }
inline Int extended_multiply(Int a, Int b) {
    if (a == 0 || b == 0 || !(is_endless(a) || is_endless(b))) return fit(multiply(a, b));
    return (a < 0) == (b < 0) ? SUP : INF;
}
inline Int extended_quotient(Int a, Int b) {
    return is_endless(b) ? 0 : is_endless(a) ? extended_multiply(a, b) : quotient(a, b);
}
inline Int extended_modulo(Int a, Int b) {
    return is_endless(a) || is_endless(b) ? a : modulo(a, b);
}
inline bool is_empty(Int low, Int high) { return low > high || low == SUP || high == INF; }
inline Int loop_start(Int low, Int high) { return is_empty(low, high) ? 1 : fit(low); }
inline Int loop_end(Int low, Int high) { return is_empty(low, high) ? 0 : fit(high); }

struct Span {
    Int low, high;
};

// Sorted spans that do not touch. A set given as an argument is borrowed, not copied.
struct Set {
    Span* spans = room;
    Int count = 0, capacity = 4;  // a capacity of 0 means borrowed
    Span room[4];

    Set() {}
    explicit Set(const Int* given) : spans((Span*)(given + 1)), count(given[0]), capacity(0) {}
    Set(const Set& other) { *this = other; }
    OUTLINE ~Set() {
        if (capacity > 4) free(spans);
    }
    OUTLINE Set& operator=(const Set& other) {
        if (this == &other) return *this;
        if (!capacity) spans = room, capacity = 4;
        count = 0;
        for (Span span : other) push(span);
        return *this;
    }
    const Span* begin() const { return spans; }
    const Span* end() const { return spans + count; }
    OUTLINE void push(Span span) {
        if (count == capacity) {
            Span* larger = (Span*)malloc(2 * capacity * sizeof(Span));
            if (!larger) give_up();
            memcpy(larger, spans, count * sizeof(Span));
            if (capacity > 4) free(spans);
            spans = larger, capacity *= 2;
        }
        spans[count++] = span;
    }
    // No span may start before the last one.
    OUTLINE void append(Int low, Int high) {
        if (is_empty(low, high)) return;
        if (count && low - 1 <= spans[count - 1].high)
            spans[count - 1].high = greatest(spans[count - 1].high, high);
        else
            push({low, high});
    }
};

struct Sets {
    const Int *data, *places;
    Set operator[](Int index) const { return Set(data + places[index]); }
};

OUTLINE Set span(Int low, Int high) {
    Set set;
    set.append(low, high);
    return set;
}
inline void extend(Set& set, Int value) { set.append(value, value); }
inline Int first(const Set& set) { return set.count ? set.spans[0].low : SUP; }
inline Int last(const Set& set) { return set.count ? set.spans[set.count - 1].high : INF; }
OUTLINE Int card(const Set& set) {
    if (first(set) == INF || last(set) == SUP) return SUP;
    Int size = 0;
    for (Span span : set) size = add(size, add(subtract(span.high, span.low), 1));
    return fit(size);
}
inline bool contains(const Set& set, Int value) {
    Int low = 0, high = set.count;
    while (low < high) {
        Int middle = (low + high) / 2;
        if (set.spans[middle].high < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low < set.count && set.spans[low].low <= value && !is_endless(value);
}
OUTLINE Set complement(const Set& set) {
    Set result;
    Int low = INF;
    for (Span span : set) {
        if (span.low != INF) result.append(low, span.low - 1);
        low = span.high == SUP ? SUP : span.high + 1;
    }
    result.append(low, SUP);
    return result;
}
OUTLINE Set unite(const Set& a, const Set& b) {
    Set result;
    for (const Span *x = a.begin(), *y = b.begin(); x != a.end() || y != b.end();) {
        Span next = y == b.end() || (x != a.end() && x->low < y->low) ? *x++ : *y++;
        result.append(next.low, next.high);
    }
    return result;
}
OUTLINE Set intersect(const Set& a, const Set& b) {
    Set result;
    for (const Span *x = a.begin(), *y = b.begin(); x != a.end() && y != b.end();) {
        result.append(greatest(x->low, y->low), least(x->high, y->high));
        if (x->high < y->high)
            ++x;
        else
            ++y;
    }
    return result;
}
OUTLINE Set difference(const Set& a, const Set& b) { return intersect(a, complement(b)); }
OUTLINE bool subset(const Set& a, const Set& b) { return !difference(a, b).count; }
OUTLINE Set opposite(const Set& set) {
    Set result;
    for (Int index = set.count; index--;)
        result.push({-set.spans[index].high, -set.spans[index].low});
    return result;
}
OUTLINE Set sorted(Set& loose) {
    qsort(loose.spans, loose.count, sizeof(Span), [](const void* a, const void* b) {
        return (((Span*)a)->low > ((Span*)b)->low) - (((Span*)a)->low < ((Span*)b)->low);
    });
    Set result;
    for (Span span : loose) result.append(span.low, span.high);
    return result;
}

struct Members {
    const Span *span, *stop;
    Int value;
    Members begin() const { return *this; }
    Members end() const { return *this; }
    Int operator*() const { return value; }
    bool operator!=(const Members&) const { return span != stop; }
    void operator++() {
        if (value++ == span->high && ++span != stop) value = span->low;
    }
};
inline Members members(const Set& set) {
    if (first(set) == INF || last(set) == SUP) give_up();
    return {set.begin(), set.end(), first(set)};
}

const Int PAIR_LIMIT = 1 << 22;
OUTLINE Set set_add(const Set& a, const Set& b) {
    if (multiply(a.count, b.count) > PAIR_LIMIT) give_up();
    Set loose;
    for (Span x : a)
        for (Span y : b) loose.push({extended_add(x.low, y.low), extended_add(x.high, y.high)});
    return sorted(loose);
}
OUTLINE Set pointwise(const Set& a, const Set& b, Int (*operation)(Int, Int)) {
    Set loose;
    if (!a.count || !b.count) return loose;
    if (multiply(card(a), card(b)) > PAIR_LIMIT) give_up();
    for (Int x : members(a))
        for (Int y : members(b)) {
            Int z = fit(operation(x, y));
            loose.push({z, z});
        }
    return sorted(loose);
}
OUTLINE Set set_multiply(const Set& a, const Set& b) { return pointwise(a, b, extended_multiply); }
OUTLINE Set set_quotient(const Set& a, const Set& b) { return pointwise(a, b, quotient); }
OUTLINE Set set_modulo(const Set& a, const Set& b) { return pointwise(a, b, modulo); }

// Trying each value of an interval up to this wide is quicker than building its set.
const Int SHORT_SPAN = 64;

template <class Store, class Variable>
bool overlap(Store& s, const Variable& x, const Variable& y) {
    Int low = greatest(s.lower(x), s.lower(y)), high = least(s.upper(x), s.upper(y));
    if (high - low > SHORT_SPAN) return intersect(s.domain(x), s.domain(y)).count;
    for (; low <= high; ++low)
        if (s.has(x, low) && s.has(y, low)) return true;
    return false;
}
template <class Store, class Variable>
bool touches(Store& s, const Variable& x, const Set& set) {
    Int low = greatest(s.lower(x), first(set)), high = least(s.upper(x), last(set));
    if (low <= high && high - low > SHORT_SPAN) return intersect(s.domain(x), set).count;
    for (; low <= high; ++low)
        if (s.has(x, low) && contains(set, low)) return true;
    return false;
}
template <class Store, class Array>
INLINE bool all_fixed(Store& s, Array array, Int length) {
    for (; length; --length)
        if (!s.is_fixed(array[length])) return false;
    return true;
}

// The actions return false on a conflict. The context is the rule's number and its loops' values.
#define ACTION template <class Store, class Variable, class... Context>
ACTION INLINE bool above(Store& s, const Variable& x, Int low, Context... context) {
    return !UNLIKELY(s.lower(x) < low) || s.exclude(x, INF, low - 1, context...);
}
ACTION INLINE bool below(Store& s, const Variable& x, Int high, Context... context) {
    return !UNLIKELY(s.upper(x) > high) || s.exclude(x, high + 1, SUP, context...);
}
ACTION INLINE bool differs(Store& s, const Variable& x, Int value, Context... context) {
    return !s.has(x, value) || s.exclude(x, value, value, context...);
}
ACTION bool within(Store& s, const Variable& x, const Set& set, Context... context) {
    for (Span gap : complement(set))
        if (gap.low <= s.upper(x) && gap.high >= s.lower(x) &&
            !s.exclude(x, gap.low, gap.high, context...))
            return false;
    return true;
}
// Other rules see to the bounds.
ACTION bool within_domain(Store& s, const Variable& x, const Variable& y, Context... context) {
    Int low = greatest(s.lower(x), s.lower(y)), high = least(s.upper(x), s.upper(y));
    if (high - low > SHORT_SPAN) return within(s, x, s.domain(y), context...);
    for (; low <= high; ++low)
        if (!s.has(y, low) && !differs(s, x, low, context...)) return false;
    return true;
}

}  // namespace
