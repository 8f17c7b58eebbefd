"""The findings of `show --json`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from tricluster_cli.explaining.advice import advice
from tricluster_cli.explaining.changes import Finding
from tricluster_cli.explaining.clusters import Cluster, is_unsure
from tricluster_cli.explaining.contrasts import Contrast
from tricluster_cli.explaining.gains import gain_shares
from tricluster_cli.explaining.listing import Listing, Partition
from tricluster_cli.explaining.sides import directions
from tricluster_cli.explaining.summary import findings
from tricluster_cli.results import ResultData
from tricluster_cli.results.time_coding import encode_times
from tricluster_cli.results.time_labels import clock_zone

Values = dict[str, Any]


def plain_values(listing: Listing, folder: str | Path) -> Values:
    """Every key is there for every result. A list that the text lacks is empty."""
    result = listing.result
    starts, ends = (_times(result, "intervals", column) for column in ("start", "end"))
    times = _times(result, "changes", "time") if listing.changes else []
    changes = [_change(result, each.axis, finding, times) for each in listing.changes for finding in each.listed]
    return {
        "overview": findings(result),
        "advice": advice(result, folder, listing.details) + listing.hints,
        "gain_shares": [share._asdict() for share in gain_shares(result)],
        "changes": sorted(changes, key=lambda change: -change["gain"]),
        "divisions": [
            each._asdict() | {"differences": [difference._asdict() for difference in each.differences]}
            for each in listing.divisions
        ],
        "contexts": [context._asdict() for context in listing.contexts],
        "rate_unit": listing.rate_unit,
        "intervals": [
            each._asdict() | {"start": starts[each.interval], "end": ends[each.interval]} for each in listing.intervals
        ],
        "partitions": [*map(_partition, listing.partitions)],
        "pair_contrasts": [*map(_contrast, listing.pair_contrasts)],
        "time_contrasts": [*map(_contrast, listing.time_contrasts)],
        "whole": listing.is_whole,
    }


def _times(result: ResultData, table: str, column: str) -> list[Any]:
    return encode_times(result.tables[table][column], clock_zone(result.summary)).to_list()


def _change(result: ResultData, axis: str, finding: Finding, times: list[Any]) -> Values:
    assert finding.change is not None
    row, each_way = result.tables["changes"].row(finding.change, named=True), directions(result)

    def counts(first: int, second: int) -> Values:
        return {"first_edges": first // each_way, "second_edges": second // each_way}

    return {
        "change": finding.change,
        "axis": axis,
        "gain": finding.gain,
        "sentence": finding.sentence,
        "time": times[finding.change],
        "threshold": row["threshold"],
        "values": row["values"],
        **counts(row["first_edges"], row["edges"] - row["first_edges"]),
        "shifts": [shift._asdict() | counts(shift.first_edges, shift.second_edges) for shift in finding.shifts],
    }


def _partition(partition: Partition) -> Values:
    return {
        "side": partition.side.noun,
        "clusters": [*map(_cluster, partition.listed)],
        "unsure_vertices": [member._asdict() for member in partition.unsure],
    }


def _cluster(cluster: Cluster) -> Values:
    typical = [member._asdict() for member in cluster.typical]
    return cluster._asdict() | {"typical": typical, "unsure": is_unsure(cluster.stability)}


def _contrast(contrast: Contrast) -> Values:
    return {"kind": contrast.kind, **contrast._asdict()}
