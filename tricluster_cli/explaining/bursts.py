"""Bursts in words: those that were joined, and those that should be."""

from __future__ import annotations

from tricluster_cli.explaining.words import counted
from tricluster_cli.reading.options import AUTO, duration_text
from tricluster_cli.results import ResultData
from tricluster_cli.results.advice import BURSTS, unjoined_bursts

_CHECKED = {
    "all": "the rows",
    "routes": "the rows in a sample of the routes",
    "earliest": "the {rows:,} earliest rows",
    "files": "{rows:,} rows from some of the files",
}


def joined_bursts(result: ResultData) -> list[str]:
    """A sentence, if the fit was asked to join them."""
    summary = result.summary
    if bursts := summary.get("bursts"):
        gap, rows = bursts["gap"], bursts["rows_joined"]
        return [
            f"Bursts are joined (--bursts {_gap(result, gap)}): {counted(rows, 'row')} followed another "
            f"{_how_soon(result, gap)}, and add{'s' * (rows == 1)} no edge."
        ]
    if summary["options"].get("bursts") != AUTO:
        return []
    check = summary["burst_check"]
    if not check["rows"]:
        return ["--bursts auto joined no row: the log has too few routes and times to check. Give a gap instead."]
    return [f"--bursts auto found no bursts among {_CHECKED[check['sample']].format(**check)}, and joined no row."]


def bursts_advice(result: ResultData) -> str:
    if not (check := unjoined_bursts(result)):
        return ""
    share = min(check["rows_joined"] / check["rows"], 0.99)
    meaning = (
        "No structure was found even so, but the edges count each repeat."
        if result.shape == (1, 1, 1)
        else "The model takes each repeat as fresh evidence, so some of what it found may be chance."
    )
    need = " That needs the edges in memory, and goes without --sharded." * bool(result.summary.get("sharded"))
    return (
        f"The log comes in bursts: {share:.0%} of {_CHECKED[check['sample']].format(**check)} follow another "
        f"{_how_soon(result, check['gap'])}. {meaning} Fit with {BURSTS} to count each burst once.{need}"
    )


def _how_soon(result: ResultData, gap: float) -> str:
    route = "between the same two vertices" if result.summary["options"]["undirected"] else "of the same route"
    if not gap:
        return f"{route} at the same time"
    text = _gap(result, gap)
    return f"{route} within {text}{' units of time' * text[-1].isdecimal()}"


def _gap(result: ResultData, gap: float) -> str:
    """As the flag takes it."""
    time = result.summary["reading"]["time"]
    return str(gap) if not gap or (time["family"] == "number" and not time["unit"]) else duration_text(gap)
