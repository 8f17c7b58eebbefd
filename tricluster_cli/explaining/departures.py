"""What `compare` found, in words."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from tricluster_cli.comparing.counting import CountedLog
from tricluster_cli.explaining.layout import with_text
from tricluster_cli.explaining.names import named
from tricluster_cli.explaining.sides import sides_of
from tricluster_cli.explaining.vertices.details import VertexDetails
from tricluster_cli.explaining.words import amount, counted, percent, printable, series, wrapped
from tricluster_cli.model.arrays import AXES, Counts
from tricluster_cli.reading.description import warning_in_words
from tricluster_cli.results import ResultData, interval_labels
from tricluster_cli.results.advice import BURSTS, unjoined_bursts

LISTED_FINDINGS = 20
_NAMED = 2


def with_new_vertices(result: ResultData, log: CountedLog) -> ResultData:
    """Only for finding names: the vertex tables also list those that are new, with no cluster."""
    sources, destinations = (
        pl.concat([table, end.ids[table.height :].to_frame("vertex")], how="diagonal")
        for table, end in zip((result.sources, result.destinations), log.ends, strict=True)
    )
    return replace(result, sources=sources, destinations=destinations)


def with_sentences(findings: pl.DataFrame, result: ResultData, log: CountedLog, details: VertexDetails) -> pl.DataFrame:
    wording = _Wording(with_new_vertices(result, log), details, findings["vertex"])
    sentences = [printable(wording.sentence(finding)) for finding in findings.iter_rows(named=True)]
    return findings.with_columns(sentence=pl.Series(sentences, dtype=pl.String))


def edges_in(log: CountedLog) -> int:
    """As the words count them: an undirected edge once."""
    return int(log.counts.sum()) // log.directions


def comparison_lines(
    findings: pl.DataFrame, result: ResultData, log: CountedLog, most: int | None, width: int
) -> list[str]:
    lines = [line for text in comparison_notes(result, log) for line in wrapped(text, width)]
    if findings.is_empty():
        return [*lines, "", *wrapped("No finding: nothing differs by more than chance would explain.", width)]
    listed = findings[:most]
    title = counted(findings.height, "finding")
    if listed.height < findings.height:
        title = f"The {listed.height} strongest of {title} (--all lists them)"
    return [*lines, "", *wrapped(f"{title}, with the evidence in nats", width), *finding_lines(listed, width)]


def finding_lines(findings: pl.DataFrame, width: int) -> list[str]:
    rows = [
        ["<0.1" if evidence < 0.1 else f"{evidence:,.{int(evidence < 10)}f}", sentence]
        for evidence, sentence in findings["evidence", "sentence"].rows()
    ]
    return with_text(rows, ">", width) if rows else []


def comparison_notes(result: ResultData, log: CountedLog) -> list[str]:
    """What was set against what."""
    old = result.summary["edges"] // (2 if result.summary["options"].get("undirected") else 1)
    parts = (result.intervals if result.contexts is None else result.contexts).height
    noun = "contexts" if result.scales else "intervals"
    spread = f", and for how it is spread over the model's {parts:,} {noun}" * (parts > 1)
    notes = [
        f"Compared {counted(edges_in(log), 'edge')} with a model of {old:,}. That allows for the log's size{spread}: "
        "if all traffic rises or falls alike, there is no finding."
    ]
    if log.joined_rows is not None:
        notes.append(f"Bursts are joined, which removed {counted(log.joined_rows, 'row')}.")
    labels = interval_labels(result)
    for edges, where, which, at in zip(log.beyond[:2], ("before", "after"), ("first", "last"), (0, -1), strict=True):
        if edges and len(labels) > 1:
            notes.append(
                f"The edges from {where} the model's time ({percent(edges / edges_in(log))}) are set against its "
                f"{which} interval, {labels[at]}."
            )
    return notes + unseen_values(result, log.beyond[2:], "edge")


def unseen_values(result: ResultData, counts: Counts, noun: str) -> list[str]:
    """`counts` has an entry for each further axis."""
    return [
        f"In {counted(count, noun)}, {printable(axis['name'])} has a value that the model has not seen. At each change "
        "on it, such a value goes with those that the change does not name."
        for axis, count in zip(result.summary.get("axes", [])[1:], counts.tolist(), strict=True)
        if count and axis["changes"]
    ]


def comparison_warnings(result: ResultData, log: CountedLog) -> Iterator[str]:
    """Reasons to doubt the findings."""
    if warning := warning_in_words(log.provenance):
        yield warning
    weight = result.summary["options"].get("weight")
    if weight is not None and "weight" not in log.provenance["reading"]["columns"]:
        yield f"The model counts by the weight {weight}, and this log's rows count once each. --weight names a column."
    if unjoined_bursts(result) and log.joined_rows is None:
        yield f"The model's log comes in bursts, so chance will pass for evidence. Fit the model with {BURSTS}."


class _Wording:
    def __init__(self, result: ResultData, details: VertexDetails, wanted: pl.Series) -> None:
        self._sides = sides_of(result, details)
        self._undirected = bool(result.summary["options"].get("undirected"))
        self._names, self._clusters = [], []
        for side in self._sides:
            table = named(side.vertices, side.details)
            self._names.append(dict(table.filter(pl.col("vertex").is_in(wanted.implode()))["vertex", "called"].rows()))
            busiest = table.drop_nulls("cluster").sort("cluster", "edges", "vertex", descending=[False, True, False])
            clusters = busiest.group_by("cluster", maintain_order=True).agg(pl.len(), pl.col("called").head(_NAMED))
            self._clusters.append([_members(*row) for row in clusters.rows()])

    def sentence(self, finding: dict[str, Any]) -> str:
        kind, edges, expected = finding["kind"], counted(finding["edges"], "edge"), finding["expected"]
        counts = f"{edges}, against {'under 0.1' if expected < 0.1 else amount(expected)} expected"
        if finding["axis"] == "pair":
            return (
                f"Traffic {self._pair(finding['source_cluster'], finding['destination_cluster'])} is {kind}: {counts}."
            )
        axis = AXES.index(finding["axis"])
        who = f"{'Vertex' if self._undirected else AXES[axis].capitalize()} {self._names[axis][finding['vertex']]}"
        if kind == "new":
            return f"{who} is new, with {edges}."
        if kind == "moved":
            now, before = (self._clusters[axis][finding[name]] for name in ("moved_to", f"{AXES[axis]}_cluster"))
            return f"{who} has moved: its {edges} are more like those of {now} than of its own {before}."
        return f"{who} is {kind}: {counts}."

    def _pair(self, source: int, destination: int) -> str:
        one, other = self._clusters[0][source], self._clusters[-1][destination]
        if len(self._sides) == 2:
            return f"from {one} to {other}"
        return f"within {one}" if source == destination else f"between {one} and {other}"


def _members(number: int, size: int, names: list[str]) -> str:
    return f"cluster {number} ({series([*names, *[f'{size - len(names):,} more'] * (size > len(names))])})"
