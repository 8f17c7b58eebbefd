"""The few lines that end `fit` and `coarsen`, and open `show`: what was found, and what to do next."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from tricluster_cli.explaining.words import counted, printable, quoted

if TYPE_CHECKING:
    from tricluster_cli.results import ResultData

_PARTS = ("source cluster", "destination cluster", "interval")
_CAP_OPTIONS = ("max_source_clusters", "max_destination_clusters", "max_intervals")
_READABLE_PARTS = 20
_SUGGESTED_CAP = 10
_FEW_EDGES = 3
_LONG_TAIL_VERTICES = 100
_STOPPED = {"time-limit": "reached its time limit", "interrupted": "was interrupted"}


def summary_lines(result: ResultData, folder: str | Path) -> list[str]:
    """Lines that are safe to print as they are."""
    return [*findings(result), *advice(result, folder), *_next_commands(result, folder)]


def findings(result: ResultData) -> list[str]:
    summary = result.summary
    log = (
        f"{counted(summary['edges'], 'edge')} from {counted(summary['sources'], 'source')} "
        f"to {counted(summary['destinations'], 'destination')}"
    )
    if summary["best_criterion"] >= summary["null_criterion"]:
        if summary["stopped"] != "converged":
            reason = "The search had not yet found a model better than a single block (1×1×1)."
        elif any(summary["options"].get(option) for option in _CAP_OPTIONS):
            reason = "Within the caps, no clusters or intervals describe them better than a single block (1×1×1)."
        else:
            reason = "No clusters or intervals describe them better than a single block (1×1×1): they may be too few."
        return [f"No structure found in {log}.", reason]

    sources, destinations, intervals = map(counted, result.shape, _PARTS)
    lines = [f"{sources} × {destinations} × {intervals}, in {log}."]
    if summary["gain"] > 0:
        lines.append(
            f"This model describes the log {100 * summary['level']:.3g}% more briefly than one without structure "
            f"(a gain of {summary['gain']:,.{0 if summary['gain'] >= 100 else 2}f} nats)."
        )
    if summary["coarsened"]:
        kept = summary["informativity"]
        lines.append(
            f"It is coarsened, and keeps {kept:.1%} of the fitted model's gain (its informativity)."
            if kept > 0
            else "It is coarsened so far that it keeps none of the fitted model's gain."
        )
    return lines


def advice(result: ResultData, folder: str | Path) -> list[str]:
    summary, lines = result.summary, []
    if summary["stopped"] in _STOPPED:
        lines.append(f"The search {_STOPPED[summary['stopped']]}. To go on, fit again with --init {quoted(folder)}.")
    if summary["coarsened"]:
        return lines
    lines += _collapsed_axes(result)
    for side, vertices in ("source", result.sources), ("destination", result.destinations):
        catch_all = summary["catch_all_clusters"].get(side)
        if catch_all is not None:
            lines.append(f"{side.capitalize()} cluster {catch_all} is the catch-all, for {side}s with too few edges.")
        rare = int((vertices["edges"] <= _FEW_EDGES).sum()) / vertices.height
        if not summary["catch_all"] and vertices.height >= _LONG_TAIL_VERTICES and rare > 0.5:
            lines.append(
                f"{rare:.0%} of the {side}s have at most {_FEW_EDGES} edges, too few to place them. "
                "Fitting with --catch-all sets them aside, and may find more."
            )
            break
    return [printable(line) for line in lines]


def _collapsed_axes(result: ResultData) -> list[str]:
    """The axes compete for cells, so a fine axis may have cost another all of its parts."""
    summary, shape = result.summary, result.shape
    divisible = (
        summary["sources"] > 1,
        summary["destinations"] > 1,
        summary["time"]["first"] != summary["time"]["last"],
    )
    caps = [summary["options"].get(option) for option in _CAP_OPTIONS]
    collapsed = [axis for axis in range(3) if shape[axis] == 1 and divisible[axis] and caps[axis] != 1]
    if len(collapsed) != 1 or shape.count(1) != 1:
        return []
    axis = collapsed[0]
    flags = " ".join(
        f"--{option.replace('_', '-')} {_SUGGESTED_CAP if parts > _SUGGESTED_CAP else max(2, parts // 2)}"
        for option, parts in zip(_CAP_OPTIONS, shape, strict=True)
        if parts > 1
    )
    unseen = "change over time" if axis == 2 else f"difference between {_PARTS[axis].split()[0]}s"
    lines = [f"The best model has a single {_PARTS[axis]}: it shows no {unseen}."]
    if max(shape) > 2:
        lines.append(f"Detail on the other axes can hide one. To look for it, fit again with {flags}.")
    return lines


def _next_commands(result: ResultData, folder: str | Path) -> list[str]:
    place = quoted(folder)
    if result.shape == (1, 1, 1):
        return [f"Saved in {place}."]
    stem = Path(folder) if Path(folder).name not in ("", "..") else Path(folder).resolve()
    commands = {
        f"show {place}": "the clusters and intervals",
        f"report {place} -o {quoted(f'{stem}.html')}": "a page to explore",
    }
    if max(result.shape) > _READABLE_PARTS and result.summary["informativity"] > 0.75:
        commands[f"coarsen {place} --informativity 0.7 -o {quoted(f'{stem}-coarse')}"] = "a simpler model"
    width = max(map(len, commands))
    return [f"Saved in {place}. Next:", *(f"  tricluster {text:{width}}  # {why}" for text, why in commands.items())]
