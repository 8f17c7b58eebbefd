"""Random logs in random dialects, with the edges that they hold. The property test and the fuzzer share them."""

import bz2
import gzip
import json
import lzma
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone

IDS = ["ann", "007", "7", "5379.10", "5379.1", "NA", "null", "Sjø", "Sjå", "é€", "#go", "%x", "x^", "=1+1", "{a}"]
IDS += ["a,b", "a;b", "a b", "a|b", "a::b", "a\tb", " padded ", 'say "hi"', "two\nlines"]
HEADERS = [
    ("src", "dst", "ts"),
    ("From", "To", "Date"),
    ("start_station_id", "end_station_id", "started_at"),
    ("PULocationID", "DOLocationID", "pickup datetime"),
]


def _times(rng, count):
    """Values, and their text."""
    start = datetime(2020, 3, 13, 1)  # the 13th settles day and month
    moments = [start] + [start + timedelta(minutes=rng.randrange(-40_000, 40_000)) for _ in range(count - 1)]
    rng.shuffle(moments)
    kind = rng.choice(["integer", "nanoseconds", "decimal", "comma", "pattern", "fraction", "offset"])
    if kind in ("integer", "nanoseconds"):
        base = 1_600_000_000 * 10**9 if kind == "nanoseconds" else 10_000
        return [(value, str(value)) for value in (base + rng.randrange(20) for _ in moments)]
    if kind in ("decimal", "comma"):
        values = [rng.randrange(-40, 40) / 4 for _ in moments]
        return [(value, f"{value:g}".replace(".", "," if kind == "comma" else ".")) for value in values]
    if kind == "pattern":
        pattern = rng.choice(["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M:%S", "%Y-%m-%dT%H:%M"])
        return [(moment, moment.strftime(pattern)) for moment in moments]
    if kind == "fraction":
        moments = [moment + timedelta(microseconds=rng.choice([0, 0, 1, 250_000])) for moment in moments]
        return [(moment, moment.isoformat(" ")) for moment in moments]
    zones = [timezone(timedelta(minutes=minutes)) for minutes in (0, 60, -210, 330)]
    instants = [moment.replace(tzinfo=UTC) for moment in moments]
    return [(instant, instant.astimezone(rng.choice(zones)).isoformat()) for instant in instants]


def _delimited(rng, names, rows):
    separator = rng.choice([",", ";", "\t", "|", "::", " "])
    always = rng.random() < 0.2

    def field(value):
        special = separator in value or '"' in value or "\n" in value or value != value.strip()
        special |= separator == " " and (not value or "\t" in value)
        return '"' + value.replace('"', '""') + '"' if always or special else value

    lines = []
    if rng.random() < 0.3:
        lines.append(rng.choice(["# made by a test", "% sym unweighted", "Monthly export", ""]))
    for row in [names, *rows]:
        lines.append((separator * rng.randint(1, 3) if separator == " " else separator).join(map(field, row)))
        if rng.random() < 0.05:
            lines.append(rng.choice(["", "# a note", '% 5" of rain']))
    return "\n".join(lines) + rng.choice(["\n", ""])


def random_log(rng, compress=True):
    """The bytes of a file, and {(source, destination, time): count}."""
    count = rng.choice([1, 2, 5, 30])
    edges = [(rng.choice(IDS), rng.choice(IDS), *time) for time in _times(rng, count)]
    names = [*rng.choice(HEADERS), *["note", "fare"][: rng.randrange(3)]]
    rows = [
        [start, end, text, rng.choice([*IDS, ""]), str(rng.random())][: len(names)] for start, end, _, text in edges
    ]
    order = rng.sample(range(len(names)), len(names))
    names, *rows = ([row[position] for position in order] for row in [names, *rows])
    if rng.random() < 0.15:
        text = "".join(json.dumps(dict(zip(names, row, strict=True)), ensure_ascii=False) + "\n" for row in rows)
    else:
        text = _delimited(rng, names, rows)
    data = text.replace("\n", rng.choice(["\n", "\n", "\r\n", "\r"])).encode(
        rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"])
    )
    if compress:
        data = rng.choice([bytes, bytes, gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0)])(data)
    return data, Counter(edge[:3] for edge in edges)
