"""Measures a part of `make bench` row by row, and stores each row, so that an interrupted run loses nothing."""

import hashlib
import json
import os
import platform
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks import pages
from tests.benchmarks.running import CHECKOUT, WORK

ROWS = WORK / "rows"


class Part(NamedTuple):
    """A row is the dictionary of figures for one log and one seed."""

    name: str
    page: str | None
    logs: Sequence[str]
    seeds: int
    measure: Callable  # (log, seed) -> row
    sections: Callable  # ({log: its rows}, check) -> {marker on the page: text}; check(met, what is missed otherwise)
    timed: bool = False
    draw: Callable = lambda rows: None  # writes the page's pictures


@cache
def build():
    """Tells one state of the product from another, committed or not."""
    digest = hashlib.sha256()
    for path in sorted((CHECKOUT / "tricluster_cli").rglob("*")):
        if path.suffix in (".py", ".so"):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def machine():
    processors = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", processors.read_text()) if processors.exists() else None
    return f"{os.cpu_count()} cores ({model[1] if model else platform.machine()})"


def _path(part_name, log, seed):
    return ROWS / part_name / f"{log}, seed {seed}.json"


def stored(part_name, log, seed):
    path = _path(part_name, log, seed)
    return json.loads(path.read_text()) if path.exists() else None


def measure(part, logs, seeds, again=False):
    """Those rows that this build lacks. Every log has its first seed before any has its second."""
    for seed in range(seeds):
        for log in logs:
            row, path = stored(part.name, log, seed), _path(part.name, log, seed)
            if not (kept := bool(row) and row["build"] == build() and not again):
                row = {"build": build(), "machine": machine(), "seed": seed} | part.measure(log, seed)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.with_suffix(".new").write_text(json.dumps(row))
                path.with_suffix(".new").replace(path)
            print(f"{part.name}, {log}, seed {seed}{' (stored)' * kept}: {_in_a_line(row)}", flush=True)


def _in_a_line(row):
    return ", ".join(
        f"{name.replace('_', ' ')} {f'{value:,.3f}' if isinstance(value, float) else value}"
        for name, value in row.items()
        if name not in ("build", "machine", "seed") and value != "" and len(str(value)) < 100
    )


def report(part, logs, seeds, check, force=False):
    """Prints the tables of the stored rows. They are published if no row is missing, or with `force`."""
    found = {log: [row for seed in range(seeds) if (row := stored(part.name, log, seed))] for log in logs}
    if not (rows := {log: some for log, some in found.items() if some}):
        print(f"{part.name}: nothing has been measured.")
        return
    lacking = [log for log in part.logs if len(rows.get(log, ())) < part.seeds]
    publishing = part.page and (force or not lacking)
    for marker, text in part.sections(rows, check).items():
        text = f"{text}\n\n{_method(part, rows)}"
        print(f"\n{text}\n", flush=True)
        if publishing:
            pages.publish(part.page, marker, text)
    if publishing:
        part.draw(rows)
        print(f"Published in {pages.DOCS / part.page}")


def _method(part, rows):
    """What the table rests on, so that a partial one says that it is."""
    every, by_seeds = [row for some in rows.values() for row in some], {}
    for log, some in rows.items():
        by_seeds.setdefault(tuple(row["seed"] for row in some), []).append(f"`{log}`")
    sentences = [
        f"{_seeds(seeds)} for {', '.join(logs)}." if len(by_seeds) > 1 else f"{_seeds(seeds)}."
        for seeds, logs in by_seeds.items()
    ]
    if part.timed:
        sentences.append(f"On {' and '.join(sorted({row['machine'] for row in every}))}.")
    if (builds := len({row["build"] for row in every})) > 1:
        sentences.append(f"The rows come from {builds} different builds.")
    if missing := [f"`{log}`" for log in part.logs if log not in rows]:
        sentences.append(f"Not measured: {', '.join(missing)}.")
    return " ".join(sentences)


def _seeds(seeds):
    if len(seeds) > 2 and seeds == tuple(range(len(seeds))):
        return f"Seeds 0 to {seeds[-1]}"
    return f"Seed{'s' * (len(seeds) > 1)} {', '.join(map(str, seeds))}"


def column(rows, name):
    return [row[name] for row in rows]


def verdict(log, rows, check):
    """The referee's, as a cell of a table."""
    objections = "; ".join(filter(None, column(rows, "objection")))
    check(not objections, f"{log}: the referee refuses it: {objections}")
    return "refuses" if objections else "accepts"
