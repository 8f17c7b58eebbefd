"""Times building and saving a large result, beside polars writing the same tables with no checks and no sync.

python -m tests.benchmarks.writing
"""

import tempfile
import timeit
from pathlib import Path

from tests.results.planted import build_result, planted
from tricluster_cli import load
from tricluster_cli.publishing.ownership import FORMATS, TABLES

MODELS = {
    "many vertices": {"shape": (40, 40, 10), "vertices": 100_000, "rows": 1_000_000},
    "many triclusters": {"shape": (150, 150, 24), "vertices": 600, "rows": 2_500_000},
}


def fastest(action, *arguments):
    return min(timeit.repeat(lambda: action(*arguments), number=1, repeat=5))


def bare_write(result, folder, table_format):
    for name in TABLES:
        getattr(getattr(result, name), f"write_{table_format}")(folder / name)


def main(folder):
    for name, model in MODELS.items():
        log, solution = planted(**model)
        result, build = build_result(log, solution, {}), fastest(build_result, log, solution, {})
        print(f"{name}: {len(log.count):,} distinct edges, {result.triclusters.height:,} triclusters")
        for table_format in FORMATS:
            save = fastest(result.save, folder / "out", table_format)
            ratio = (build + save) / fastest(bare_write, result, folder, table_format)
            print(
                f"  {table_format:8} build {build:.3f} s + save {save:.3f} s = {ratio:.1f} times a bare write; "
                f"load {fastest(load, folder / 'out'):.3f} s"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
