"""What the tree is worth on real logs: days that it has not seen, a coarse level, and a zone that closes."""

import json
import re
import subprocess
import sys
from statistics import mean

import polars as pl

import tricluster_cli
from tests.benchmarks.harness import Part, column, verdict
from tests.benchmarks.pages import span, table
from tests.benchmarks.running import CHECKOUT, WORK, named_log, objection, shared
from tests.benchmarks.tree import PAGE

TAXI_COLUMNS = {"source": "PULocationID", "destination": "DOLocationID", "time": "lpep_pickup_datetime"}
MODELS = {
    "Grid": {},
    "Tree": {"adaptive": True},
    "Tree with `weekday`": {"category": ["weekday"]},
}
INDEPENDENT_ENDS = {"max_source_clusters": 1, "max_destination_clusters": 1, "max_intervals": 1}
MOST_CELLS = 400
CLOSED_ZONE, FIRST_OF_MARCH = "166", 1677628800


def tricluster(*arguments):
    command = [sys.executable, "-m", "tricluster_cli", *map(str, arguments)]
    return subprocess.run(command, cwd=CHECKOUT, stdout=subprocess.PIPE, text=True, check=True).stdout


def taxi_days():
    """The trips of the odd days of each month, and those of the even days between zones that the former have."""
    trips = pl.concat(
        (pl.read_parquet(month).select(**TAXI_COLUMNS) for month in sorted(shared("data/taxi").glob("*.parquet"))),
        how="vertical_relaxed",
    ).filter(pl.col("time").dt.year() == 2023, pl.col("time").dt.month() <= 3)
    odd, even = (trips.filter(pl.col("time").dt.day() % 2 == parity) for parity in (1, 0))
    # `apply` would place a new zone by the very trips that are to be predicted.
    return odd, even.filter(pl.col(end).is_in(odd[end].unique().to_list()) for end in ("source", "destination"))


def prediction(_options):
    def rarity(odd, **options):
        tricluster_cli.fit(odd, cycle="day", **options).save(WORK / "odd-days")
        tricluster("apply", WORK / "odd-days", WORK / "even-days.parquet", "-qo", WORK / "labelled.parquet")
        return pl.read_parquet(WORK / "labelled.parquet")["rarity"]

    def measure(_log, seed):
        odd, even = taxi_days()
        WORK.mkdir(parents=True, exist_ok=True)
        even.write_parquet(WORK / "even-days.parquet")
        independent = rarity(odd, **INDEPENDENT_ENDS)
        saved = even.select(
            day=pl.col("time").dt.date(),
            **{model: independent - rarity(odd, seed=seed, **options) for model, options in MODELS.items()},
        )
        daily = saved.group_by("day").mean()
        row = {"trips": even.height, "days": daily.height}
        for model in MODELS:
            row |= {model: saved[model].mean(), f"{model}, days ahead": (daily[model] > daily["Grid"]).sum()}
        return row

    def sections(rows, check):
        (runs,) = rows.values()
        check(all(run["Tree"] > run["Grid"] for run in runs), "taxi: the tree predicts no better than the grid")
        lines = [
            [
                model,
                f"{mean(column(runs, model)):.3f}",
                span(column(runs, model), ".3f"),
                span(column(runs, f"{model}, days ahead"), "d") if options else "",
            ]
            for model, options in MODELS.items()
        ]
        trips, days = runs[0]["trips"], runs[0]["days"]
        header = ["Model", f"Nats saved a trip, over {trips:,}", "Range", f"Days ahead of the grid, of {days}"]
        return {"prediction": table(header, lines)}

    return Part("prediction", PAGE, ["taxi"], 3, measure, sections)


def coarsening(_options):
    def measure(log, seed):
        fitted = tricluster_cli.fit(named_log(log), adaptive=True, seed=seed)
        coarse = fitted.coarsen(max_cells=MOST_CELLS)
        coarse.save(WORK / "coarse")
        return {
            "fitted": list(fitted.shape),
            "coarse": list(coarse.shape),
            "kept": coarse.summary["gain"] / fitted.summary["gain"],
            "objection": objection(named_log(log), WORK / "coarse"),
        }

    def sections(rows, check):
        ((log, runs),) = rows.items()
        check(all(run["coarse"][2] >= 3 for run in runs), f"{log}: under three intervals at {MOST_CELLS} cells")
        lines = [
            [
                run["seed"],
                *("×".join(map(str, run[level])) for level in ("fitted", "coarse")),
                f"{run['kept']:.0%}",
                verdict(log, [run], check),
            ]
            for run in runs
        ]
        return {"coarsening": table(["Seed", "Fitted", f"At most {MOST_CELLS} cells", "Gain kept", "Referee"], lines)}

    return Part("coarsening", PAGE, ["london"], 3, measure, sections)


def closure(_options):
    def measure(log, seed):
        tree = tricluster_cli.fit(named_log(log), adaptive=True, seed=seed)
        tree.save(WORK / "closure")
        strongest = json.loads(tricluster("show", WORK / "closure", "--json"))["findings"]["changes"][0]
        time = tree.changes.sort("gain")["time"][-1]
        return {
            "hours": (time - FIRST_OF_MARCH) / 3600,
            "named": bool(re.search(rf"(?<![\d,.]){CLOSED_ZONE}(?!,?\d)", strongest["sentence"])),
            "advised": "--adaptive" in tricluster_cli.fit(named_log(log), seed=seed).summary["advice"],
        }

    def sections(rows, check):
        ((log, runs),) = rows.items()
        check(all(abs(hours) <= 12 for hours in column(runs, "hours")), f"{log}: the strongest change is elsewhere")
        check(all(column(runs, "named")), f"{log}: `show` does not name zone {CLOSED_ZONE}")
        check(all(column(runs, "advised")), f"{log}: a plain fit does not advise --adaptive")
        lines = [
            [run["seed"], f"{run['hours']:+.1f}", *("yes" if run[claim] else "no" for claim in ("named", "advised"))]
            for run in runs
        ]
        header = ["Seed", "Strongest change, hours from the closure", "`show` names the zone in it"]
        return {"closure": table([*header, "A plain fit advises `--adaptive`"], lines)}

    return Part("closure", PAGE, ["taxi-closed"], 3, measure, sections)
