"""A fitted model as tables: building it, coarsening it, storing it and exporting it."""

from tricluster_cli.results.building import build_result
from tricluster_cli.results.digests import log_digest
from tricluster_cli.results.result import Result, load
from tricluster_cli.results.time_labels import interval_labels, time_labels

__all__ = ["Result", "build_result", "interval_labels", "load", "log_digest", "time_labels"]
