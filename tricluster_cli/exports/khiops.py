"""A result as a Khiops coclustering report (`.khcj`).

Khiops keeps ten digits of a number and knows no cycle. So its time variable is the rank of an edge, from 1, and the
real times are in the names of the intervals. On a cycle, ranks count from a boundary that the hierarchy removes last.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from tricluster_cli.errors import TriclusterError
from tricluster_cli.model.arrays import AXES, totals
from tricluster_cli.model.merges import NO_MERGES
from tricluster_cli.results.data import ResultData
from tricluster_cli.results.hierarchy import stored_merges
from tricluster_cli.results.time_labels import span_labels
from tricluster_cli.version import VERSION

_KHIOPS_VERSION = "11.0.1"  # whose layout this is
_MOST_EDGES = 2**31 - 1
_MEMBERS_IN_A_NAME = 3

Json = dict[str, Any]


@dataclass
class _Node:
    """A part, or a merge of parts: the leaves from `first` to `last`."""

    first: int
    last: int
    name: str
    step: int = 0
    informativity: float = 1.0
    parent: _Node | None = None
    # Its place when the tree is read from left to right, with each merge between its two sides.
    rank: int = 0


def khiops_report(result: ResultData) -> bytes:
    result = _as_grid(result)
    summary = result.summary
    if summary["edges"] > _MOST_EDGES:
        raise TriclusterError(
            f"Khiops counts at most {_MOST_EDGES:,} edges, and this result has {summary['edges']:,}. Use --to csv."
        )
    merges = stored_merges(result.hierarchy)
    places = [merges.leaf_numbers(axis, parts) for axis, parts in enumerate(result.shape)]
    grid = result.grid.merged(NO_MERGES, places)
    intervals = result.intervals[np.argsort(places[2])]
    times = span_labels(intervals, summary)

    def span(first: int, last: int) -> str:
        return f"{times[first]} to {times[intervals.height + last]}"

    dimensions, partitions, hierarchies = [], [], []
    for axis, name in enumerate(AXES):
        edges = totals(grid.cells[:, axis], grid.counts).tolist()
        if name == "time":
            facts, partition = _time_partition(edges, [span(part, part) for part in range(len(edges))])
        else:
            vertices = (result.sources, result.destinations)[axis]
            facts, partition = _vertex_partition(vertices, name, summary["catch_all_clusters"][name])
        leaves = [part["cluster"] for part in partition.get("intervals") or partition["valueGroups"]]
        nodes = _tree(result.hierarchy.filter(axis=name), places[axis].tolist(), leaves, summary["informativity"])
        for node in nodes[len(leaves) :]:
            node.name = span(node.first, node.last) if name == "time" else f"{name}s {node.first}-{node.last}"

        head = {"name": name, "type": "Numerical" if name == "time" else "Categorical"}
        dimensions.append(head | {"parts": len(edges), "initialParts": len(edges)} | facts)
        partitions.append(head | partition)
        hierarchies.append(head | {"clusters": _clusters(nodes, edges, sum(result.shape))})

    heaviest_first = np.argsort(-grid.counts, kind="stable")
    report = {
        "tool": "Khiops Coclustering",
        "version": _KHIOPS_VERSION,
        "shortDescription": f"Exported by tricluster {VERSION}",
        "coclusteringReport": {
            "summary": _summary(result),
            "dimensionSummaries": dimensions,
            "dimensionPartitions": partitions,
            "dimensionHierarchies": hierarchies,
            "cellPartIndexes": grid.cells[heaviest_first].tolist(),
            "cellFrequencies": grid.counts[heaviest_first].tolist(),
        },
        "khiops_encoding": "utf8",
    }
    return (json.dumps(report, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _summary(result: ResultData) -> Json:
    return {
        "instances": result.summary["edges"],
        "cells": result.triclusters.height,
        "nullCost": result.summary["null_criterion"],
        "cost": result.summary["criterion"],
        "level": max(result.summary["level"], 0),  # Khiops refuses a model that is worse than the null one
        "initialDimensions": len(AXES),
        "frequencyVariable": "",
        "dictionary": "Edges",
        "database": "",
        "samplePercentage": 100,
        "samplingMode": "Include sample",
        "selectionVariable": "",
        "selectionValue": "",
    }


def _vertex_partition(vertices: pl.DataFrame, side: str, catch_all: int | None) -> tuple[Json, Json]:
    groups = (
        vertices.sort("cluster", "typicality", "edges", descending=[False, True, True], maintain_order=True)
        .group_by("cluster", maintain_order=True)
        .agg("vertex", "edges", "typicality")
        .rows()
    )
    value_groups = [
        {
            # With the number, two clusters cannot get one name from ids that have commas in them.
            "cluster": f"{number} {{{', '.join(ids[:_MEMBERS_IN_A_NAME])}{', ...' * (len(ids) > _MEMBERS_IN_A_NAME)}}}",
            "values": ids,
            "valueFrequencies": edges,
            "valueTypicalities": [round(value, 6) for value in typicality],
        }
        for number, ids, edges, typicality in groups
    ]
    # Khiops sends unseen values to one group: the catch-all, or else the group of the rarest vertex.
    default = catch_all if catch_all is not None else vertices["cluster"][vertices["edges"].arg_min() or 0]
    facts = {"values": vertices.height, "interest": 1, "description": f"The {side} of an edge"}
    return facts, {"valueGroups": value_groups, "defaultGroupIndex": default}


def _time_partition(edges: list[int], names: list[str]) -> tuple[Json, Json]:
    total = sum(edges)
    between = 0.5 if total < 10**9 else 0  # an eleventh digit would be lost; upper bounds are inclusive
    bounds = [1, *(end + between for end in np.cumsum(edges)[:-1].tolist()), total]
    facts = {"values": total, "interest": 1, "description": "The rank of an edge in time", "min": 1, "max": total}
    return facts, {"intervals": [{"cluster": name, "bounds": bounds[at : at + 2]} for at, name in enumerate(names)]}


def _tree(merges: pl.DataFrame, places: list[int], names: list[str], informativity: float) -> list[_Node]:
    """The leaves from left to right, then the merges in order; these are not named yet."""
    nodes = [_Node(place, place, names[place], 0, informativity, rank=2 * place + 1) for place in places]
    for step, left, right, kept in merges.select("step", "left", "right", "informativity").rows():
        merged = _Node(nodes[left].first, nodes[right].last, "", step, kept, rank=2 * nodes[right].first)
        nodes[left].parent = nodes[right].parent = merged
        nodes.append(merged)
    return sorted(nodes, key=lambda node: (node.step, node.first))


def _clusters(nodes: list[_Node], edges: list[int], all_parts: int) -> list[Json]:
    before = [0, *np.cumsum(edges).tolist()]
    return [
        {
            "cluster": node.name,
            "parentCluster": node.parent.name if node.parent else "",
            "frequency": before[node.last + 1] - before[node.first],
            "interest": 1,
            "hierarchicalLevel": round(min(node.informativity, 1), 9) if node.step else 1,
            "rank": node.rank,
            "hierarchicalRank": all_parts - node.step,
            "isLeaf": not node.step,
        }
        for node in sorted(nodes, key=lambda node: (node.step > 0, node.rank))
    ]


def _as_grid(result: ResultData) -> ResultData:
    """The grid that a tree's boundaries make, under the paper's criterion, with the tree's order of merges.

    That grid pays for every tricluster, so it is often worse than no structure at all. Informativity stays the tree's.
    """
    if result.changes is None:
        return result
    grid, steps = result.grid, result.hierarchy.filter(pl.col("axis").is_in(AXES))
    criterion, null = grid.criterion(), grid.null_criterion()
    summary = result.summary | {
        "criterion": criterion,
        "null_criterion": null,
        "level": 1 - criterion / null if null else 0,
    }
    return replace(result, hierarchy=steps.with_columns(step=pl.int_range(1, pl.len() + 1)), summary=summary)
