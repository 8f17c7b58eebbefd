"""Opens an input as the table that its first bytes say it is. Each format is imported when it is met."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.bytes.compression import peek
from tricluster_cli.reading.bytes.inputs import Input, Tick
from tricluster_cli.reading.bytes.lines import Text, first_lines
from tricluster_cli.reading.bytes.workbooks import Sheet
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.table import Table

_REFUSED = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as .xlsx or CSV, without a password",
    rb".{257}ustar[ \0]": "a tar archive. Unpack it, and give the folder",
    rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18|\x1f\x8b": "compressed in a way that is not read. Unpack it first",
    rb"FEA1\0": "a Feather file of version 1. Save it as version 2, or as Parquet",
    rb"SQLite format 3\0": "a database. Export the table as CSV",
    rb"%PDF-": "a PDF document",
    rb"(?i)\s*<(?:!doctype html|html|\?xml)": "a web page or XML. Did a download fail?",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file with: git lfs pull",
    rb'\s*\[\s*\[\s*["0-9]': "a JSON array of arrays. Make it CSV: jq -r '.[] | @csv' FILE",
}


def open_table(source: Input, options: ReadOptions, tick: Tick) -> Table | None:
    """None for an input that is empty, or holds only comments."""
    tick()
    table = _table_in(source, options, tick)
    if table:
        table.identity = source.identity
    return table


@contextmanager
def hinting(sources: Sequence[Input], tables: Sequence[Table]) -> Iterator[None]:
    """Adds to an error about one of these what else may have caused it."""
    try:
        yield
    except TriclusterError as failure:
        error = str(failure)
        hints = [table.hint(error) for table in tables if _is_about(error, table.name)][:1]
        stranger = next((source for source in sources if source.one_of_several and _is_about(error, source.name)), None)
        others = (source.name for source in sources if source.one_of_several and source is not stranger)
        if stranger and "--skip-bad-rows" not in error:
            hints.append(f" To read one part of an archive or workbook, give its path, such as {next(others)}.")
        if any(hints):
            failure.args = (error + "".join(hints),)
        raise


def _is_about(error: str, name: str) -> bool:
    return error.startswith((f"{name}:", f"{name},", f"{name} "))


def _table_in(source: Input, options: ReadOptions, tick: Tick) -> Table | None:
    if isinstance(source, Sheet):
        from tricluster_cli.reading.formats.sheets import sheet_table

        return sheet_table(source, options, tick)
    compression, start = peek(source)
    if re.match(rb"PAR1[\x00-\x08\x15-\x1f]|PAR1\Z", start):
        from tricluster_cli.reading.formats.arrow import parquet_table

        return parquet_table(source, compression)
    if start.startswith((b"ARROW1\0", b"\xff\xff\xff\xff")):
        from tricluster_cli.reading.formats.arrow import IpcTable

        return IpcTable(source, compression, streams=not start.startswith(b"ARROW1"))
    for signature, kind in _REFUSED.items():
        if re.match(signature, start, re.DOTALL):
            raise TriclusterError(f"{source.name} is {kind}{'' if kind.endswith('?') else '.'}")
    text = Text(source, compression, start, options.encoding, tick)
    try:
        return _text_table(text, start, options, tick)
    except TriclusterError as failure:
        failure.args = (f"{failure}{text.hint(str(failure))}",)
        raise


def _text_table(text: Text, start: bytes, options: ReadOptions, tick: Tick) -> Table | None:
    from tricluster_cli.reading.formats.delimited import DelimitedTable
    from tricluster_cli.reading.formats.dialect import detect_dialect
    from tricluster_cli.reading.formats.json_documents import is_document, one_record_a_line
    from tricluster_cli.reading.formats.json_lines import JsonTable, is_json_lines

    if document := is_document(text.decoded(start)):
        text.into_lines, text.line_word = one_record_a_line, "record"
    if start.startswith(b"#separator "):  # Zeek
        text.hide_quotes()
    sample, faults = first_lines(text)
    if len(faults) > len(sample) or (faults and faults[0].line < sample[0][0] and not options.skip_bad_rows):
        raise TriclusterError(f"{text.place(faults[0].line)}: {faults[0].message}.")
    if not sample:
        return None
    if document or is_json_lines(sample, options.separator is not None):
        return JsonTable(text, sample, document)
    dialect = detect_dialect(text.source.name, sample, options)
    return DelimitedTable(text, dialect, tick) if dialect else None
