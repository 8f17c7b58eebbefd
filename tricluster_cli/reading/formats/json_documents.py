"""A JSON array, or objects that are indented over many lines, become JSON Lines as they stream by."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from tricluster_cli.reading.bytes.compression import Truncated

_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1
_IS_MARK = bytes(byte in b'[]{}",\n\r' for byte in range(256))
_QUOTE, _COMMA, _LINE_FEED, _RETURN, _TAB, _OPEN, _CLOSE = b'",\n\r\t[]'


def is_document(start: str) -> bool:
    return bool(re.match(r'\s*(?:\[\s*(?:\{\s*["}]|\]\s*\Z)|\{[ \t]*[\r\n]\s*")', start))


def one_record_a_line(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Only bytes between the records change, and line ends, so a record is valid exactly if it was before."""
    depth, in_text, escaped, in_array = 0, False, False, None
    for chunk in filter(None, chunks):
        if in_array is None and (first := re.search(rb"[\[{]", chunk)):
            in_array = first[0] == b"["
        visible = (b"_" + chunk[1:] if escaped else chunk).replace(b"\\\\", b"__").replace(b'\\"', b"__")
        escaped = visible.endswith(b"\\")
        places = np.flatnonzero(np.frombuffer(visible.translate(_IS_MARK), np.bool_))
        data = np.frombuffer(chunk, np.uint8).copy()
        marks = data[places]
        outside = np.logical_xor.accumulate(marks == _QUOTE) == in_text
        depths = depth + np.cumsum(_STEPS[marks] * outside, dtype=np.int32)  # after each mark
        data[places[(marks == _LINE_FEED) | (marks == _RETURN)]] = _TAB  # blank outside a text, and invalid inside
        if in_array:
            data[places[outside & (depths == 1) & (marks == _OPEN)]] = _TAB
            ends = ((depths == 1) & (marks == _COMMA)) | ((depths == 0) & (marks == _CLOSE))
        else:
            ends = (depths == 0) & (marks == _LINE_FEED)
        data[places[outside & ends]] = _LINE_FEED
        if len(marks):
            depth, in_text = int(depths[-1]), not outside[-1]
        yield data.tobytes()
    if depth > 0 or in_text:
        raise Truncated("the JSON ends before its last bracket is closed")
