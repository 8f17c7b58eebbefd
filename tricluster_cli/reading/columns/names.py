"""Recognises the source, destination and time columns by the words in their names."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping, Sequence


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_SOURCE = _set("source src from start origin orig sender pickup pu departure caller")
_DESTINATION = _set(
    "destination dest dst to end stop target tgt dropoff do receiver recipient arrival callee finish sink"
)
_STARTED, _ENDED = _set("started sent begin departed"), _set("ended stopped finished received arrived")
# These count only where the usual words find nothing, or among columns whose values are times.
_RARER_SOURCE = _set(
    "dep depart rent rental checkout unplug entry board boarding exporter payer client follower citing rater lender "
    "sa saddr sip"
)
_RARER_DESTINATION = _set(
    "arr return plug exit alight alighting importer payee server followee cited ratee borrower resp responder "
    "recipients da daddr dip"
)
_ACTORS = _set("user customer reviewer member author visitor")
_THINGS = _set("item movie product book business song track artist album page article game video asin isbn")
_PAIRED = (("1", "2"), ("a", "b"), ("i", "j"), ("u", "v"), ("o", "d"))
_FIRST, _LAST = _set("first opened"), _set("last closed returned")
_BOOKKEEPING = _set("updated update modified loaded load ingested inserted processed exported")
_UNITS = {"yr": "year", "mon": "month", "hr": "hour", "min": "minute", "sec": "second", "seconds": "second"}
_UNITS |= {unit: unit for unit in _set("year quarter month week day hour minute second")}
_FULL_TIME = _set("timestamp datetime ts epoch")
_TIME = _FULL_TIME | _set("time date when unixtime dt")
_COARSE_TIME = _set("t second seconds minute hour day week month year period step")
_TIME_DETAIL = _set("at on unix utc local s ms us ns created event stamp")
_NOT_A_MOMENT = _set("duration elapsed total travel wait delay zone birth")
_ID, _NAME = _set("id number num no nr code key ip index idx"), _set("name label title")
_PLACE = _set("station location node vertex airport zone user account address addr host city place terminal email area")
_ATTRIBUTE = _set("lat latitude lon lng long longitude x y description count type bytes amount balance")
_NO_VERTEX = _ATTRIBUTE | _COARSE_TIME
_VOCABULARY = frozenset().union(
    _SOURCE, _DESTINATION, _STARTED, _ENDED, _TIME, _ID, _NAME, _PLACE, _set("at unix utc lat latitude lon longitude")
)
_RARER_VOCABULARY = _VOCABULARY.union(_RARER_SOURCE, _RARER_DESTINATION, _ACTORS, _THINGS, _FIRST, _LAST, {"seen"})
_VAGUE = ("start",), ("end",), ("stop",), ("finish",), ("departure",), ("arrival",)
_JOINED = {
    ("pick", "up"): "pickup",
    ("drop", "off"): "dropoff",
    ("date", "time"): "datetime",
    ("time", "stamp"): "timestamp",
}


@functools.lru_cache(maxsize=4096)
def words_of(name: str, rarer: bool = False) -> tuple[str, ...]:
    """`PULocationID`, `pu_location_id` and `pulocationid` all give pu, location, id."""
    words: list[str] = []
    for run in re.findall(r"[^\W\d_]+|\d+", name[:200]):
        humps = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", run).lower().split()
        parts = [part for hump in humps for part in _known_words(hump, rarer) or (hump,)]
        for word in _known_words(run.lower(), rarer) or parts:
            if words and (words[-1], word) in _JOINED:
                words[-1] = _JOINED[words[-1], word]
            else:
                words.append(word)
    return tuple(words)


@functools.lru_cache(maxsize=4096)
def _known_words(text: str, rarer: bool) -> tuple[str, ...]:
    """Cuts joined words apart, but only if every piece is known: `total` does not start with `to`."""
    vocabulary = _RARER_VOCABULARY if rarer else _VOCABULARY
    if text in vocabulary:
        return (text,)
    for cut in range(min(len(text) - 1, 11), 1, -1):
        if text[:cut] in vocabulary and (rest := _known_words(text[cut:], rarer)):
            return (text[:cut], *rest)
    return ()


def _side(words: Sequence[str], rarer: bool = False) -> tuple[str | None, tuple[str, ...]]:
    """The role that a name marks, and its other words. In `from_stop_id`, the stop is a place."""
    sources, destinations = (
        (_SOURCE | _RARER_SOURCE, _DESTINATION | _RARER_DESTINATION) if rarer else (_SOURCE, _DESTINATION)
    )
    sides = [index for index, word in enumerate(words) if word in sources or word in destinations]
    if not sides:
        return None, tuple(words)
    index = next((index for index in sides if words[index] != "stop"), sides[0])
    return "source" if words[index] in sources else "destination", (*words[:index], *words[index + 1 :])


def _is_moment(words: Sequence[str]) -> bool:
    return bool(_TIME.intersection(words) or (_STARTED | _ENDED).issuperset(words) or words[-1] == "at")


def _vertex_rank(rest: Sequence[str]) -> tuple[int, int]:
    """Lower is better: plain names before those with unknown words, then ids before names."""
    unknown = any(word not in _ID | _NAME | _PLACE | {"h"} for word in rest)  # a host, to Zeek
    return unknown, 0 if _ID.intersection(rest) else 2 if _NAME.intersection(rest) else 1


def vertex_candidates(names: dict[int, str], role: str, partner: str | None, rarer: bool = False) -> list[int]:
    """The best columns for the source or the destination. `partner` names the other of the two, if it is chosen."""
    words = {position: words_of(name, rarer) for position, name in names.items()}
    words = {at: own for at, own in words.items() if own and not _is_moment(own) and _NO_VERTEX.isdisjoint(own)}
    sides: dict[str | None, dict[int, tuple[str, ...]]] = {"source": {}, "destination": {}, None: {}}
    for position, own in words.items():
        side, rest = _side(own, rarer)
        sides[side][position] = rest
    others = set(sides["destination" if role == "source" else "source"].values())
    if partner is not None:
        others = {_side(words_of(partner, rarer), rarer)[1]}
    if rarer and not sides[role]:
        return _unsided(sides[None], role, partner)
    # An id is only better than a name if the other end has one too. A bare start or end may well be a time.
    return _best(
        {at: (rest not in others, *_vertex_rank(rest), words[at] in _VAGUE) for at, rest in sides[role].items()}
    )


def _unsided(words: dict[int, tuple[str, ...]], role: str, partner: str | None) -> list[int]:
    """One of a pair such as node1 and node2, or of someone and what they chose, such as userId and movieId."""
    side = int(role == "destination")
    everyone = {*words.values(), words_of(partner or "", True)}
    ranks = {}
    for position, own in words.items():
        for index, word in enumerate(own):
            rest = (*own[:index], *own[index + 1 :])
            for pair in _PAIRED:
                twin = (*own[:index], pair[1 - side], *own[index + 1 :])
                is_paired = word == pair[side] and twin in everyone and (rest or pair[0] in "iu")
                if is_paired and (partner is None or twin == words_of(partner, True)):
                    ranks[position] = (1, *_vertex_rank([word for word in rest if word not in _ACTORS]))
            has_other = partner is not None or any((_THINGS, _ACTORS)[side].intersection(one) for one in everyone)
            if word in (_ACTORS, _THINGS)[side] and has_other and not _vertex_rank(rest)[0]:
                ranks[position] = (0, *_vertex_rank(rest))
    return _best(ranks)


def may_name_a_moment(name: str) -> bool:
    """As `pickup` and `Return` do, and `source` and `pickup_zone` do not."""
    words = words_of(name, True)
    return (_ID | _NAME | _PLACE | _set("source destination src dst target")).isdisjoint(words)


def are_alike(one: str, other: str) -> bool:
    """Unless one is for names and the other for ids, which would make each vertex two."""
    return {_vertex_rank(words_of(name, True))[1] for name in (one, other)} != {0, 2}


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


def best_times(names: dict[int, str]) -> list[int]:
    """Among columns whose values are times: the start, and then the plainest name."""
    return _best({at: (_stage(name), len(qualifiers_of(name)), not is_time_name(name)) for at, name in names.items()})


def _stage(name: str) -> int:
    """0 for the start of an interaction, 2 for its end, and otherwise 1."""
    words = words_of(name, True)
    side = _side(words, True)[0]
    if side == "source" or (_STARTED | _FIRST).intersection(words):
        return 0
    return 2 if side == "destination" or (_ENDED | _LAST).intersection(words) else 1


def marks_the_end(name: str) -> bool:
    return _stage(name) == 2


def is_bookkeeping(name: str) -> bool:
    """When a row was stored or changed, which is not when it happened."""
    return not _BOOKKEEPING.isdisjoint(words_of(name))


def may_be_moment(name: str) -> bool:
    return _NOT_A_MOMENT.isdisjoint(words_of(name))


def is_time_name(name: str) -> bool:
    words = words_of(name, True)
    is_event = bool(words) and _stage(name) != 1 and set(qualifiers_of(name)) <= {"seen", "scheduled", "actual"}
    return bool(words) and (_is_moment(words) or bool(unit_of(name)) or is_event or words[0] in ("t", "created"))


def is_plain_time(name: str) -> bool:
    return _is_moment(words_of(name)) and not qualifiers_of(name)


def is_clock_of(name: str, date: str) -> bool:
    """`order_time` goes with `order_date`, and `time` or `departure` with any. `ride_time` may be a duration."""
    return is_time_name(name) and (_stage(name) == 0 or set(qualifiers_of(name)) <= set(qualifiers_of(date)))


def unit_of(name: str) -> str | None:
    """Of a column that holds one part of a time, such as `start_hour`, `DayofMonth` or `hour_of_day`."""
    words = _unit_words(name)
    units = [_UNITS[word] for word in words if word in _UNITS]
    return units[0] if len(units) == 1 else None


def qualifiers_of(name: str) -> tuple[str, ...]:
    """The words that say neither that it is a time, nor which part or end."""
    known = _TIME | _TIME_DETAIL | _STARTED | _ENDED | _FIRST | _LAST | _UNITS.keys()
    return tuple(word for word in _side(_unit_words(name), True)[1] if word not in known)


def group_of(name: str) -> tuple[str, ...]:
    """The same for `start_year` and `start_month`."""
    return tuple(word for word in _unit_words(name) if word not in _UNITS)


def _unit_words(name: str) -> tuple[str, ...]:
    name = re.sub(r"(?i)(?<=day)[ _]?of[ _]?month|(?<=hour|time)[ _]?of[ _]?day", "", name[:200])
    return words_of(re.sub(r"(?i)day[ _]?of[ _]?(?=week|year)", "day ", name), True)


def _best(ranks: Mapping[int, tuple[int, ...]]) -> list[int]:
    lowest = min(ranks.values(), default=None)
    return [position for position, rank in ranks.items() if rank == lowest]


def roles_named(cells: Sequence[str]) -> int:
    """How many of the three roles have a column among these names."""
    names = dict(enumerate(cells))
    has_time = bool(time_candidates(names))
    usual, rarer = (
        sum(bool(vertex_candidates(names, role, None, rarer)) for role in ("source", "destination"))
        for rarer in (False, True)
    )
    return 3 if has_time and rarer == 2 else usual + has_time  # alone, the rarer words may well be ids
