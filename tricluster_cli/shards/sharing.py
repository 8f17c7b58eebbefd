"""What a keeper has read, and how several such shares make one log."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.model.arrays import Counts
from tricluster_cli.reading.counting.counted_rows import Counted
from tricluster_cli.reading.counting.vocabulary import ranked
from tricluster_cli.reading.table import Integers
from tricluster_cli.reading.times.form import TimeForm
from tricluster_cli.shards.keeper import Keeper
from tricluster_cli.shards.runs import TimeSample


class Share(NamedTuple):
    """It has no edge."""

    title: str
    ids: Sequence[pl.Series]  # of the sources and of the destinations, sorted
    rows: Sequence[Counts]  # of each of those
    times: TimeSample
    edges: int
    largest_count: int
    form: TimeForm
    values: Callable[[Integers], pl.Series]  # turns keys into times
    provenance: dict[str, Any]


def share_of(keeper: Keeper, counted: Counted, provenance: dict[str, Any]) -> Share:
    """Once all that was counted is in the keeper's runs."""
    stream, runs = counted.stream, keeper.runs
    ids, keeper.ranks = ranked(counted.counter.vocabularies, stream.options.undirected)
    rows = [np.zeros(len(own), np.int64) for own in ids]
    for own, ranks, by_code in zip(rows, keeper.ranks, runs.rows_by_code, strict=True):
        own[ranks] = by_code
    values = functools.partial(stream.times.axis.values, form=stream.times.form)
    provenance = stream.provenance() | provenance
    counts = runs.edges, runs.largest_count
    return Share(stream.title, ids, rows, runs.times, *counts, stream.times.form, values, provenance)


def joined_provenance(shares: Sequence[Share]) -> dict[str, Any]:
    """Refuses shares that were not read alike, since each keeper saw only its own files."""
    first, readings = shares[0], [share.provenance["reading"] for share in shares]
    with_rows = [share for share in shares if len(share.ids[0])]
    for share in with_rows[1:]:
        _check_alike(with_rows[0], share)

    def gathered(key: str) -> list[Any]:
        items = [item for reading in readings for item in reading[key]]
        return [item for index, item in enumerate(items) if items.index(item) == index]

    reading = (with_rows or shares)[0].provenance["reading"] | {
        **{key: sum(reading[key] for reading in readings) for key in ("files", "rows_with_lists")},
        **{key: gathered(key) for key in ("forms", "other_columns")},
        "first_bad_row": next(filter(None, (reading["first_bad_row"] for reading in readings)), None),
        "doubts": gathered("doubts")[:3],
    }
    left_out = sum((Counter(share.provenance["rows_left_out"]) for share in shares), Counter[str]())
    return first.provenance | {
        "rows_read": sum(share.provenance["rows_read"] for share in shares),
        "rows_left_out": dict(sorted(left_out.items())),
        "reading": reading,
    }


def _check_alike(one: Share, other: Share) -> None:
    readings = [share.provenance["reading"] for share in (one, other)]
    if readings[0]["columns"] != readings[1]["columns"]:
        what, flags = "columns", "--source, --destination and --time"
    elif one.form != other.form or readings[0]["time"]["orders"] != readings[1]["time"]["orders"]:
        what, flags = "kinds of time", "--time-format"
    else:
        return
    raise TriclusterError(
        f"The workers found different {what} in {one.title} and in {other.title}, and each reads its files alone. "
        f"Give {flags}, save the files alike, or leave out --scheduler."
    )
