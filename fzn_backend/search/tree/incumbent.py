"""The best solution so far."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.vector import vector


class Incumbent:
    values: vector[Value]  # of each of the engine's variables

    def __init__(self) -> None:
        self.cost: int | None = None

    def copy_from(self, store: Store) -> cython.int:
        self.values.resize(store.variables.size())
        for variable in range(self.values.size()):
            self.values[variable] = store.bounds[2 * variable]
        return 0

    def is_known(self) -> bool:
        """The cost can be known before the values are, if another worker found them."""
        return not self.values.empty()

    def to_bytes(self, count: cython.size_t) -> bytes:
        """The values of the first `count` variables."""
        return cython.cast(cython.p_char, self.values.data())[: count * cython.sizeof(Value)]

    def load(self, data: bytes) -> None:
        self.values.resize(len(data) // cython.sizeof(Value))
        memcpy(self.values.data(), cython.cast(cython.p_char, data), len(data))
