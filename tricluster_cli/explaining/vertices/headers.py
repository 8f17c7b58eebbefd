"""What the words of a vertex table's headers say."""

from __future__ import annotations

from tricluster_cli.reading.columns.names import vertex_candidates, words_of

SIDES = ("source", "destination")
# For each role, the words that suggest it, best first.
ROLE_WORDS = {
    "id": ("vertex", "id", "code", "number"),
    "name": ("name", "label", "title", "zone", "description"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
}
_ALL_ROLE_WORDS = frozenset(word for words in ROLE_WORDS.values() for word in words)
# They say what a vertex is to another, and not what kind of thing it is.
_RELATIONS = frozenset(
    {
        "friend",
        "follower",
        "followee",
        "neighbor",
        "neighbour",
        "peer",
        "partner",
        "contact",
        "parent",
        "reply",
        "other",
    }
)


def rank_for(role: str, header: str) -> tuple[int, int] | None:
    """Lower is better, and None means that no word suggests the role."""
    words = words_of(header)
    return next(((rank, len(words)) for rank, word in enumerate(ROLE_WORDS[role]) if word in words), None)


def qualifiers(header: str) -> list[str]:
    """Whose column it is: start and station, for `start_station_name`."""
    return [word for word in words_of(header) if word not in _ALL_ROLE_WORDS]


def side_of(header: str) -> str | None:
    as_id = {0: " ".join([*qualifiers(header), "id"])}
    return next((side for side in SIDES if vertex_candidates(as_id, side, None)), None)


def affinity(header: str, id_header: str) -> int:
    """How strongly a column's header ties it to an id column. Below 0, it is of the other end."""
    sides = side_of(header), side_of(id_header)
    if all(sides) and sides[0] != sides[1]:
        return -1
    return len({*qualifiers(header)} & {*qualifiers(id_header)}) + 2 * all(sides)


def are_of_one_kind(header: str, other: str) -> bool:
    """As `start_station` and `end_station` are, and `userId` and `movieId` are not."""
    kinds = [
        {word for word in qualifiers(name) if len(word) > 1 and not word.isdigit() and not side_of(word)}
        for name in (header, other)
    ]
    return not all(kinds) or bool(kinds[0] & kinds[1] or _RELATIONS & (kinds[0] | kinds[1]))
