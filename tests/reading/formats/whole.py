"""The rows of a log with all their columns, as `apply` gets them."""

from tricluster_cli.reading import ReadOptions
from tricluster_cli.reading.stream import open_log


def whole_rows(path, **options):
    def rows(batches):
        return [
            {name: column.to_list()[row] for name, column in batch.columns}
            for batch in batches
            for row in range(len(batch.used))
        ]

    with open_log(path, ReadOptions(**options), lambda: None, twice=True) as stream:
        return stream.settle(rows, whole=True)
