"""The few lines that end `fit` and `coarsen`, and open `show`: what was found, and what to do next."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from tricluster_cli.explaining.advice import advice
from tricluster_cli.explaining.bursts import joined_bursts
from tricluster_cli.explaining.changes import strongest_changes
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import counted, quoted, wrapped
from tricluster_cli.results.advice import CAP_OPTIONS

if TYPE_CHECKING:
    from tricluster_cli.results import ResultData

_PARTS = ("source cluster", "destination cluster", "interval")
_READABLE_PARTS = 20
_SUMMARY_CHANGES = 3
_SCOPE = "The model is about who goes where, not volume: if all traffic rises or falls, that is no change."


def summary_lines(result: ResultData, folder: str | Path, width: int) -> list[str]:
    """Lines that are safe to print as they are."""
    details = VertexDetails()
    return [
        *opening_lines(result, folder, details, width),
        *change_lines(result, details, _SUMMARY_CHANGES, width),
        *_next_commands(result, folder),
    ]


def opening_lines(result: ResultData, folder: str | Path, details: VertexDetails, width: int) -> list[str]:
    lines = [line for text in findings(result) for line in wrapped(text, width)]
    return lines + [line for text in advice(result, folder, details) for line in wrapped(text, width, "- ")]


def findings(result: ResultData) -> list[str]:
    summary = result.summary
    log = (
        f"{counted(summary['edges'], 'edge')} from {counted(summary['sources'], 'source')} "
        f"to {counted(summary['destinations'], 'destination')}"
    )
    if summary["best_criterion"] >= summary["null_criterion"]:
        if summary["stopped"] != "converged":
            reason = "The search had not yet found a model better than a single block (1×1×1)."
        elif any(summary["options"].get(option) for option in CAP_OPTIONS):
            reason = "Within the caps, no clusters or intervals describe them better than a single block (1×1×1)."
        else:
            reason = "No clusters or intervals describe them better than a single block (1×1×1): they may be too few."
        return [f"No structure found in {log}.", reason, *joined_bursts(result), _SCOPE]

    sources, destinations, intervals = map(counted, result.shape, _PARTS)
    parts = (
        f"× {intervals}"
        if result.changes is None
        else f"with {counted(result.changes.height, 'change')}".replace(" 0 changes", " no change")
    )
    lines = [f"{sources} × {destinations} {parts}, in {log}."]
    if summary["gain"] > 0:
        lines.append(
            f"This model describes the log {100 * summary['level']:.3g}% more briefly than one without structure "
            f"(a gain of {summary['gain']:,.{0 if summary['gain'] >= 100 else 2}f} nats)."
        )
    lines += [*joined_bursts(result), _SCOPE]
    if summary["coarsened"]:
        kept = summary["informativity"]
        lines.append(
            f"It is coarsened, and keeps {kept:.1%} of the fitted model's gain (its informativity)."
            if kept > 0
            else "It is coarsened so far that it keeps none of the fitted model's gain."
        )
    return lines


def change_lines(result: ResultData, details: VertexDetails, most: int | None, width: int) -> list[str]:
    """The strongest changes, each under its gain. A grid has none."""
    listed, total = (
        strongest_changes(result, details, most),
        result.model.changes.size if result.summary.get("adaptive") else 0,
    )
    if not listed:
        return []
    which = (
        f"The {len(listed)} strongest of {total:,} changes"
        if len(listed) < total
        else "The changes, strongest first"
        if total > 1
        else "The change"
    )
    gains = [f"{finding.gain:,.{0 if abs(finding.gain) >= 10 else 1}f}" for finding in listed]
    room = max(map(len, gains))
    lines = [f"{which}, with the gain in nats"]
    for gain, finding in zip(gains, listed, strict=True):
        lines += wrapped(finding.sentence, width, f"  {gain:>{room}}  ")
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
