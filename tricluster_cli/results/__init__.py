"""A model with its ids and times: building its tables, coarsening them, and the folder that stores them."""

from tricluster_cli.results.building import build_result
from tricluster_cli.results.data import ResultData, interval_labels
from tricluster_cli.results.digests import log_digest
from tricluster_cli.results.storage import read_folder, write_folder
from tricluster_cli.results.time_labels import time_labels

__all__ = ["ResultData", "build_result", "interval_labels", "log_digest", "read_folder", "time_labels", "write_folder"]
