"""A sparse grid that can merge two parts in time proportional to the smaller one."""

from cython.operator cimport dereference

# Cython's own operator[] would not turn std::bad_alloc into MemoryError.
cdef extern from * nogil:
    """
    template <class Map> typename Map::mapped_type* slot(Map& map, uint64_t key) { return &map[key]; }
    """
    Fibre* slot(unordered_map[uint64_t, Fibre]& fibres, uint64_t key) except +


cdef inline Entry* entry_of(Fibre* fibre, int32_t part) noexcept nogil:
    cdef size_t i
    for i in range(fibre.size() if fibre else 0):
        if fibre[0][i].part == part:
            return &fibre[0][i]
    return NULL


cdef class Cells:
    def __init__(self, const int32_t[:, ::1] parts, const int64_t[::1] counts, shape, ordered):
        cdef int64_t i
        cdef int axis
        self.of_part.resize(AXES)
        self.fibres.resize(AXES)
        for axis in range(AXES):
            self.extent[axis], self.ordered[axis] = shape[axis], ordered[axis]
            self.of_part[axis].resize(shape[axis])
        self.searched = min([(shape[axis], axis) for axis in range(AXES) if not ordered[axis]])[1]
        with nogil:
            self.cells.resize(counts.shape[0])
            for i in range(counts.shape[0]):
                self.cells[i].count = counts[i]
                for axis in range(AXES):
                    if not 0 <= parts[i, axis] < self.extent[axis]:
                        raise ValueError("a tricluster lies outside the grid")
                    self.cells[i].at.part[axis] = parts[i, axis]
                for axis in range(AXES):
                    self.of_part[axis][parts[i, axis]].push_back(i)
                    if not self.ordered[axis]:
                        self.open_fibre(axis, self.cells[i].at).push_back(Entry(parts[i, axis], i, counts[i]))

    cdef uint64_t context(self, int axis, Point at) noexcept nogil:
        cdef uint64_t key = 0
        cdef int each
        for each in range(AXES - 1, -1, -1):
            if each != axis:
                key = key * self.extent[each] + at.part[each]
        return key

    cdef Fibre* fibre(self, int axis, Point at) noexcept nogil:
        cdef unordered_map[uint64_t, Fibre].iterator found = self.fibres[axis].find(self.context(axis, at))
        if found == self.fibres[axis].end():
            return NULL
        return &dereference(found).second

    cdef Fibre* open_fibre(self, int axis, Point at) except NULL nogil:
        return slot(self.fibres[axis], self.context(axis, at))

    cdef int32_t find(self, Point at) noexcept nogil:
        cdef Entry* entry = entry_of(self.fibre(self.searched, at), at.part[self.searched])
        return entry.cell if entry else -1

    cdef int64_t count_at(self, Point at) noexcept nogil:
        cdef Entry* entry = entry_of(self.fibre(self.searched, at), at.part[self.searched])
        return entry.count if entry else 0

    cdef vector[int32_t]* live(self, int axis, int32_t part) noexcept nogil:
        cdef vector[int32_t]* listed = &self.of_part[axis][part]
        cdef size_t length = 0, i
        for i in range(listed.size()):
            listed[0][length] = listed[0][i]
            length += self.cells[listed[0][i]].count != 0
        listed.erase(listed.begin() + length, listed.end())
        return listed

    cdef int merge(self, int axis, int32_t gone, int32_t kept) except -1 nogil:
        cdef vector[int32_t] leaving
        cdef Fibre* fibre
        cdef Cell* cell
        cdef Point target
        cdef int32_t index, twin
        cdef int each
        leaving.swap(self.live(axis, gone)[0])
        for index in leaving:
            cell = &self.cells[index]
            target = moved(cell.at, axis, kept)
            twin = self.find(target)
            for each in range(AXES):
                if self.ordered[each]:
                    continue
                fibre = self.fibre(each, cell.at)
                entry_of(fibre, cell.at.part[each])[0] = fibre.back()
                fibre.pop_back()
                if fibre.empty():
                    self.fibres[each].erase(self.context(each, cell.at))
                fibre = self.open_fibre(each, target)
                if twin < 0:
                    fibre.push_back(Entry(target.part[each], index, cell.count))
                else:
                    entry_of(fibre, target.part[each]).count += cell.count
            if twin < 0:
                cell.at = target
                self.of_part[axis][kept].push_back(index)
            else:
                self.cells[twin].count += cell.count
                cell.count = 0
        return 0
