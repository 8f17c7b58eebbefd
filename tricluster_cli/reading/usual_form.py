"""Opens a file in the form of a model's log (its separator, header and encoding), unless it plainly has another."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.columns.choice import named
from tricluster_cli.reading.columns.names import roles_named
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.table import Table

Opener = Callable[[ReadOptions], Table | None]


def open_as_usual(open_with: Opener, options: ReadOptions, earlier: Mapping[str, Any]) -> Table | None:
    """`earlier` has the `form` that options gave the model's log, and the `columns` that were used in it."""
    form = dict(earlier.get("form", {}))
    if not form:
        return open_with(options)
    if "encoding" in form:
        encoding = form.pop("encoding")
        if not (_is_unicode(open_with, options) or _is_unicode(open_with, replace(options, **form))):
            options = replace(options, encoding=encoding)
    detected = None
    with suppress(TriclusterError):
        detected = open_with(options)
    if detected is None:
        return open_with(replace(options, **form))
    if "separator" not in detected.form() or (detected.has_header and roles_named(detected.names) == 3):
        return detected
    with suppress(TriclusterError):
        usual = open_with(replace(options, **form))
        if usual and len(usual.names) >= 3 and ("header" not in form or _has_columns(usual, earlier["columns"])):
            return usual
    return detected


def _has_columns(table: Table, columns: Mapping[str, str | int]) -> bool:
    """A header that is forced on a file without one would swallow its first row."""
    return not table.has_header or any(named(table.names, str(column)) for column in columns.values())


def _is_unicode(open_with: Opener, options: ReadOptions) -> bool:
    """Text in a code page is hardly ever valid UTF-8 to its end."""
    try:
        if (table := open_with(options)) is None or "encoding" not in table.form():
            return True
        with closing(table.read([0], False)) as pieces:
            garbled = any(fault.reason == "unreadable_text" for rows in pieces for fault in rows.faults)
        return not garbled and str(table.form()["encoding"]).startswith("utf")
    except TriclusterError:
        return False
