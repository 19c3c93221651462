// The store as generated C++ sees it under pyfzn, and the entries that pyfzn calls.
#pragma once

namespace {

typedef IndexicalVariable Variable;
const int NOW = INT32_MAX;

// Thrown when the host has an error of its own to report.
struct Abandoned {};
[[noreturn]] COLD void abandon() { throw Abandoned(); }
INLINE int checked(int result) {
    if (UNLIKELY(result < 0)) abandon();
    return result;
}

OUTLINE Set domain_at(const IndexicalHost* host, const Variable& x, int position) {
    Int low = host->lower(host->self, x.term, 1, position);
    if (!x.step && !x.absence) return span(low, -host->lower(host->self, x.term, -1, position));
    Set set;
    for (Int value = low - 1;
         (value = host->next_value(host->self, x.term, value, position)) != SUP;)
        extend(set, value);
    return set;
}

struct Arguments {
    const IndexicalHost* host;
    INLINE Int length(int p) const { return host->data[2 * p + 1]; }
    INLINE const Variable* variables(int p) const { return host->variables + host->data[2 * p]; }
    INLINE const Int* integers(int p) const { return host->data + host->data[2 * p]; }
    INLINE Sets sets(int p) const { return {host->data, integers(p)}; }
    INLINE void tick(int work) const { checked(host->tick(host->self, work)); }
};

struct Present : Arguments {
    const Int* bounds;
    int events;
    Int changes;

    INLINE Int lower(const Variable& x) const { return bounds[x.view] + x.offset; }
    INLINE Int upper(const Variable& x) const { return x.offset - bounds[x.view ^ 1]; }
    INLINE bool is_fixed(const Variable& x) const {
        return bounds[x.view] + bounds[x.view ^ 1] == 0;
    }
    INLINE bool has(const Variable& x, Int value) const {
        if (value < lower(x) || value > upper(x)) return false;
        if (x.step) return bounds[x.absence + x.step * value] < 0;
        return !x.absence || host->contains(host->self, x.term, value, NOW);
    }
    INLINE Set domain(const Variable& x) const { return domain_at(host, x, NOW); }

    template <class... Context>
    INLINE bool exclude(const Variable& x, Int low, Int high, Context... context) {
        const Int values[] = {context...};
        int result =
            checked(host->exclude(host->self, x.term, low, high, values, sizeof...(context)));
        events |= result;
        changes += result != 0;
        return result != EMPTIED;
    }
    template <class... Context>
    INLINE void fail(Context... context) {
        exclude(Variable(), INF, SUP, context...);
    }
};

struct Past : Arguments {
    int position;

    Int lower(const Variable& x) const { return host->lower(host->self, x.term, 1, position); }
    Int upper(const Variable& x) const { return -host->lower(host->self, x.term, -1, position); }
    bool is_fixed(const Variable& x) const { return lower(x) == upper(x); }
    bool has(const Variable& x, Int value) const {
        return host->contains(host->self, x.term, value, position);
    }
    Set domain(const Variable& x) const { return domain_at(host, x, position); }
    void cite_lower(const Variable& x, Int bound) const {
        checked(host->cite(host->self, x.term, 1, bound));
    }
    void cite_upper(const Variable& x, Int bound) const {
        checked(host->cite(host->self, x.term, -1, -bound));
    }
    void cite_absent(const Variable& x, Int low, Int high) const {
        checked(host->cite_absent(host->self, x.term, greatest(low, INF), high, position));
    }
};

}  // namespace

static INLINE int propagate(Present& s, int pending);
static void explain(Past& s, int rule, Int low, Int high, const Int* values);

static int enter_propagate(const IndexicalHost* host, int pending) {
    Present s{{host}, host->bounds, 0, 0};
    try {
        return propagate(s, pending);
    } catch (Inexact) {
        return INEXACT;
    } catch (Abandoned) {
        return -1;
    }
}

static int enter_explain(const IndexicalHost* host, int position, Int low, Int high,
                         const Int* context) {
    Past s{{host}, position};
    try {
        explain(s, context[0], low, high, context + 1);
    } catch (Inexact) {
        return INEXACT;
    } catch (Abandoned) {
        return -1;
    }
    return FIXPOINT;
}

extern "C" {
IndexicalEntries indexical_entries = {INDEXICAL_VERSION, enter_propagate, enter_explain};
}
