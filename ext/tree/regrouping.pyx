"""Improves the grouping of a change whose sides are given, from the cells alone."""

from libc.stdint cimport int32_t, int64_t

from .cells cimport Cells
from .grouping cimport Grouper, Groups, pair_of
from .terms cimport Cell

# How hard to look: moves and merges; merges first, for a grouping that is too fine; splits too; also from other starts.
cpdef enum Depth:
    MOVES
    MERGES
    SPLITS
    AFRESH


def regroup(Grouper grouper not None, Cells cells not None, span, groups, Depth depth):
    """For a change between the leaves `span[0]:span[1]` and `span[1]:span[2]`: a cost and groups, from `groups`."""
    cdef const int32_t[::1] sources = groups[0], destinations = groups[1]
    cdef int64_t first = cells.start.at(span[0]), middle = cells.start.at(span[1]), end = cells.start.at(span[2]), i
    cdef const Cell* cell
    cdef double cost, fresh
    cdef int start, axis
    cdef int32_t pair
    cdef Groups saved
    with nogil:
        grouper.clear()
        for i in range(first, end):
            cell = &cells.cells[i]
            pair = pair_of(grouper, cell.cluster[0], cell.cluster[1])
            if i < middle:
                grouper.pairs[pair].edges.first += cell.count
            else:
                grouper.pairs[pair].edges.second += cell.count
        grouper.work += 3000 + 2 * (end - first)
        grouper.index()
        grouper.adopt(0, &sources[0])
        grouper.adopt(1, &destinations[0])
        cost = grouper.condense() if depth == MERGES else grouper.improve(2)
        if depth >= SPLITS:
            cost = grouper.deepen(cost)
        for start in range(2 if depth == AFRESH else 0):
            saved = grouper.group
            for axis in range(2):
                if start and grouper.can_separate():
                    grouper.separate(axis)
                else:
                    grouper.shuffle(axis)
            fresh = grouper.deepen(grouper.condense() if start else grouper.improve(3))
            if fresh >= cost:
                grouper.restore(saved)
            cost = min(cost, fresh)
    return cost, grouper.arrays()
