"""Finds a short event: the source cluster, destination cluster or pair whose edges in one bin are least likely."""

from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..buffers cimport refill
from .grouping cimport Pair
from .terms cimport log_of

cdef enum:
    FEWEST_BINS = 12
    FINER = 8  # each scale of bins than the last
    SCALES = 3
    FEWEST_EDGES = 64  # in a bin of the finer scales

# A *set* is a source cluster, a destination cluster or a pair, numbered in that order.
cdef struct Event:
    double surprise
    int64_t set
    int64_t first  # run
    int64_t end


cdef int search_bins(Stretch stretch, int64_t bins, const vector[int64_t]& total, Event* best) except -1 nogil:
    """The surprise of n edges where e are expected is n log(n / e) - (n - e), less the cost of saying where."""
    cdef int64_t sources = stretch.grouper.clusters[0], clusters = sources + stretch.grouper.clusters[1]
    cdef int64_t runs = stretch.runs, first = 0, end, each, edge, count, i
    cdef vector[int64_t] inside
    cdef vector[int32_t] seen
    cdef double share, expected, surprise
    cdef const Pair* pair
    refill(inside, total.size(), 0)
    for i in range(clusters):
        seen.push_back(i)
    for each in range(1, bins + 1):
        end = each if bins == runs else runs if each == bins else stretch.run_at(<double>each / bins)
        share = <double>(stretch.mass_before[end] - stretch.mass_before[first]) / stretch.mass_before[runs]
        seen.resize(clusters)
        for edge in range(stretch.run_start[first], stretch.run_start[end]):
            if not inside[clusters + stretch.pair[edge]]:
                seen.push_back(clusters + stretch.pair[edge])
            inside[clusters + stretch.pair[edge]] += stretch.count[edge]
        for i in range(clusters, <int64_t>seen.size()):
            pair = &stretch.grouper.pairs[seen[i] - clusters]
            inside[pair.cluster[0]] += inside[seen[i]]
            inside[sources + pair.cluster[1]] += inside[seen[i]]
        for i in seen:
            count, expected = inside[i], share * total[i]
            inside[i] = 0
            if (count - expected) * (count - expected) > max(best.surprise + log_of(bins), 1.0) * expected > 0:
                surprise = expected - count + (count * log(count / expected) if count else 0)
                surprise -= log_of(bins) + log_of(clusters) * (i >= clusters)
                if surprise > best.surprise:
                    best[0] = Event(surprise, i, first, end)
        stretch.grouper.work += 6 * seen.size()
        first = end
    stretch.grouper.work += 2 * stretch.pair.size()
    return 0


cdef int isolate_event(Stretch stretch) except -1 nogil:
    """Puts the event's set in groups of its own, and its bin on side 0. A category's bins are its values."""
    cdef int64_t sources = stretch.grouper.clusters[0], clusters = sources + stretch.grouper.clusters[1], i
    cdef int64_t bins = stretch.runs if stretch.space.categorical[stretch.axis] else FEWEST_BINS
    cdef Event best = Event(-INFINITY, 0, 0, 1)
    cdef vector[int64_t] total
    cdef const Pair* pair
    refill(total, clusters + stretch.grouper.pairs.size(), 0)
    for i in range(clusters, <int64_t>total.size()):
        pair = &stretch.grouper.pairs[i - clusters]
        total[i] = pair.edges.first + pair.edges.second
        total[pair.cluster[0]] += total[i]
        total[sources + pair.cluster[1]] += total[i]
    for _ in range(SCALES):
        search_bins(stretch, min(bins, stretch.runs), total, &best)
        if bins >= stretch.runs or bins * FINER * FEWEST_EDGES > <int64_t>stretch.pair.size():
            break
        bins *= FINER
    stretch.grouper.unite(0)
    stretch.grouper.unite(1)
    if best.set >= clusters:
        pair = &stretch.grouper.pairs[best.set - clusters]
        stretch.grouper.group[0][pair.cluster[0]] = stretch.grouper.group[1][pair.cluster[1]] = 1
    else:
        stretch.grouper.group[best.set >= sources][best.set - sources * (best.set >= sources)] = 1
    stretch.grouper.renumber(0)
    stretch.grouper.renumber(1)
    stretch.select(best.first, best.end % stretch.runs)
    return 0
