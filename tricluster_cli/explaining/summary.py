"""The few lines that end `fit` and `coarsen`, and open `show`: what was found, and what to do next."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from tricluster_cli.explaining.advice import advice
from tricluster_cli.explaining.auto import auto_choices
from tricluster_cli.explaining.bursts import joined_bursts
from tricluster_cli.explaining.clusters import stability_in_words
from tricluster_cli.explaining.gains import gain_shares
from tricluster_cli.explaining.layout import aligned, paragraphs
from tricluster_cli.explaining.listing import AxisChanges, changes_by_axis
from tricluster_cli.explaining.sides import directions
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import amount, clipped, counted, percent, printable, quoted, wrapped
from tricluster_cli.results.advice import CAP_OPTIONS
from tricluster_cli.results.time_labels import zone_note

if TYPE_CHECKING:
    from tricluster_cli.results import ResultData

_READABLE_PARTS = 20
_SUMMARY_CHANGES = 3
_SCOPE = "The model is about who goes where, not volume: if all traffic rises or falls, that is no change."


def summary_lines(result: ResultData, folder: str | Path, width: int) -> list[str]:
    """Lines that are safe to print as they are."""
    details = VertexDetails()
    return paragraphs(
        [
            finding_lines(result, width),
            gain_lines(result, width),
            *change_sections(result, changes_by_axis(result, details, _SUMMARY_CHANGES, 1), width),
            advice_lines(result, folder, details, width),
            _next_commands(result, folder, width),
        ]
    )


def finding_lines(result: ResultData, width: int) -> list[str]:
    return [line for text in findings(result) for line in wrapped(text, width)]


def advice_lines(result: ResultData, folder: str | Path, details: VertexDetails, width: int) -> list[str]:
    return [line for text in advice(result, folder, details) for line in wrapped(text, width, "- ")]


def findings(result: ResultData) -> list[str]:
    summary, log = result.summary, _log(result)
    if summary["best_criterion"] >= summary["null_criterion"]:
        if summary["stopped"] != "converged":
            reason = "The search had not yet found a model better than a single block (1×1×1)."
        elif any(summary["options"].get(option) is not None for option in (*CAP_OPTIONS, "max_changes")):
            reason = "Within the caps, no clusters or intervals describe them better than a single block (1×1×1)."
        else:
            reason = "No clusters or intervals describe them better than a single block (1×1×1): they may be too few."
        return [f"No structure found in {log}.", reason, *_method(result), _SCOPE]

    lines = [f"{_shape(result)}, in {log}."]
    if summary["gain"] > 0:
        lines.append(
            f"This model describes the log {amount(100 * summary['level'], 3)}% more briefly than one without "
            f"structure (a gain of {amount(summary['gain'], 3)} nats)."
        )
    if summary["coarsened"]:
        kept = summary["informativity"]
        lines.append(
            f"It is coarsened, and keeps {kept:.1%} of the fitted model's gain (its informativity)."
            if kept > 0
            else "It is coarsened so far that it keeps none of the fitted model's gain."
        )
    return [*lines, *stability_in_words(result), *_method(result), _SCOPE]


def _method(result: ResultData) -> list[str]:
    lines = [*auto_choices(result), *joined_bursts(result)]
    if result.summary.get("sharded"):
        lines.append("The edges were kept on disk, in shards.")
        if stretches := result.summary.get("time_stretches"):
            lines[-1] += f" Time was cut into {stretches:,} stretches, and a boundary can only lie between two."
    return lines


def gain_lines(result: ResultData, width: int) -> list[str]:
    """Only with further axes, where it tells which columns matter."""
    shares = gain_shares(result)
    if len(shares) <= 2 or not any(each.gain for each in shares):
        return []
    rows = [
        [
            "the clusters" if axis is None else clipped(printable(axis), max(width - 40, 12)),
            "" if changes is None else f"{changes:,}",
            amount(gain),
            percent(share) if gain >= 0 else "",
        ]
        for axis, changes, gain, share in shares
    ]
    title = "Where the gain comes from" + ", in what coarsening has left" * bool(result.summary["coarsened"])
    lines = [title, *aligned([["", "changes", "nats", "share"], *rows], "<>>>")]
    if any(each.gain < 0 for each in shares):
        lines += wrapped("What is negative pays only together with other changes.", width, "  ")
    return lines


def change_sections(result: ResultData, axes: list[AxisChanges], width: int) -> list[list[str]]:
    """One for each axis. A change stands after its gain."""
    gains = {finding.change: amount(finding.gain) for each in axes for finding in each.listed}
    room, sections = max(map(len, gains.values()), default=0), []
    for axis, total, listed in axes:
        which = f"{len(listed)} strongest" if len(listed) > 1 else "strongest"
        title = f"The {which} of {total:,} changes" if len(listed) < total else f"The change{'s' * (total > 1)}"
        title += f" over time{zone_note(result.summary)}" if axis == "time" else f" by {axis}"
        lines = wrapped(printable(f"{title}, with the gain in nats"), width)
        for finding in listed:
            lead = f"  {gains[finding.change]:>{room}}  "
            for text in *finding.clauses, *([finding.basis] if len(lead + finding.basis) <= width else finding.sides):
                lines += wrapped(text, width, lead)
                lead = " " * len(lead)
        if listed[-1].gain < 0:
            lines += wrapped("A change with a negative gain pays only through those within it.", width, "  ")
        sections.append(lines)
    return sections


def _log(result: ResultData) -> str:
    edges, sources, destinations = (result.summary[key] for key in ("edges", "sources", "destinations"))
    if directions(result) == 2:
        return f"{counted(edges // 2, 'undirected edge')} among {sources:,} {'vertex' if sources == 1 else 'vertices'}"
    twice = " (each row in both directions)" if result.summary["options"].get("undirected") else ""
    return (
        f"{counted(edges, 'edge')}{twice} from {counted(sources, 'source')} to {counted(destinations, 'destination')}"
    )


def _shape(result: ResultData) -> str:
    sources, destinations, intervals = result.shape
    clusters = (
        counted(sources, "cluster")
        if directions(result) == 2
        else f"{counted(sources, 'source cluster')} × {counted(destinations, 'destination cluster')}"
    )
    if result.changes is None:
        return f"{clusters} × {counted(intervals, 'interval')}"
    return f"{clusters} with {counted(result.changes.height, 'change') if result.changes.height else 'no change'}"


def _next_commands(result: ResultData, folder: str | Path, width: int) -> list[str]:
    """Each is on one line, to be copied. They lose their remarks if those would not fit."""
    place = quoted(folder)
    if result.shape == (1, 1, 1):
        return [f"Saved in {place}."]
    stem = Path(folder) if Path(folder).name not in ("", "..") else Path(folder).resolve()
    commands = {
        f"show {place}": "more, as text",
        f"report {place} -o {quoted(f'{stem}.html')}": "a page to explore",
    }
    if max(result.shape) > _READABLE_PARTS and result.summary["informativity"] > 0.75:
        commands[f"coarsen {place} --informativity 0.7 -o {quoted(f'{stem}-coarse')}"] = "a simpler model"
    lines = aligned([[f"tricluster {command}", f"# {why}"] for command, why in commands.items()], "<<")
    if max(map(len, lines)) > width:
        lines = [f"  tricluster {command}" for command in commands]
    return [f"Saved in {place}. Next:", *lines]
