"""What a result cannot tell, and which flag would help."""

from __future__ import annotations

from pathlib import Path

from tricluster_cli.explaining.bursts import bursts_advice
from tricluster_cli.explaining.cautions import axis_cautions
from tricluster_cli.explaining.changes import missed_change
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import printable, quoted
from tricluster_cli.model.arrays import AXES
from tricluster_cli.results import ResultData
from tricluster_cli.results.advice import FEW_EDGES, advised_caps, collapsed_axis, long_tail

_STOPPED = {"time-limit": "reached its time limit", "interrupted": "was interrupted"}


def advice(result: ResultData, folder: str | Path, details: VertexDetails) -> list[str]:
    """A paragraph for each matter, safe to print."""
    summary, lines = result.summary, []
    if summary["stopped"] in _STOPPED:
        lines.append(f"The search {_STOPPED[summary['stopped']]}. To go on, fit again with --init {quoted(folder)}.")
    lines += [bursts_advice(result), *axis_cautions(result)]
    if not summary["coarsened"]:
        lines += [
            _about_limits(result),
            _about_time(result, details),
            _about_one_cluster(result),
            *_about_rare_vertices(result),
        ]
    return [printable(line) for line in lines if line]


def _about_limits(result: ResultData) -> str:
    limits = result.summary.get("limits_met")
    if not limits:
        return ""
    cells = "pairs of clusters" if result.summary["adaptive"] else "source clusters × destination clusters × intervals"
    words = {"cells": f"cells ({cells})", "clusters": "clusters on a side", "changes": "changes"}
    name, limit = next(iter(limits.items()))
    return (
        f"The model is at or near the search's limit of {limit:,} {words[name]}, so the log may support more detail. "
        "Weights or repeated rows often cause that, since each counts as fresh evidence."
    )


def _about_time(result: ResultData, details: VertexDetails) -> str:
    summary, single = result.summary, collapsed_axis(result) == AXES.index("time")
    if missed := missed_change(result, details):
        grid = "The best grid has a single interval, but a" if result.shape[2] == 1 else "A"
        return (
            f"{grid} quick check found a change that the grid misses. {missed.sentence} "
            "Fit with --adaptive to find such changes."
        )
    if not single or summary["options"].get("max_changes") == 0:
        return ""
    if summary.get("adaptive"):
        return "The search found no change over time that the log has enough evidence for."
    checked = (
        "A quick check found no change either, but" if summary.get("probe") else "Fine clusters can hide a change:"
    )
    return f"The best grid has a single interval. {checked} --adaptive looks harder."


def _about_one_cluster(result: ResultData) -> str:
    axis = collapsed_axis(result)
    if axis is None or AXES[axis] == "time":
        return ""
    line = f"The best model has a single {AXES[axis]} cluster: it shows no difference between {AXES[axis]}s."
    if caps := advised_caps(result):
        line += f" Detail on the other axes can hide one. To look for it, fit again with {' '.join(caps)}."
    return line


def _about_rare_vertices(result: ResultData) -> list[str]:
    if tail := long_tail(result):
        return [
            f"{tail[1]:.0%} of the {tail[0]}s have at most {FEW_EDGES} edges, too few to place them. "
            "Fitting with --catch-all sets them aside, and may find more."
        ]
    return [
        f"{side.capitalize()} cluster {cluster} is the catch-all, for {side}s with too few edges."
        for side, cluster in result.summary["catch_all_clusters"].items()
        if cluster is not None
    ]
