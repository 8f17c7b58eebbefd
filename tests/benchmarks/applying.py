"""How well `apply` places unseen vertices and ranks odd edges. It needs the real flights in ../shared.

    python -m tests.benchmarks.applying [DRIFT_LOG]

Without a drift log (ids such as s17, planted in cluster 17 % 5), one of 2^17 edges is simulated.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import polars as pl

from tests.benchmarks.running import shared


def tricluster(*arguments):
    subprocess.run([sys.executable, "-m", "tricluster_cli", *map(str, arguments), "--quiet"], check=True)


def fit_and_apply(folder, known, unknown, *options):
    known.write_parquet(folder / "known.parquet")
    unknown.write_parquet(folder / "unknown.parquet")
    tricluster("fit", folder / "known.parquet", "-o", folder / "model", *options)
    tricluster("apply", folder / "model", folder / "unknown.parquet", "-o", folder / "labelled.parquet")
    return pl.read_parquet(folder / "labelled.parquet")


def held_out_sources(folder, path=None):
    if path is None:
        tricluster("simulate", "drift", "--edges", 2**17, "-o", path := folder / "drift.parquet")
    number = pl.col("source").str.slice(1).cast(pl.Int64)
    log = pl.read_parquet(path).with_columns(planted=number % 5)
    labelled = fit_and_apply(folder, log.filter(number % 11 != 0), log)
    vertices = labelled.select("source", "planted", "source_cluster", "new_source").unique()
    homes = vertices.filter(~pl.col("new_source")).select("planted", "source_cluster").unique()
    new = vertices.filter("new_source")
    placed = new.join(homes, on=["planted", "source_cluster"], how="semi").height
    print(f"drift: {placed} of {new.height} held-out sources join their planted cluster, of {homes.height} found")
    return homes.height == homes["source_cluster"].n_unique() == 5 and placed == new.height > 0


def surprise_of_flights(folder):
    flights = pl.read_parquet(shared("data/flights/flights-3m.parquet")).sample(fraction=1, shuffle=True, seed=0)
    held = flights.head(flights.height // 10).with_columns(shuffled=False)
    odd = held.with_columns(pl.col("destination").shuffle(1), shuffled=True)
    labelled = fit_and_apply(folder, flights[held.height :], pl.concat([held, odd]), "--cycle", "day")
    ranks = labelled["surprise"].rank().filter(labelled["shuffled"])
    area = (ranks.mean() - (held.height + 1) / 2) / held.height  # Mann and Whitney's U, as a share
    print(f"flights: surprise tells shuffled destinations from true ones with an AUC of {area:.3f}")
    return area >= 0.88


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not all([held_out_sources(Path(scratch), *sys.argv[1:]), surprise_of_flights(Path(scratch))]))
