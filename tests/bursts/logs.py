"""Logs with and without bursts."""

import numpy as np
import polars as pl

DAY = 86_400


def log_of(source, destination, time, **more):
    return pl.DataFrame({"source": source, "destination": destination, "time": time, **more})


def random_events(events, seed=0, vertices=40):
    rng = np.random.default_rng(seed)
    return log_of(*rng.integers(vertices, size=(2, events)), rng.integers(60 * DAY, size=events))


def repeated(events, wait, most=6):
    """Each event is logged up to `most` times, `wait` apart."""
    copies = np.random.default_rng(1).integers(1, most + 1, events.height)
    step = np.concatenate([np.arange(count) for count in copies])
    return events[np.repeat(np.arange(events.height), copies)].with_columns(pl.col("time") + wait * step)


def changing_partners(edges, seed=0):
    """Four clusters, whose routes are each busy on one day of four: true changes, and no bursts."""
    rng = np.random.default_rng(seed)
    time, source = rng.integers(4 * DAY, size=edges), rng.integers(40, size=edges)
    return log_of(source, (source + time // DAY) % 4 + 4 * rng.integers(10, size=edges), time)
