"""What only the page of a tree has: its changes, and with further axes its contexts."""

from __future__ import annotations

from typing import Any

from tricluster_cli.explaining.changes import Finding, strongest_changes
from tricluster_cli.explaining.divisions import repeated_divisions
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.model import Tree
from tricluster_cli.model.changes import ON_TIME
from tricluster_cli.model.shifts import Shift
from tricluster_cli.report.cells import packed_cells
from tricluster_cli.results import ResultData
from tricluster_cli.results.hierarchy import stored_merges
from tricluster_cli.results.rules import Rules


def tree_content(result: ResultData, details: VertexDetails) -> dict[str, Any] | None:
    """None without a change. Sentences and gains are the result's own, at whatever step the page is."""
    tree = result.model
    if not isinstance(tree, Tree) or result.cells is None or not tree.changes.size:
        return None
    changes, merges = tree.changes, stored_merges(result.hierarchy)
    rules = Rules(changes, result.intervals, result.scales, result.summary)
    removals = {change: step for step, change in enumerate(merges.change.tolist(), 1)}
    spans = changes.skeleton().spans().tolist()

    def described(finding: Finding, number: int) -> dict[str, Any]:
        axis, slot, slots = int(changes.axis[number]), int(changes.slot[number]), (2 * number, 2 * number + 1)
        return {
            "number": number,
            "claim": finding.claim,
            "basis": finding.basis,
            "gain": finding.gain,
            "about": [*map(_leading_clusters, finding.shifts)],
            "slot": slot,
            "axis": axis,
            "boundary": int(changes.threshold[number]) if axis == ON_TIME else None,
            "leaves": spans[number],
            "sides": [rules.on_axis(side, axis) for side in slots],
            "within": rules.of_slot(slot, but=axis),
            "rules": [rules.of_slot(side) for side in slots],
            "groups": [groups[number].tolist() for groups in changes.groups],
            "removedAt": removals[number],
        }

    findings = {finding.change: finding for finding in strongest_changes(result, details)}
    return {
        "changes": [described(findings[number], number) for number in range(changes.size)],
        "ranking": list(findings),
        "opening": int(changes.opening),
        "contextOfLeaf": tree.contexts.tolist(),
        "rightGroups": [each.tolist() for each in merges.right_groups],
        "axes": [axis["name"] for axis in result.summary["axes"]],
        "divisions": [
            each._asdict() | {"differences": [one._asdict() for one in each.differences]}
            for each in repeated_divisions(result)
        ],
        # Without further axes these are the triclusters, which the page has already.
        "cells": packed_cells(result.cells, "context", result.shape[1]) if len(tree.axes) > 1 else None,
    }


def _leading_clusters(shift: Shift) -> list[int | None]:
    """The source cluster and the destination cluster that its clause names first, if it names one."""
    return [clusters[0] if clusters else None for clusters in (shift.source_clusters, shift.destination_clusters)]
