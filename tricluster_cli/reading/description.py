"""Says in one line how a log was read, and in another what was left out."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tricluster_cli.edge_log import Log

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
    "empty_measure": "with an empty measure",
    "unreadable_measure": "with an unreadable measure",
    "zero_weight": "of weight 0",
    "bad_weight": "with a bad weight",
    "unreadable_time": "with an unreadable time",
    "unreadable_text": "with unreadable text",
    "wrong_field_count": "with a wrong field count",
    "unclosed_quote": "with an unclosed quote",
    "invalid_json": "of invalid JSON",
    "truncated_file": "at the end of a truncated file, whose rest is lost",
}


def describe(log: Log) -> str:
    return reading_in_words(log.provenance)


def warning(log: Log) -> str | None:
    return warning_in_words(log.provenance)


def warning_in_words(provenance: Mapping[str, Any]) -> str | None:
    return " ".join(filter(None, [left_out_in_words(provenance), *provenance["reading"]["doubts"]])) or None


def reading_in_words(provenance: Mapping[str, Any]) -> str:
    reading, rows = provenance["reading"], provenance["rows_read"]
    files = f"{reading['files']:,} files of " if reading["files"] > 1 else ""
    forms = " and ".join(map(_form, reading["forms"][:3])) + (" and others" if len(reading["forms"]) > 3 else "")
    columns = _columns(reading["columns"])
    columns["time"] += f" ({_time(reading['time'])})" if reading["time"]["family"] else ""
    columns |= {f"axis {number}": _axis(axis) for number, axis in enumerate(reading.get("axes", []))}
    sentences = [f"Read {rows:,} row{'s' * (rows != 1)} from {files}{forms}: {', '.join(columns.values())}."]
    for renamed in reading.get("other_columns", [])[:3]:
        sentences.append(f"In other files, {', '.join(_columns(renamed).values())}.")
    if lists := reading.get("rows_with_lists"):
        sentences.append(f"In {lists:,} row{'s' * (lists != 1)}, a list of ids makes one edge for each.")
    if time_format := reading["time"].get("resembles"):
        sentences.append(time_format_hint(time_format))
    return " ".join(sentences)


def _columns(columns: Mapping[str, str | int]) -> dict[str, str]:
    return {role: f"{role} = {f'column {at}' if isinstance(at, int) else at}" for role, at in columns.items()}


def _axis(axis: Mapping[str, Any]) -> str:
    column = f"column {axis['column']}" if isinstance(axis["column"], int) else axis["column"]
    if axis["derived"]:
        return f"{axis['kind']} = {axis['name']} ({f'up to {column}' if column else 'from the time'})"
    read = axis["time"] and axis["time"]["family"] and _time(axis["time"])
    return f"{axis['kind']} = {column}" + (f" ({read})" if read else "")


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
    orders = time.get("orders") or {True: ["day"], False: ["month"], None: []}[time["day_first"]]
    order = " or ".join(f"{order} first" for order in orders) + " by file" * (len(orders) > 1)
    zone = time["timezone"] or time.get("zone")
    details = [time["pattern"] or order, time.get("serial") and "serial", time["decimal_comma"] and "decimal comma"]
    return ", ".join(filter(None, [*words, *details, f"in {zone}" if zone else time["zoned"] and "with offsets"]))


def time_format_hint(time_format: str, flag: str = "--time-format") -> str:
    if time_format in _UNITS:
        return f"The times look like Unix {_UNITS[time_format]}: {flag} {time_format} shows them as dates."
    kind = "a spreadsheet's dates" if "%" not in time_format else "dates" if "%Y" in time_format else "clocks"
    return f"If the times are {kind}, {flag} {time_format} shows them as such."


def left_out_in_words(provenance: Mapping[str, Any]) -> str | None:
    left_out = provenance["rows_left_out"]
    if not left_out:
        return None
    reasons = ", ".join(f"{count:,} {_REASONS[reason]}" for reason, count in left_out.items())
    first = provenance["reading"]["first_bad_row"]
    ending = f" The first bad row is at {first}." if first else ""
    return f"Left out {sum(left_out.values()):,} of {provenance['rows_read']:,} rows: {reasons}.{ending}"
