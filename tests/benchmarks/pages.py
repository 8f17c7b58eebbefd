"""Benchmarks write their figures into docs/development/, so that each figure stands once and comes from a run."""

import re
import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs" / "development"


def table(header, rows):
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def span(values, style):
    """The lowest and the highest, or one figure where they read the same."""
    values = list(values)
    low, high = format(min(values), style), format(max(values), style)
    return low if low == high else f"{low}–{high}"


def with_section(page, name, text):
    """The text of a page of DOCS, with `text` between the markers of that name."""
    start, end = f"<!-- {name}: start -->", f"<!-- {name}: end -->"
    pattern = f"{re.escape(start)}.*{re.escape(end)}"
    written, found = re.subn(pattern, lambda _: f"{start}\n\n{text}\n\n{end}", (DOCS / page).read_text(), flags=re.S)
    if not found:
        raise SystemExit(f"{DOCS / page} has lost its markers, {start} and {end}")
    return written


def publish(page, name, text):
    (DOCS / page).write_text(with_section(page, name, text))


def run_parts(page, parts):
    """Runs the parts named on the command line, or all. Each returns a table. Returns the misses, or 0."""
    misses, by_name = [], {part.__name__: part for part in parts}
    for name in sys.argv[1:] or by_name:
        text = table(*by_name[name](lambda met, miss: met or misses.append(f"Missed: {miss}")))
        print(text, flush=True)
        publish(page, name, text)
    return "\n".join(misses) or 0
