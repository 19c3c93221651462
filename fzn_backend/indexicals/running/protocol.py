"""What generated code and its host agree on. runtime.h and interface.pxd repeat them."""

# Events, as bits.
LOWER, UPPER, HOLE, FIX = 1, 2, 4, 8
ANY_EVENT = 15
EMPTIED = 16

# How a run of generated code ends. After INEXACT the host repeats it with Python's integers.
CONFLICT, FIXPOINT, ENTAILED, UNFINISHED, INEXACT = range(5)

# Rules are woken by the bits of a mask. Those beyond the last bit share it.
RULE_BITS = 30
# In C++ this and its negative are `sup` and `inf`.
ENDLESS = 2**63 - 1
# The position on the trail that stands for the present.
NOW = 2**31 - 1
