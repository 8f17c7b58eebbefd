"""Reads a log as a model's was read, for the commands that set a new log against a model."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import fields
from typing import Any

from tricluster_cli.errors import TriclusterError
from tricluster_cli.reading.bytes.inputs import Tick
from tricluster_cli.reading.options import AUTO, AXIS_KINDS, FILE_FORM, INHERITED, Overrides, ReadOptions
from tricluster_cli.reading.stream import Inputs, LogStream, open_log


def open_log_like(
    summary: Mapping[str, Any], inputs: Inputs, given: ReadOptions, tick: Tick = lambda: None, twice: bool = True
) -> AbstractContextManager[LogStream]:
    """`summary` is the model's. What is `given` goes before its options, and `Overrides` can also drop them.

    The model's columns, and the form of its file, are only looked for: a log may have others. With `twice`, the
    stream can be read more than once, also from a pipe.
    """
    cycle = summary["cycle"]
    if given.cycle not in (None, cycle):
        fitted = f"with --cycle {cycle}" if cycle else "without --cycle"
        raise TriclusterError(f"The model was fitted {fitted}, so its intervals mean nothing in --cycle {given.cycle}.")
    own = {field.name: value for field in fields(ReadOptions) if (value := getattr(given, field.name)) != field.default}
    dropped = {*own, *(given.without if isinstance(given, Overrides) else ())}
    kept = {name: summary["options"].get(name) for name in INHERITED if name not in dropped}
    kept = {name: value for name, value in kept.items() if value is not None and name != "weight"}
    if (own.get("bursts") or kept.get("bursts")) == AUTO:  # the model's gap, or none if it found none
        if "bursts" in own and not summary.get("bursts"):
            raise TriclusterError("--bursts auto stands for the model's gap, and it has none. Give a gap.")
        own.pop("bursts", None)
        kept["bursts"] = summary["bursts"] and str(summary["bursts"]["gap"])
    if kept.get("bursts") and "weight" in own:
        raise TriclusterError("The model's bursts were joined, which --weight rules out. Add --without bursts.")
    for kind in AXIS_KINDS:
        names = summary["options"].get(kind) or []
        if kind in own and not names:
            raise TriclusterError(f"The model has no --{kind}, and only a new fit can add one. Leave it out.")
        if len(own.get(kind, names)) != len(names):
            fitted = " ".join(f"--{kind} {name}" for name in names)
            raise TriclusterError(f"The model has {fitted}. Here --{kind} names a column for each of those, in order.")
    if "measure" in own:
        kept.pop("end_time", None)
    earlier = dict(summary.get("reading") or {})
    earlier["form"] = {name: kept.pop(name) for name in FILE_FORM if name in kept}
    earlier["columns"] = {role: at for role, at in earlier.get("columns", {}).items() if role not in dropped}
    if "bursts" in own:
        earlier["columns"].pop("weight", None)
    return open_log(inputs, ReadOptions(**kept | own | {"cycle": cycle}), tick, earlier=earlier, twice=twice)
