// The store as generated C++ sees it under Gecode, and the propagator that runs the rules.
#pragma once

namespace {

typedef Gecode::Int::IntView Variable;

// Parameter p has data[2p + 1] elements, counted from 1, at data[2p] in `views` or in `data`.
struct Present {
    Gecode::Space& home;
    const Variable* views;
    const Int* data;
    int events;
    Int changes;

    Int length(int p) const { return data[2 * p + 1]; }
    const Variable* variables(int p) const { return views + data[2 * p]; }
    const Int* integers(int p) const { return data + data[2 * p]; }
    Sets sets(int p) const { return {data, integers(p)}; }
    void tick(int) const {}
    Int lower(Variable x) const { return x.min(); }
    Int upper(Variable x) const { return x.max(); }
    bool is_fixed(Variable x) const { return x.assigned(); }
    bool has(Variable x, Int value) const {
        return value >= x.min() && value <= x.max() && x.in(int(value));
    }
    Set domain(Variable x) const {
        Set set;
        for (Gecode::Int::ViewRanges<Variable> range(x); range(); ++range)
            set.append(range.min(), range.max());
        return set;
    }
    template <class... Context>
    bool exclude(Variable x, Int low, Int high, Context...) {
        int lower = x.min(), upper = x.max();
        Gecode::Iter::Ranges::Singleton gap(int(greatest(low, lower)), int(least(high, upper)));
        Gecode::ModEvent event = x.minus_r(home, gap, false);
        if (Gecode::me_failed(event)) return false;
        if (!Gecode::me_modified(event)) return true;
        events |= HOLE | LOWER * (x.min() > lower) | UPPER * (x.max() < upper) | FIX * x.assigned();
        ++changes;
        return true;
    }
    template <class... Context>
    void fail(Context...) {}
};

struct Arguments {
    Gecode::Home home;
    Gecode::IntVarArgs variables;
    std::vector<Int> data;
    int count = 0;

    Arguments(Gecode::Home home, int parameters) : home(home), data(2 * parameters) {}
    void begin(Int start, Int length) {
        data[2 * count] = start, data[2 * count + 1] = length, ++count;
    }
    void add(const Gecode::IntVarArgs& given) {
        begin(variables.size(), given.size());
        variables << Gecode::IntVar(home, 0, 0) << given;
    }
    void add(const Gecode::IntArgs& given) {
        begin(data.size(), given.size());
        data.push_back(0);
        for (int index = 0; index < given.size(); ++index) data.push_back(given[index]);
    }
    void add(const Gecode::IntSetArgs& given) {
        Gecode::IntArgs places;
        for (int index = 0; index < given.size(); ++index) {
            places << int(data.size());
            data.push_back(given[index].ranges());
            for (Gecode::IntSetRanges range(given[index]); range(); ++range)
                data.insert(data.end(), {range.min(), range.max()});
        }
        data.push_back(0);  // the blank, an empty set
        add(places);
        data[data[2 * count - 2]] = data[2 * count - 2] - 1;
    }
    void add(Gecode::IntVar given) { add(Gecode::IntVarArgs() << given); }
    void add(int given) { add(Gecode::IntArgs() << given); }
    void add(const Gecode::IntSet& given) { add(Gecode::IntSetArgs() << given); }
};

template <int (*rules)(Present&, int), Gecode::PropCond wake, int degree>
class Indexical : public Gecode::NaryPropagator<Variable, wake> {
    typedef Gecode::NaryPropagator<Variable, wake> Base;
    Int* data;
    int size;

    void keep(Gecode::Space& home, const Int* given) {
        data = home.alloc<Int>(size);
        memcpy(data, given, size * sizeof(Int));
    }
    Indexical(Gecode::Home home, Gecode::ViewArray<Variable>& views, const std::vector<Int>& given)
        : Base(home, views), size(int(given.size())) {
        keep(home, given.data());
    }
    Indexical(Gecode::Space& home, Indexical& other) : Base(home, other), size(other.size) {
        keep(home, other.data);
    }

public:
    static void post(Arguments& arguments) {
        if (arguments.home.failed()) return;
        // A fixed variable makes Gecode schedule the first run, whatever wakes the later ones.
        arguments.variables << Gecode::IntVar(arguments.home, 0, 0);
        Gecode::ViewArray<Variable> views(arguments.home, arguments.variables);
        (void)new (arguments.home) Indexical(arguments.home, views, arguments.data);
    }
    Gecode::Actor* copy(Gecode::Space& home) override { return new (home) Indexical(home, *this); }
    Gecode::PropCost cost(const Gecode::Space&, const Gecode::ModEventDelta&) const override {
        using Gecode::PropCost;
        int count = this->x.size();
        if (degree == 0) return PropCost::binary(PropCost::HI);
        return degree == 1 ? PropCost::linear(PropCost::LO, count)
                           : PropCost::quadratic(PropCost::LO, count);
    }
    Gecode::ExecStatus propagate(Gecode::Space& home, const Gecode::ModEventDelta&) override {
        Present s{home, &this->x[0], data, 0, 0};
        int outcome;
        try {
            outcome = rules(s, -1);
        } catch (Inexact) {
            throw Gecode::Int::OutOfLimits("indexical");
        }
        if (outcome == CONFLICT) return Gecode::ES_FAILED;
        if (outcome == ENTAILED) return home.ES_SUBSUMED(*this);
        // Variables may be shared, which the rules' own fixpoint does not allow for.
        return s.changes ? Gecode::ES_NOFIX : Gecode::ES_FIX;
    }
};

}  // namespace
