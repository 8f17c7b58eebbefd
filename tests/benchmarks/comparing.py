"""What `compare` and `rarity` find in New York's green taxis, and how fast. It needs the real logs in ../shared.

python -m tests.benchmarks.comparing [held_out] [planted] [real_days] [rarity] [speed]
"""

import functools
import statistics
import subprocess
import sys
import time
from datetime import date

import numpy as np
import polars as pl

import tricluster_cli
from tests.benchmarks.pages import run_parts
from tests.benchmarks.running import SHARED, WORK

DAY = date(2023, 3, 15)
NEW, CLOSED, SURGE, SWAPPED = "new zone", "166", ("41", "42"), ("95", "43")
KINDS = {"grid": False, "tree": True}
ENDS = ("source", "destination")
SAMPLES = 20


def taxi(*months):
    files = (SHARED / f"data/taxi/green_tripdata_2023-{month:02}.parquet" for month in months)
    ends = {end: pl.col(name).cast(pl.String) for end, name in zip(ENDS, ("PULocationID", "DOLocationID"), strict=True)}
    return pl.concat(pl.read_parquet(file).select(**ends, time="lpep_pickup_datetime") for file in files)


def trips_on(day):
    return taxi(3).filter(pl.col("time").dt.date() == day)


@functools.cache
def winter(kind):
    return tricluster_cli.fit(taxi(1, 2), cycle="day", adaptive=KINDS[kind])


def strongest(findings):
    return findings["evidence"].max() or 0


def held_out(check):
    """Each sample is about a day's trips. The model is fitted without any of them."""
    trips, size, rows = taxi(1, 2).sample(fraction=1, shuffle=True, seed=0), 2000, []
    for kind, adaptive in KINDS.items():
        model = tricluster_cli.fit(trips[SAMPLES * size :], cycle="day", adaptive=adaptive)
        tops = [strongest(model.compare(trips.slice(number * size, size))) for number in range(SAMPLES)]
        together = strongest(model.compare(trips[: SAMPLES * size]))
        check(max(*tops, together) <= 20, f"a held-out sample has {max(*tops, together):.1f} nats against the {kind}")
        rows.append([kind, sum(top > 0 for top in tops), f"{max(tops):.1f}", f"{together:.1f}"])
    return ["Model", f"Samples of {SAMPLES} with a finding", "Strongest, in nats", "Of all samples as one log"], rows


def planted_day():
    trips = trips_on(DAY)
    new = trips.sample(200, seed=1).with_columns(source=pl.lit(NEW))
    surge = trips.sample(500, seed=2).with_columns(source=pl.lit(SURGE[0]), destination=pl.lit(SURGE[1]))
    trips = pl.concat([trips, new, surge]).filter(pl.col("source") != CLOSED)
    return trips.with_columns(pl.col("source").replace(SWAPPED, SWAPPED[::-1]))


def planted(check):
    events = {
        "A new zone with 200 trips": ("new", NEW),
        f"Zone {CLOSED} has no pickups": ("gone", CLOSED),
        f"500 more trips from {SURGE[0]} to {SURGE[1]}": ("busier", SURGE[0]),
        **{f"Zone {one} has the pickups of {other}": ("moved", one) for one, other in (SWAPPED, SWAPPED[::-1])},
    }
    rows = [[event, f"`{kind}`"] for event, (kind, _) in events.items()]
    for model in KINDS:
        findings = winter(model).compare(planted_day()).with_row_index("rank", 1)
        for row, (kind, zone) in zip(rows, events.values(), strict=True):
            found = findings.filter(kind=kind, axis="source", vertex=zone)["rank", "evidence"].rows()
            check(found and found[0][0] <= 12, f"{row[0]}: not among the top twelve of the {model}")
            row.append("{} ({:,.0f})".format(*found[0]) if found else "not found")
    return ["Planted", "Kind", *(f"Rank (nats), {model}" for model in KINDS)], rows


def real_days(_check):
    """Nothing is planted, so this is what an alarm has to stand above."""
    weekdays = tricluster_cli.fit(taxi(1, 2), cycle="day", category="weekday")
    days, rows = [trips_on(date(2023, 3, number)) for number in range(1, 32)], []
    for name, model in {**{kind: winter(kind) for kind in KINDS}, "tree with `weekday`": weekdays}.items():
        tops = [strongest(model.compare(day)) for day in days]
        rows.append([name, f"{statistics.median(tops):.1f}", f"{max(tops):.1f}", sum(top > 20 for top in tops)])
    return ["Model", "Strongest finding of the median day", "Of the worst day", "Days of 31 above 20 nats"], rows


def area_under_curve(scores, planted):
    """Mann and Whitney's U, as a share."""
    return (scores.rank().filter(planted).mean() - (planted.sum() + 1) / 2) / (~planted).sum()


def rarity(check):
    """The random trips join two of the zones that the model knows, at times of the day's own trips."""
    old, areas = taxi(1, 2), {}
    zones, pairs = [old[end].unique().sort() for end in ENDS], old.group_by(ENDS).len()
    for seed in range(10):
        for name, day in ("real", trips_on(DAY)), ("planted", planted_day()):
            rng = np.random.default_rng(seed)
            ends = [each.gather(rng.integers(len(each), size=200)) for each in zones]
            odd = day.sample(200, seed=seed).with_columns(*ends, odd=True)
            log = pl.concat([day.with_columns(odd=False), odd])
            scores = {
                "Count of the pair in the model's log": -log.join(pairs, ENDS, "left", maintain_order="left")["len"]
                .fill_null(0)
                .cast(pl.Int64)
            }
            for kind in KINDS:
                labelled = winter(kind).apply(log)
                scores |= {f"`{score}`, {kind}": labelled[score] for score in ("rarity", "surprise")}
            for score, values in scores.items():
                areas.setdefault(score, {}).setdefault(name, []).append(area_under_curve(values, log["odd"]))
    for kind in KINDS:
        check(min(areas[f"`rarity`, {kind}"]["real"]) >= 0.97, f"the AUC of rarity is under 0.97 with the {kind}")
    rows = [
        [score, *(f"{statistics.mean(each):.3f} ({min(each):.3f})" for each in days.values())]
        for score, days in sorted(areas.items())
    ]
    return ["Score", "AUC in the real day: mean (lowest)", "In the day with the four events"], rows


def seconds_of(*arguments):
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "tricluster_cli", *map(str, arguments), "--quiet"], check=True)
    return time.perf_counter() - began


def speed(check):
    flights, rows = SHARED / "data/flights/flights-3m.parquet", []
    WORK.mkdir(parents=True, exist_ok=True)
    for kind, adaptive in KINDS.items():
        if not (folder := WORK / f"flights-{kind}").exists():
            tricluster_cli.fit(flights, cycle="day", adaptive=adaptive, effort=0.1).save(folder)
        runs = [
            [seconds_of(command, folder, flights, "-o", WORK / "written.parquet") for command in ("compare", "apply")]
            for _ in range(2)
        ]
        comparing, applying = np.min(runs, axis=0)
        check(comparing <= applying, f"compare is slower than apply with the {kind}")
        shape = "×".join(map(str, tricluster_cli.load(folder).shape))
        rows.append([f"{kind}, {shape}", f"{comparing:.2f} s", f"{applying:.2f} s", f"{comparing / applying:.2f}"])
    return ["Model", "`compare`", "`apply`", "Ratio"], rows


if __name__ == "__main__":
    if not (SHARED / "data").is_dir():
        sys.exit("This benchmark needs the real logs in ../shared, beside the checkout.")
    sys.exit(run_parts("measurements-compare.md", [held_out, planted, real_days, rarity, speed]))
