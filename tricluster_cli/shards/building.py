"""Takes a crew through the stages from its runs to its shards."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.edge_log import LogOutline
from tricluster_cli.engine.edges import GROUPED, LINE, RING, Edges
from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading import limits
from tricluster_cli.reading.counting.counted_rows import no_rows
from tricluster_cli.reading.counting.id_doubts import doubts_about_ids
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.stream import title_of
from tricluster_cli.results.digests import digest_of
from tricluster_cli.shards.crew import Crew, Watch
from tricluster_cli.shards.keeper import DESTINATIONS, SOURCES, TIMES, Keeper, Margins, Scope
from tricluster_cli.shards.layout import lay_out
from tricluster_cli.shards.runs import TimeSample
from tricluster_cli.shards.sharing import Share, joined_provenance

_STAGES = 0, 0.15, 0.55, 0.7, 1  # about how much of the time has passed as each begins


class Built(NamedTuple):
    log: LogOutline
    edges: Edges
    kept: list[int]  # the edges of each keeper, over all three axes


def build(crew: Crew, shares: Sequence[Share | None], reading: ReadOptions, shard_edges: int, watch: Watch) -> Built:
    """`shares` has what each keeper has read, if it had files."""
    read, keepers = list(filter(None, shares)), range(len(crew))
    provenance = joined_provenance(read)
    if not (read := [share for share in read if len(share.ids[0])]):
        raise no_rows(title_of(provenance["inputs"]), provenance)
    total = sum(share.edges for share in read) * (1 + reading.undirected)
    if total > limits.TOTAL_WEIGHT:
        raise TriclusterError(f"The weights add up to more than {limits.TOTAL_WEIGHT:,}, the limit.")
    ids = [pl.concat([share.ids[side] for share in read]).unique().sort().rechunk() for side in range(2)]
    ranks = [[_places(*pair) for pair in zip(ids, share.ids, strict=True)] if share else [] for share in shares]
    rows = np.zeros(len(ids[0]), np.int64)
    for share, own in zip(shares, ranks, strict=True):
        for side in range(1 + reading.undirected if share else 0):
            rows[own[side]] += share.rows[side]  # type: ignore[union-attr]

    def stage(number: int, method: Callable[..., Any], arguments: Sequence[Sequence[Any]]) -> list[Any]:
        first, end = _STAGES[number : number + 2]
        return crew.each(method, arguments, lambda done: watch(first + (end - first) * (done or 0)))

    times = functools.reduce(TimeSample.joined, (share.times for share in read))
    largest_count = max(share.largest_count for share in read)
    scope = Scope((len(ids[0]), len(ids[1])), times, largest_count, reading.undirected, shard_edges)
    sources = lay_out(rows, shard_edges, len(crew))
    stage(0, Keeper.deal_rows, [(scope, sources, own) for own in ranks])
    crew.exchange(SOURCES, sources, lambda _: watch(_STAGES[1]))
    margins = functools.reduce(Margins.add, stage(1, Keeper.sort_sources, [[sources.kept_by(at)] for at in keepers]))

    others = [lay_out(margins.listed[axis], shard_edges, len(crew), axis == TIMES) for axis in (DESTINATIONS, TIMES)]
    largest_count = min(2**31 - 1, *(int(degrees.max()) for degrees in margins.degrees))
    stage(2, Keeper.deal_edges, [(*others, largest_count)] * len(crew))
    for axis, layout in enumerate(others, DESTINATIONS):
        crew.exchange(axis, layout, lambda _: watch(_STAGES[3]))
    stage(3, Keeper.sort_others, [[layout.kept_by(at) for layout in others] for at in keepers])

    outline = margins.degrees, (GROUPED, GROUPED, RING if reading.cycle else LINE), int(margins.listed[0].sum())
    kept = np.array(crew.each(Keeper.finish, [outline] * len(crew)))
    if margins.degrees[SOURCES].sum() != total or np.ptp(kept.sum(axis=0)):
        raise TriclusterError("Files have gone from the work folder. Give --work-dir one that nothing else clears.")
    provenance["reading"]["doubts"] += doubts_about_ids(ids[0], ids[1], reading)
    firsts, lasts = (read[0].values(keys) for keys in (times.firsts(), margins.last_times))
    digest = digest_of(reading.cycle, margins.distinct, [np.array([margins.digest], np.uint64)], ids, firsts)
    counts = margins.degrees[TIMES], margins.distinct
    log = LogOutline(ids[0], ids[1], firsts, lasts, reading.cycle, provenance, *counts, digest, sharded=True)
    return Built(log, Edges(*outline), kept.sum(axis=1).tolist())


def _places(everyone: pl.Series, some: pl.Series) -> np.typing.NDArray[np.int32]:
    """Both are sorted."""
    if len(some) == len(everyone):
        return np.arange(len(some), dtype=np.int32)
    return everyone.search_sorted(some).to_numpy().astype(np.int32)
