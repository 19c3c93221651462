// Receives the compiler's calls from -fsanitize-coverage=trace-pc, and counts control-flow edges.
#include <stdint.h>
#include <string.h>

enum { EDGES = 1 << 16 };
static uint8_t counts[EDGES], seen[EDGES];
static uintptr_t previous;

void __sanitizer_cov_trace_pc(void) {
    uintptr_t block = (uintptr_t)__builtin_return_address(0) * 0x9E3779B97F4A7C15u >> 48;
    uint8_t *count = &counts[block ^ previous];
    *count += *count < 255;
    previous = block >> 1;
}

// Whether, since the last call, an edge was taken a number of times of a new order of magnitude.
int has_new_coverage(void) {
    int is_new = 0;
    for (int start = 0; start < EDGES; start += 8) {
        uint64_t word;
        memcpy(&word, counts + start, 8);
        for (int edge = start; word && edge < start + 8; edge++) {
            uint8_t order = counts[edge] ? 1 << (31 - __builtin_clz(counts[edge])) : 0;
            is_new |= order & ~seen[edge];
            seen[edge] |= order;
            counts[edge] = 0;
        }
    }
    previous = 0;
    return is_new;
}

int edges_seen(void) {
    int total = 0;
    for (int edge = 0; edge < EDGES; edge++) total += seen[edge] != 0;
    return total;
}
