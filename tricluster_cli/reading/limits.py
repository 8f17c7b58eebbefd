"""The sizes past which a log is refused. docs/formats.md states them."""

LINE_BYTES = 16 << 20  # also a quoted field that spans lines, and all that comes before the first rows
COLUMNS = 10_000
EDGES_OF_A_ROW = 1_000_000  # whose source or destination is a list
DISTINCT_EDGES = 2_000_000_000  # the engine numbers them in 32 bits
TOTAL_WEIGHT = 10**13  # past this, doubles no longer hold the criterion to a fraction of a nat
SPARE_COPY_BYTES = 256 << 20  # of a pipe, kept in case a late row corrects a guess
FREE_DISK_BYTES = 256 << 20  # that a temporary copy leaves to others
ARCHIVE_ENTRIES = 10_000  # of a zip archive, with those of the archives inside it
ARCHIVE_DEPTH = 3  # archives inside one another
COPY_RATIO = 200  # the temporary copies of an archive's members, over the archive's size
COPY_GRACE_BYTES = 256 << 20  # that those copies may take whatever the ratio
SHEET_BYTES = 2 << 30  # of XML, unpacked
WORKBOOK_PART_BYTES = 256 << 20  # its shared texts and styles, which are held in memory
SHEET_ROWS = 1 << 20  # as in Excel
JSON_DEPTH = 8  # of the keys that become columns
