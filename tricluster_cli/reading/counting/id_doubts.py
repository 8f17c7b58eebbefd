"""Ids are kept exactly as written. These are the ones that a user would probably not want kept so."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from tricluster_cli.reading.options import ReadOptions
from tricluster_cli.reading.table import shown
from tricluster_cli.reading.values import EMPTY_WORDS

_LIST_SEPARATORS = (",", ";", "|", " ")
_LISTS_TRIED = 1000
_ADDRESS = re.compile(r"[^@]+@[^@\s]+\.[^@\s]+")


def doubts_about_ids(sources: pl.Series, destinations: pl.Series, options: ReadOptions) -> list[str]:
    """Each of the two is distinct."""
    ids = sources if options.undirected else pl.concat([sources, destinations])
    twins = [
        f"The ids {each.pair}, and count as two vertices."
        + f" The same goes for {each.more:,} more ids." * bool(each.more)
        for each in filter(None, _twins(ids, (sources, destinations)))
    ]
    return list(dict.fromkeys(filter(None, [_empty_words(ids), None if options.split_on else _lists(ids), *twins])))


def doubts_about_values(name: str, values: pl.Series) -> list[str]:
    """Of a category. Its values are distinct."""
    twins = filter(None, _twins(values, (values,)))
    return list(dict.fromkeys(f"In {shown(name)}, {each.pair}, and count as two values." for each in twins))


class _Twins(NamedTuple):
    pair: str  # two of them, and how they are alike
    more: int


def _empty_words(ids: pl.Series) -> str | None:
    words = sorted(set(ids.filter(ids.is_in(EMPTY_WORDS))))
    if "NA" in words and ids.str.contains("^[A-Z]{2}$").mean() > 0.5:  # type: ignore[operator]
        words.remove("NA")  # Namibia, or North America
    if not words:
        return None
    flags = " ".join(f"--null {shown(word)}" for word in words)
    return f"The id {' and the id '.join(map(shown, words))} may mean that there is none. If so, give {flags}."


def _lists(ids: pl.Series) -> str | None:
    """A name may hold a comma. A list is made of other ids, or of addresses, or stands in brackets."""
    ids_with_marks = ids.filter(ids.str.contains_any(list(_LIST_SEPARATORS)))
    for separator in _LIST_SEPARATORS if len(ids_with_marks) else ():
        cells = ids_with_marks.filter(ids_with_marks.str.contains(separator, literal=True)).head(_LISTS_TRIED)
        split = {
            cell: [piece.strip() for piece in cell.split(separator) if piece.strip()]
            for cell in cells
            if len(cell) < 10_000
        }
        pieces = pl.Series(sorted({piece for cell in split.values() for piece in cell}), dtype=pl.String)
        known = set(ids.filter(ids.is_in(pieces.implode())))
        lists = [
            cell
            for cell, parts in split.items()
            if len(parts) > 1
            and (
                all(part in known or _ADDRESS.fullmatch(part) for part in parts)
                or (separator == "," and cell[0] + cell[-1] == "[]")
            )
        ]
        if lists and len(lists) >= len(split) * (0.9 if separator == " " else 0.25):
            flag = "space" if separator == " " else shown(separator)
            return f"{shown(lists[0])} counts as one vertex. If it lists several, give --split-on {flag}."
    return None


def _twins(ids: pl.Series, sides: tuple[pl.Series, ...]) -> Iterator[_Twins | None]:
    if ids.str.contains(r"[^ -~]|^ |[ .,;]$").any():
        for side in sides:
            yield _same(
                side,
                side.str.normalize("NFKC").str.replace(r"([^.,;])[.,;]\s*$", "${1}").str.strip_chars(),
                "look alike",
            )
    if ((lower := ids.str.to_lowercase()) != ids).any():
        for side, folded in zip(sides, (lower.head(len(sides[0])), lower.tail(len(sides[-1]))), strict=False):
            yield _same(side, folded, "differ only in case")
    # Two sides may number different things, so 007 is set only against the 7 of its own side, and 7.0 against any.
    if ids.str.contains(r"^[0-9]+\.[0-9]*0$").any():
        distinct = ids.unique().sort()
        yield _same(
            distinct, distinct.str.replace(r"^([0-9]+)(?:\.0+|(\.[0-9]*[1-9])0+)$", "${1}${2}"), "are one number"
        )
    for side in sides:
        if side.str.starts_with("0").sum() > ("0" in side):
            yield _same(side, side.str.replace(r"^0+([0-9]+)$", "${1}"), "are one number")


def _same(ids: pl.Series, seen: pl.Series, how: str) -> _Twins | None:
    if seen.n_unique() == len(seen):
        return None
    twins = seen.filter(seen.is_duplicated())
    one, other = ids.filter(seen == twins[0]).head(2)
    return _Twins(f"{one[:50]!a} and {other[:50]!a} {how}", len(twins) - 2)
