"""A log with a known answer, and ways to compare fits."""

import numpy as np
import polars as pl
from polars.testing import assert_frame_equal


def planted(edges=4000, vertices=30, clusters=3, noise=0.2, seed=0):
    """Source i is in cluster i % clusters, and writes to the like destination cluster, then from noon to the next."""
    rng = np.random.default_rng(seed)
    source, time = rng.integers(vertices, size=edges), rng.integers(86400, size=edges)
    cluster = np.where(rng.random(edges) < noise, rng.integers(clusters, size=edges), source + time // 43200)
    destination = cluster % clusters + clusters * rng.integers(vertices // clusters, size=edges)
    return pl.DataFrame({"source": source, "destination": destination, "time": time}).with_columns(
        source=pl.format("s{}", "source"), destination=pl.format("d{}", "destination")
    )


def groups(vertices):
    return {frozenset(members) for members in vertices.group_by("cluster").agg("vertex")["vertex"].to_list()}


def assert_same_tables(first, second, but=()):
    for name in first.tables:
        tables = (getattr(result, name).drop("seconds", *but, strict=False) for result in (first, second))
        assert_frame_equal(*tables, check_exact=True)
