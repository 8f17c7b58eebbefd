"""Counts the cells of a model, for either kind of axis."""

from ..edges cimport PIECE_BITS, first_of_piece
from .profiles cimport Profile, profile_of
from .timeline cimport context_of, position_after, rows_between, time_at

cdef enum:
    ENTRIES_PER_CELL = 8  # that a table of its own must save a piece from adding in turn
    FEW_TABLES = 8

cdef struct LegCount:
    const Timeline* line
    Leg* legs

cdef struct ClusterCount:
    void* profiles
    const int32_t* label
    int64_t k
    int64_t* cells  # the first table
    vector[vector[int64_t]] tables


cdef inline void add_to(int64_t* total, const vector[int64_t]* counts) noexcept nogil:
    cdef const int64_t* added = counts.const_data()
    cdef int64_t cell, size = counts.size()
    for cell in range(size):
        total[cell] += added[cell]


cdef int add_legs(const Timeline* line, int64_t first, int64_t end, int64_t count, vector[Leg]* legs) except -1 nogil:
    """Cuts a stretch into at most so many legs, none empty, with about as many rows each."""
    cdef int64_t rows = rows_between(line, first, end), reached = first, leg, position
    for leg in range(1, count + 1):
        position = position_after(line, first, leg * rows // count) if leg < count else end
        if reached < position <= end:
            legs.resize(legs.size() + 1)
            legs.back().first, legs.back().end = reached, position
            reached = position
    return 0


cdef int count_leg(void* job, int64_t number) except -1 nogil:
    cdef Timeline line = (<LegCount*>job).line[0]
    cdef Leg* leg = &(<LegCount*>job).legs[number]
    cdef int64_t position = leg.first, first, last, edge
    cdef int64_t* row = leg.row
    if not row:
        leg.own.resize(line.contexts.count)
        row = leg.own.data()
    while position < leg.end:
        first = time_at(&line, position)
        last = min(line.n, first + leg.end - position)
        for edge in range(line.rows.start[first], line.rows.start[last]):
            row[context_of(&line, edge)] += line.rows.count[edge]
        position += last - first
    return 0


cdef int count_legs(Crew crew, const Timeline* line, vector[Leg]* legs) except -1 nogil:
    cdef LegCount job = LegCount(line, legs.data())
    cdef double rows = 0
    cdef size_t leg
    for leg in range(legs.size()):
        rows += rows_between(line, job.legs[leg].first, job.legs[leg].end)
    return crew.run(count_leg, &job, legs.size(), 1.5 * rows)


cdef int count_intervals(Crew crew, const Timeline* line, vector[int32_t]* starts, int64_t* cells) except -1 nogil:
    """Adds to `cells`, which has a row of contexts for each interval."""
    cdef int64_t k = starts.size(), all_rows = line.rows.start[line.n], interval, first, end, earlier
    cdef int64_t leg_rows = max(1 << PIECE_BITS, all_rows // 64, ENTRIES_PER_CELL * line.contexts.count // 2)
    cdef int64_t* row = cells
    cdef vector[Leg] legs
    cdef size_t leg
    for interval in range(k):
        first, end = starts[0][interval], starts[0][interval + 1] if interval + 1 < k else line.n + starts[0][0]
        earlier = legs.size()
        add_legs(line, first, end, max(rows_between(line, first, end) // leg_rows, 1), &legs)
        legs[earlier].row = cells + interval * line.contexts.count
    count_legs(crew, line, &legs)
    for leg in range(legs.size()):
        row = legs[leg].row if legs[leg].row else row
        add_to(row, &legs[leg].own)
    return 0


cdef int count_vertices(Profiles profiles, ClusterCount* job, int64_t table) except -1 nogil:
    cdef int64_t tables = job.tables.size(), pieces = profiles.edges.pieces, k = job.k, vertex, entry
    cdef int64_t first = first_of_piece(profiles.edges, profiles.axis, table * pieces // tables)
    cdef int64_t end = first_of_piece(profiles.edges, profiles.axis, (table + 1) * pieces // tables)
    cdef int64_t* cells = job.cells
    cdef int64_t* column
    cdef Profile profile
    if table:
        job.tables[table].resize(profiles.contexts.count * k)
        cells = job.tables[table].data()
    for vertex in range(first, end):
        column = cells + job.label[vertex]
        profile_of(profiles, vertex, &profile)
        for entry in range(profile.length):
            column[profile.context[entry] * k] += profile.count[entry]
    return 0


cdef int count_table(void* job, int64_t table) except -1 nogil:
    return count_vertices(<Profiles>(<ClusterCount*>job).profiles, <ClusterCount*>job, table)


cdef int count_clusters(Profiles profiles, const int32_t* label, int64_t k, int64_t* cells) except -1 nogil:
    """Adds the profiles to `cells`, which has a row of clusters for each context."""
    cdef double entries = profiles.most_entries()
    cdef int64_t tables = <int64_t>(entries / (ENTRIES_PER_CELL * profiles.contexts.count * k)), table
    cdef ClusterCount job
    tables = min(max(tables, 1), profiles.edges.pieces)
    job.profiles, job.label, job.k, job.cells = <void*>profiles, label, k, cells
    job.tables.resize(tables)
    if tables < min(FEW_TABLES, profiles.edges.pieces):
        profiles.build_ahead(NULL)
    profiles.crew.run(count_table, &job, tables, entries + profiles.building_work())
    for table in range(1, tables):
        add_to(cells, &job.tables[table])
    return 0
