"""Plain aligned columns, and lists that are cut to a width."""

from __future__ import annotations

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

from tricluster_cli.explaining.words import clipped, wrapped

NARROWEST = 16

Rows = Sequence[Sequence[str]]


def aligned(rows: Rows, alignment: str) -> list[str]:
    """`alignment` has < or > for each column."""
    return [line.rstrip() for line in _padded(rows, alignment)]


def with_text(rows: Rows, alignment: str, width: int) -> list[str]:
    """Each row has one more cell, a text that wraps in the room that is left."""
    starts = _padded([row[:-1] for row in rows], alignment)
    return [line for start, row in zip(starts, rows, strict=True) for line in _after(start, row[-1], width)]


def room_after(rows: Rows, width: int) -> int:
    """For one more column."""
    return max(width - sum(_widths(rows)) - 2 * len(rows[0]) - 2, NARROWEST)


def joined(names: list[str]) -> str:
    return ("; " if any("," in name for name in names) else ", ").join(names)


def listed(names: list[str], whole: bool, width: int) -> str:
    """As many as fit. Unless they are the `whole` list, an ellipsis follows."""
    for shown in range(len(names), 0, -1):
        text = joined([*names[:shown], *["…"] * (shown < len(names) or not whole)])
        if cell_len(text) <= width:
            return text
    return clipped(text, width)


def paragraphs(sections: Sequence[list[str]]) -> list[str]:
    """With an empty line between two sections."""
    return [line for section in sections if section for line in ("", *section)][1:]


def _after(start: str, text: str, width: int) -> list[str]:
    return wrapped(text, max(width, len(start) + 2 + NARROWEST), f"{start}  ") or [start.rstrip()]


def _widths(rows: Rows) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(*rows, strict=True)]


def _padded(rows: Rows, alignment: str) -> list[str]:
    def padded(text: str, width: int, side: str) -> str:
        return text.rjust(width) if side == ">" else set_cell_size(text, width)

    widths = _widths(rows)
    return ["".join(f"  {cell}" for cell in map(padded, row, widths, alignment)) for row in rows]
