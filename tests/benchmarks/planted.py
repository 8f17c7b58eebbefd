"""Adaptive fits of simulated logs whose changes are known. Each seed draws a log of its own."""

import tricluster_cli
from tests.benchmarks.harness import Part, column
from tests.benchmarks.pages import span, table
from tests.benchmarks.running import planted, workload
from tests.benchmarks.tree import PAGE

HOUR, DAY = 3600, 86400
# What draws the log, its edges, the days of its true changes, and the share of the seeds that may miss them.
LOGS = {
    "random": (workload, 30_000, [], 0),
    "stationary": (workload, 30_000, [], 0),
    "merging": (planted, 50_000, [10, 20], 0.05),
    "shift": (planted, 300_000, [20], 0.05),
}
WEEK_EDGES = 100_000
WEEKEND = ["Saturday", "Sunday"]


def changes(_options):
    def measure(log, seed):
        draw, edges, *_ = LOGS[log]
        result = tricluster_cli.fit(draw(log, edges, seed=seed), adaptive=True, seed=seed)
        return {"days": [round(time / DAY, 4) for time in result.changes["time"].sort()]}

    def sections(rows, check):
        lines = []
        for log, runs in rows.items():
            _, edges, days, slack = LOGS[log]
            errors = [
                max((abs(one - day) for one, day in zip(found, days, strict=True)), default=0)
                for found in column(runs, "days")
                if len(found) == len(days)
            ]
            right = sum(error <= 0.5 for error in errors)
            check(right >= (1 - slack) * len(runs), f"{log}: just the true changes in {right} of {len(runs)} seeds")
            largest = f"{24 * max(errors):.1f}" if days and errors else ""
            lines.append([log, f"{edges:,}", len(days), f"{right} of {len(runs)}", largest])
        header = ["Log", "Edges", "True changes", "Seeds with just those, within 12 hours", "Largest error, hours"]
        return {"planted": table(header, lines)}

    return Part("planted", PAGE, list(LOGS), 20, measure, sections)


def axes(_options):
    def measure(log, seed):
        result = tricluster_cli.fit(
            planted(log, WEEK_EDGES, seed), category=["weekday", "colour"], measure=["size"], seed=seed
        )
        changes = result.changes
        return {
            "clusters": list(result.shape[:2]),
            "weekdays": [sorted(values) for values in changes.filter(axis="weekday")["values"]],
            "idle": changes["axis"].is_in(["colour", "size"]).sum(),
            "hours": [round(time / HOUR, 3) for time in changes.filter(axis="time")["time"].sort()],
        }

    def sections(rows, check):
        (runs,) = rows.values()
        claims = {
            "5×5 clusters": lambda run: run["clusters"] == [5, 5],
            "The weekdays part into working days and the weekend, and in no other way": lambda run: (
                bool(run["weekdays"]) and all(days == WEEKEND for days in run["weekdays"])
            ),
            "No change on `colour` or `size`": lambda run: run["idle"] == 0,
        }
        lines = []
        for claim, holds in claims.items():
            right = sum(map(holds, runs))
            check(right == len(runs), f"week: {claim}, in {right} of {len(runs)} seeds")
            lines.append([claim, f"{right} of {len(runs)}"])
        minutes = [60 * min(abs(hour - 8), abs(hour - 16)) for run in runs for hour in run["hours"]]
        lines.append(["Changes on time", span((len(run["hours"]) for run in runs), "d")])
        lines.append(["Their largest distance from 08:00 or 16:00", f"{max(minutes):.1f} min" if minutes else ""])
        return {"axes": table([f"`week`, {WEEK_EDGES:,} edges", "Over the seeds"], lines)}

    return Part("axes", PAGE, ["week"], 10, measure, sections)
