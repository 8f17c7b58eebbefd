"""Opens an input as the table that its first bytes say it is."""

from __future__ import annotations

import re
from contextlib import ExitStack, closing, nullcontext, suppress

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.bytes.compression import Truncated, chunks_of, compression_of
from tricluster_cli.reading.bytes.inputs import File, Input, Tick, spool
from tricluster_cli.reading.formats.frames import ParquetTable
from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.table import Table

_REFUSED = {
    rb"PK\x03\x04.*(?:\[Content_Types\]|xl/|opendocument)|\xd0\xcf\x11\xe0": "a spreadsheet. Save it as CSV",
    rb"PK(?:\x03\x04|\x05\x06)": "a zip archive. Unpack it, or pipe it in: unzip -p FILE | tricluster ... -",
    rb".{257}ustar[ \0]": "a tar archive. Unpack it, and give the folder",
    rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18|\x1f\x8b": "compressed in a way that is not read. Unpack it first",
    rb"ARROW1\0": "an Arrow file. Save it as Parquet",
    rb"SQLite format 3\0": "a database. Export the table as CSV",
    rb"%PDF-": "a PDF document",
    rb"(?i)\s*<(?:!doctype html|html|\?xml)": "a web page or XML. Did a download fail?",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file with: git lfs pull",
    rb'\s*(?:\[\s*\{\s*"|\{\s*\n\s*")': "one JSON document. Make it JSON Lines: jq -c '.[]' FILE",
}


def open_table(source: Input, options: ReadOptions, tick: Tick, cleanup: ExitStack) -> Table | None:
    """None for an input that is empty, or holds only comments."""
    tick()
    compression = compression_of(source)
    start = b""
    with closing(chunks_of(source, compression, 4096)) as chunks, suppress(Truncated):
        start = next(chunks, b"")
    if re.match(rb"PAR1[\x00-\x08\x15-\x1f]|PAR1\Z", start):
        return _parquet_table(source, compression, tick, cleanup)
    for signature, kind in _REFUSED.items():
        if re.match(signature, start, re.DOTALL):
            raise TriclusterError(f"{source.name} is {kind}{'' if kind.endswith('?') else '.'}")
    return _text_table(source, compression, start, options, tick)


def _parquet_table(source: Input, compression: str | None, tick: Tick, cleanup: ExitStack) -> Table:
    if isinstance(source, File) and compression is None:
        return ParquetTable(source, None, source.open)
    try:
        copy = spool(source.name, chunks_of(source, compression, 1 << 20), tick, cleanup)
    except Truncated as failure:
        raise TriclusterError(f"{source.name}: {failure}.") from None
    return ParquetTable(source, compression, lambda: nullcontext(copy))


def _text_table(source: Input, compression: str | None, start: bytes, options: ReadOptions, tick: Tick) -> Table | None:
    # Imported here, so that a run on Parquet starts sooner.
    from tricluster_cli.reading.bytes.lines import Text, first_lines
    from tricluster_cli.reading.formats.delimited import DelimitedTable
    from tricluster_cli.reading.formats.dialect import detect_dialect
    from tricluster_cli.reading.formats.json_lines import JsonLinesTable, is_json_lines

    text = Text(source, compression, start, options.encoding, tick)
    sample, faults = first_lines(text)
    if len(faults) > len(sample) or (faults and faults[0].line < sample[0][0] and not options.skip_bad_rows):
        raise TriclusterError(f"{source.name}, line {faults[0].line}: {faults[0].message}.")
    if not sample:
        return None
    if options.separator is None and is_json_lines(sample):
        return JsonLinesTable(text, sample)
    dialect = detect_dialect(source.name, sample, options)
    return DelimitedTable(text, dialect, tick) if dialect else None
