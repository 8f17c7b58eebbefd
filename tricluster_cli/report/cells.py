"""A result's counts, laid out so that they compress well and a context's cells lie together."""

from __future__ import annotations

import numpy as np
import polars as pl


def packed_cells(cells: pl.DataFrame, part: str, destinations: int) -> dict[str, list[int]]:
    """The cells of each `part` in turn: how many there are, each pair's distance from the one before, and its edges.

    A pair is its source cluster × `destinations` + its destination cluster.
    """
    pair = pl.col("source_cluster").cast(pl.Int64) * destinations + pl.col("destination_cluster")
    cells = cells.select(part, "edges", pair=pair).sort(part, "pair")
    return {
        "sizes": np.bincount(cells[part].to_numpy()).tolist(),
        "gaps": np.diff(cells["pair"].to_numpy(), prepend=0).tolist(),
        "edges": cells["edges"].to_list(),
    }
