"""Says in one line how a log was read, and in another what was left out."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tricluster_cli.edge_log import EdgeLog

_FORMATS = {
    "csv": "text",
    "jsonl": "JSON Lines",
    "json": "JSON",
    "arrow": "Arrow",
    "xlsx": "Excel",
    "parquet": "Parquet",
    "frame": "a frame",
}
_SEPARATORS = {",": "commas", "\t": "tabs", " ": "spaces", ";": "semicolons"}
_UNITS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_REASONS = {
    "empty_source": "with an empty source",
    "empty_destination": "with an empty destination",
    "empty_time": "with an empty time",
    "zero_weight": "of weight 0",
    "bad_weight": "with a bad weight",
    "unreadable_time": "with an unreadable time",
    "unreadable_text": "with unreadable text",
    "wrong_field_count": "with a wrong field count",
    "unclosed_quote": "with an unclosed quote",
    "invalid_json": "of invalid JSON",
    "truncated_file": "at the end of a truncated file, whose rest is lost",
}


def describe(log: EdgeLog) -> str:
    return reading_in_words(log.provenance)


def warning(log: EdgeLog) -> str | None:
    return warning_in_words(log.provenance)


def warning_in_words(provenance: Mapping[str, Any]) -> str | None:
    return " ".join(filter(None, [left_out_in_words(provenance), *provenance["reading"]["doubts"]])) or None


def reading_in_words(provenance: Mapping[str, Any]) -> str:
    reading, rows = provenance["reading"], provenance["rows_read"]
    files = f"{reading['files']:,} files of " if reading["files"] > 1 else ""
    forms = " and ".join(map(_form, reading["forms"][:3])) + (" and others" if len(reading["forms"]) > 3 else "")
    columns = {
        role: f"{role} = {f'column {column}' if isinstance(column, int) else column}"
        for role, column in reading["columns"].items()
    }
    columns["time"] += f" ({_time(reading['time'])})" if reading["time"]["family"] else ""
    return f"Read {rows:,} row{'s' * (rows != 1)} from {files}{forms}: {', '.join(columns.values())}."


def _form(form: Mapping[str, Any]) -> str:
    details = [form.get("compression"), form.get("encoding")]
    if "separator" in form:
        details += [_SEPARATORS.get(form["separator"], repr(form["separator"])), not form["header"] and "no header"]
    listed = ", ".join(filter(None, details))
    return _FORMATS[form["format"]] + (f" ({listed})" if listed else "")


def _time(time: Mapping[str, Any]) -> str:
    if time["unit"]:
        words = [f"Unix {_UNITS[time['unit']]}"]
    elif time["family"] == "number":
        words = ["whole numbers" if time["whole"] else "numbers"]
    elif time["family"] == "time":
        words = ["times of day"]
    else:
        words = ["dates" if time["whole"] else "dates and times"]
    order = {True: "day first", False: "month first", None: None}[time["day_first"]]
    zone = f"in {time['timezone']}" if time["timezone"] else time["zoned"] and "with offsets"
    return ", ".join(filter(None, [*words, time["pattern"] or order, time["decimal_comma"] and "decimal comma", zone]))


def left_out_in_words(provenance: Mapping[str, Any]) -> str | None:
    left_out = provenance["rows_left_out"]
    if not left_out:
        return None
    reasons = ", ".join(f"{count:,} {_REASONS[reason]}" for reason, count in left_out.items())
    first = provenance["reading"]["first_bad_row"]
    ending = f" The first bad row is at {first}." if first else ""
    return f"Left out {sum(left_out.values()):,} of {provenance['rows_read']:,} rows: {reasons}.{ending}"
