"""Every way in which a log departs from a model, as one table."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.comparing.counting import CountedLog
from tricluster_cli.comparing.moves import Moves
from tricluster_cli.comparing.pairs import pair_shares
from tricluster_cli.comparing.shares import Cells, Shares, Units, sums
from tricluster_cli.model import Model
from tricluster_cli.model.arrays import AXES, Reals
from tricluster_cli.model.joining import UNPLACED
from tricluster_cli.results import ResultData
from tricluster_cli.results.schema import or_null

COLUMNS = {
    "kind": pl.String,
    "axis": pl.String,
    "vertex": pl.String,
    "source_cluster": pl.Int32,
    "destination_cluster": pl.Int32,
    "moved_to": pl.Int32,
    "edges": pl.Int64,
    "expected": pl.Float64,
    "evidence": pl.Float64,
}


def findings_in(log: CountedLog, result: ResultData) -> pl.DataFrame:
    """Those with positive evidence, strongest first. An undirected model's vertices count as sources."""
    model, undirected = result.model, bool(result.summary["options"].get("undirected"))
    shares = _vertex_shares(model, log, 0), _vertex_shares(model, log, 1)
    moves = [Moves(model, log, axis, shares) for axis in range(1 if undirected else 2)]

    def strongest(moved: list[Reals]) -> list[Reals]:
        found = [np.maximum(own.evidence, each) for own, each in zip(shares, moved, strict=False)]
        return [*found, _by_id(found[0], log.ends[0].ids, log.ends[1].ids)] if undirected else found

    at_first = strongest([each.evidence for each in moves])
    moved, tables = [each.without_echoes(at_first[1 - axis]) for axis, each in enumerate(moves)], []
    for axis, (end, own) in enumerate(zip(log.ends[: len(moves)], shares, strict=False)):
        about = {"axis": AXES[axis], "vertex": end.ids, f"{AXES[axis]}_cluster": or_null(end.clusters)}
        kinds = np.select([end.clusters == UNPLACED, own.edges == 0, own.edges > own.expected], [0, 1, 2], 3)
        tables.append(_table(own, kind=pl.Series(["new", "gone", "busier", "quieter"]).gather(kinds), **about))
        tables.append(_table(own._replace(evidence=moved[axis]), kind="moved", moved_to=moves[axis].to, **about))
    tables.append(_pairs(result, log, strongest(moved), undirected))
    return pl.concat(tables).sort("evidence", descending=True, maintain_order=True)


def _vertex_shares(model: Model, log: CountedLog, axis: int) -> Shares:
    end, (cells, counts) = log.ends[axis], model.context_cells
    clusters, degrees = model.grid.clusters[axis], model.grid.degrees[axis]
    parts = np.zeros(len(end.ids))
    parts[: len(degrees)] = degrees / np.bincount(clusters, degrees)[clusters]
    contexts = int(cells[:, 2].max()) + 1
    totals = sums(cells[:, axis].astype(np.int64) * contexts + cells[:, 2], counts)
    filled = np.flatnonzero(totals)
    owners, context = (each.astype(np.int32) for each in np.divmod(filled, contexts))
    in_model, in_log = Cells(owners, context, totals[filled]), Cells(end.of_edges, log.contexts, log.counts)
    return Units(np.maximum(end.clusters, 0), parts, in_model, in_log, len(parts)).shares()


def _pairs(result: ResultData, log: CountedLog, strongest: list[Reals], undirected: bool) -> pl.DataFrame:
    sources, destinations = np.indices(result.shape[:2]).reshape(2, -1)
    repeats, one_partition = np.ones(len(sources)), result.summary.get("one_partition")
    if undirected:  # an edge between two vertices that are in both clusters is there in both directions
        both = result.sources.join(result.destinations, on="vertex")
        repeats[(both["cluster"] * result.shape[1] + both["cluster_right"]).to_numpy()] = 2
    shares = pair_shares(
        result.model, log, strongest, repeats * (sources <= destinations) if one_partition else repeats
    )
    if one_partition:
        shares = shares._replace(edges=shares.edges / repeats, expected=shares.expected / repeats)
    kinds = pl.Series(["quieter", "busier"]).gather((shares.edges > shares.expected).astype(np.int32))
    return _table(shares, kind=kinds, axis="pair", source_cluster=sources, destination_cluster=destinations)


def _by_id(values: Reals, ids: pl.Series, wanted: pl.Series) -> Reals:
    return wanted.replace_strict(ids, values, default=-np.inf, return_dtype=pl.Float64).to_numpy()


def _table(shares: Shares, **columns: Any) -> pl.DataFrame:
    columns |= {"edges": shares.edges, "expected": shares.expected, "evidence": shares.evidence}
    table = pl.DataFrame({name: columns.get(name) for name in COLUMNS})
    return table.filter(pl.col("evidence") > 0).cast(pl.Schema(COLUMNS))
