"""The graphs of the paper's artificial experiments. Vertex number v is planted in cluster v mod k."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tricluster_cli.simulation import BATCH_ROWS

Kind = Literal["drift", "stationary", "random"]
Numbers = NDArray[np.int64]

# The chance that an edge joins two clusters of the same number, at time 0 and at time 1.
DIAGONAL_SHARE = (0.1, 0.9)


def draw_graph(
    kind: Kind, edges: int, vertices: int = 50, clusters: int = 5, noise: float = 0.0, seed: int = 0
) -> Iterator[pl.DataFrame]:
    """Rows of `source` (s0, s1...), `destination` (d0, d1...) and `time` (in [0, 1), unsorted)."""
    generator = np.random.default_rng(seed)
    for first in range(0, edges, BATCH_ROWS):
        end = min(first + BATCH_ROWS, edges)
        rows = end - first
        source, destination, time = _uniform_edges(generator, rows, vertices)
        if kind != "random":
            # The edges are independent, so the noisy ones may as well be any subset of the right size.
            noisy = round(noise * end) - round(noise * first)
            kept = generator.permutation(rows)[noisy:]
            source[kept], destination[kept] = _planted_ends(generator, time[kept], vertices, clusters)
        if kind == "stationary":
            generator.shuffle(time)
        yield pl.DataFrame({"source": source, "destination": destination, "time": time}).with_columns(
            source=pl.format("s{}", "source"), destination=pl.format("d{}", "destination")
        )


def _uniform_edges(
    generator: np.random.Generator, rows: int, vertices: int
) -> tuple[Numbers, Numbers, NDArray[np.float64]]:
    source, destination = generator.integers(vertices, size=(2, rows))
    return source, destination, generator.random(rows)


def _planted_ends(
    generator: np.random.Generator, time: NDArray[np.float64], vertices: int, clusters: int
) -> tuple[Numbers, Numbers]:
    """Draws clusters (i, j) with θii(t) = (0.9t + 0.1(1 − t)) / k, θij(t) = (0.1t + 0.9(1 − t)) / (k(k − 1))."""
    on_diagonal = generator.random(time.size) < np.interp(time, (0, 1), DIAGONAL_SHARE)
    source_cluster = generator.integers(clusters, size=time.size)
    other_cluster = generator.integers(clusters - 1, size=time.size)
    other_cluster += other_cluster >= source_cluster
    destination_cluster = np.where(on_diagonal, source_cluster, other_cluster)

    sizes = np.array([len(range(cluster, vertices, clusters)) for cluster in range(clusters)])
    source, destination = (
        cluster + clusters * generator.integers(sizes[cluster]) for cluster in (source_cluster, destination_cluster)
    )
    return source, destination
