"""Recognises the source, destination and time columns by the words in their names."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_SOURCE = _set("source src from start origin orig sender pickup pu departure caller")
_DESTINATION = _set(
    "destination dest dst to end stop target tgt dropoff do receiver recipient arrival callee finish sink"
)
_STARTED, _ENDED = _set("started sent begin departed"), _set("ended stopped finished received arrived")
_FULL_TIME = _set("timestamp datetime ts epoch")
_TIME = _FULL_TIME | _set("time date when unixtime dt")
_COARSE_TIME = _set("t second seconds minute hour day week month year period step")
_TIME_DETAIL = _set("at on unix utc local s ms us ns created event stamp")
_NOT_A_MOMENT = _set("duration elapsed total travel wait delay zone birth")
_ID, _NAME = _set("id number num no nr code key ip index idx"), _set("name label title")
_PLACE = _set("station location node vertex airport zone user account address addr host city place terminal email area")
_ATTRIBUTE = _set("lat latitude lon lng long longitude x y description count type bytes amount balance")
_VOCABULARY = frozenset().union(
    _SOURCE, _DESTINATION, _STARTED, _ENDED, _TIME, _ID, _NAME, _PLACE, _set("at unix utc lat latitude lon longitude")
)
_VAGUE = ("start",), ("end",), ("stop",), ("finish",), ("departure",), ("arrival",)
_JOINED = {
    ("pick", "up"): "pickup",
    ("drop", "off"): "dropoff",
    ("date", "time"): "datetime",
    ("time", "stamp"): "timestamp",
}


@functools.lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """`PULocationID`, `pu_location_id` and `pulocationid` all give pu, location, id."""
    words: list[str] = []
    for run in re.findall(r"[^\W\d_]+|\d+", name[:200]):
        humps = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", run).lower().split()
        for word in _known_words(run.lower()) or [part for hump in humps for part in _known_words(hump) or (hump,)]:
            if words and (words[-1], word) in _JOINED:
                words[-1] = _JOINED[words[-1], word]
            else:
                words.append(word)
    return tuple(words)


@functools.lru_cache(maxsize=4096)
def _known_words(text: str) -> tuple[str, ...]:
    """Cuts joined words apart, but only if every piece is known: `total` does not start with `to`."""
    if text in _VOCABULARY:
        return (text,)
    for cut in range(min(len(text) - 1, 11), 1, -1):
        if text[:cut] in _VOCABULARY and (rest := _known_words(text[cut:])):
            return (text[:cut], *rest)
    return ()


def _side(words: Sequence[str]) -> tuple[str | None, tuple[str, ...]]:
    """The role that a name marks, and its other words. In `from_stop_id`, the stop is a place."""
    sides = [index for index, word in enumerate(words) if word in _SOURCE or word in _DESTINATION]
    if not sides:
        return None, tuple(words)
    index = next((index for index in sides if words[index] != "stop"), sides[0])
    return "source" if words[index] in _SOURCE else "destination", (*words[:index], *words[index + 1 :])


def _is_moment(words: Sequence[str]) -> bool:
    return bool(_TIME.intersection(words) or (_STARTED | _ENDED).issuperset(words) or words[-1] == "at")


def _vertex_rank(rest: Sequence[str]) -> tuple[int, int]:
    """Lower is better: plain names before those with unknown words, then ids before names."""
    unknown = any(word not in _ID | _NAME | _PLACE for word in rest)
    return unknown, 0 if _ID.intersection(rest) else 2 if _NAME.intersection(rest) else 1


def vertex_candidates(names: dict[int, str], role: str, partner: str | None) -> list[int]:
    """The best columns for the source or the destination. `partner` names the other of the two, if it is chosen."""
    sides: dict[str | None, dict[int, tuple[str, ...]]] = {"source": {}, "destination": {}, None: {}}
    for position, name in names.items():
        if (words := words_of(name)) and not _is_moment(words) and not (_ATTRIBUTE | _COARSE_TIME).intersection(words):
            side, rest = _side(words)
            sides[side][position] = rest
    own = sides[role]
    others = set(sides["destination" if role == "source" else "source"].values())
    if partner is not None:
        others = {_side(words_of(partner))[1]}
    # An id is only better than a name if the other end has one too. A bare start or end may well be a time.
    return _best(
        {
            position: (rest not in others, *_vertex_rank(rest), words_of(names[position]) in _VAGUE)
            for position, rest in own.items()
        }
    )


def time_candidates(names: dict[int, str]) -> list[int]:
    ranks: dict[int, tuple[int, ...]] = {}
    for position, name in names.items():
        words = words_of(name)
        side, rest = _side(words)
        if not words or _NOT_A_MOMENT.intersection(words):
            continue
        if _is_moment(words):
            starts = side == "source" or bool(_STARTED.intersection(words))
            ends = side == "destination" or bool(_ENDED.intersection(words))
            unknown = any(word not in _TIME | _TIME_DETAIL | _STARTED | _ENDED for word in rest)
            ranks[position] = (0 if starts else 2 if ends else 1, unknown, not _FULL_TIME.intersection(words))
        elif words == ("start",) or (len(words) == 1 and words[0] in _COARSE_TIME | {"created"}):
            ranks[position] = (3,)
    best = _best(ranks)
    if len(best) == 1 and "time" in words_of(names[best[0]]):
        # Beside a date, a time may be no more than the time of day.
        best += [position for position in ranks if words_of(names[position]) == ("date",)]
    return sorted(best)


def _best(ranks: dict[int, tuple[int, ...]]) -> list[int]:
    lowest = min(ranks.values(), default=None)
    return [position for position, rank in ranks.items() if rank == lowest]


def roles_named(cells: Sequence[str]) -> int:
    """How many of the three roles have a column among these names."""
    names = dict(enumerate(cells))
    found = [vertex_candidates(names, role, None) for role in ("source", "destination")]
    return sum(map(bool, [*found, time_candidates(names)]))
