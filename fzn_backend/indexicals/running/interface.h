// The C interface between pyfzn and a compiled description. Any change needs a new version.
#pragma once
#include <stdint.h>

#define INDEXICAL_VERSION 1

typedef struct {
    int64_t offset;
    int64_t view;  // the lower bound is bounds[view] + offset, the upper offset - bounds[view ^ 1]
    int64_t term;  // what the callbacks know the variable by
    // A value v within the bounds is there if bounds[absence + step * v] < 0. With a step of 0, an
    // absence of 0 means that there are no holes, and any other that `contains` must be asked.
    int64_t absence;
    int64_t step;
} IndexicalVariable;

// Parameter p has data[2p + 1] elements, counted from 1, at data[2p] in `variables` or in `data`.
// Element 0 is a blank. A set is the place in `data` of a count and that many pairs of ends.
// A callback that returns int returns -1 if the run must be abandoned.
typedef struct {
    void* self;
    const int64_t* bounds;
    const IndexicalVariable* variables;
    const int64_t* data;
    int (*exclude)(void*, int64_t term, int64_t low, int64_t high, const int64_t* context,
                   int count);
    int (*tick)(void*, int work);
    int64_t (*lower)(void*, int64_t term, int sign, int position);
    int (*contains)(void*, int64_t term, int64_t value, int position);
    int64_t (*next_value)(void*, int64_t term, int64_t value, int position);
    int (*cite)(void*, int64_t term, int sign, int64_t bound);
    int (*cite_absent)(void*, int64_t term, int64_t low, int64_t high, int position);
} IndexicalHost;

typedef struct {
    int version;
    int (*propagate)(const IndexicalHost*, int pending);
    int (*explain)(const IndexicalHost*, int position, int64_t low, int64_t high,
                   const int64_t* context);
} IndexicalEntries;
