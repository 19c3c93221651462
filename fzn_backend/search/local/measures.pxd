# How far a global constraint is from holding: 0 if it holds, and else more.
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from fzn_backend.search.local.network cimport Network, Node, Operation, index_within


cdef inline double measure(Network network, Node* node) except -1:
    if node.operation == Operation.DISORDER:
        return disorder(network, node)
    network.effort += node.input_count
    if node.operation == Operation.TABLE:
        return distance_to_table(network, node)
    if node.operation == Operation.AUTOMATON:
        return distance_to_language(network, node)
    if node.operation == Operation.OVERLOAD:
        return overload(network, node)
    if node.operation == Operation.SUBTOURS:
        return nodes_off_the_tour(network, node)
    return early_values(network, node)


# The fewest inputs that must change. The data are the rows.
cdef inline double distance_to_table(Network network, Node* node) except -1:
    cdef int width = node.input_count, fewest = max(width, 1), row = 0, column, differing
    network.scratch.resize(width)
    for column in range(width):
        network.scratch[column] = network.read(node, column)
    while fewest and width and row + width <= node.data_count:
        differing = 0
        for column in range(width):
            differing += network.data[node.first_datum + row + column] != network.scratch[column]
        fewest = min(fewest, differing)
        row += width
    network.effort += row // 3
    return fewest


# The symbols that the automaton cannot read, which it skips, and 1 if it ends in the wrong state.
# Symbols count from 0, and there are `most`. The data are a row for each state: whether it is final,
# and the next states or -1. It starts in `least`.
cdef inline double distance_to_language(Network network, Node* node) noexcept:
    cdef int width = <int>node.most, state = <int>node.least, faults = 0, index, following
    cdef double symbol
    cdef double* rows = &network.data[node.first_datum]
    for index in range(node.input_count):
        symbol = network.read(node, index)
        following = <int>rows[state * (width + 1) + 1 + <int>symbol] if 0 <= symbol < width else -1
        faults += following < 0
        state = state if following < 0 else following
    return faults + (rows[state * (width + 1)] == 0)


# The area above the capacity, which is the last input. A task is a start, a duration and a demand.
cdef inline double overload(Network network, Node* node) except -1:
    cdef vector[pair[double, double]] steps
    cdef double start, duration, demand, area = 0
    cdef double excess = -network.read(node, node.input_count - 1)
    cdef int index
    steps.reserve(node.input_count)
    for index in range(0, node.input_count - 1, 3):
        start, duration = network.read(node, index), network.read(node, index + 1)
        demand = network.read(node, index + 2)
        if duration > 0 and demand > 0:
            steps.push_back(pair[double, double](start, demand))
            steps.push_back(pair[double, double](start + duration, -demand))
    sort(steps.begin(), steps.end())
    network.effort += 8 * steps.size()
    for index in range(<int>steps.size() - 1):
        excess += steps[index].second
        area += max(excess, 0.0) * (steps[index + 1].first - steps[index].first)
    return area


# The inputs are successors, from 0, and all different. With `least`, a node may be its own.
cdef inline double nodes_off_the_tour(Network network, Node* node) noexcept:
    cdef int count = node.input_count, missing = count, start = 0, index
    if node.least:
        for index in range(count):
            if network.read(node, index) == index:
                missing -= 1
            else:
                start = index
    index = start
    while missing:
        index = index_within(network.read(node, index), count)
        missing -= 1
        if index == start:
            break
    return missing + (index != start)


# The inputs are pairs, and the first that differs must rise. If none does the answer is `least`.
cdef inline double disorder(Network network, Node* node) noexcept:
    cdef int index
    for index in range(0, node.input_count, 2):
        network.effort += 1
        if network.read(node, index) != network.read(node, index + 1):
            return network.read(node, index) > network.read(node, index + 1)
    return node.least


# The inputs that take a value of the data before the value ahead of it has been taken.
cdef inline double early_values(Network network, Node* node) noexcept:
    cdef int allowed = 0, faults = 0, index, rank
    cdef double value
    network.effort += node.input_count * node.data_count // 4
    for index in range(node.input_count):
        value = network.read(node, index)
        for rank in range(allowed, node.data_count):
            if network.data[node.first_datum + rank] == value:
                faults += rank > allowed
                allowed += rank == allowed
                break
    return faults
