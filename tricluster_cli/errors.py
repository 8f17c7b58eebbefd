"""The failures that a user can act on."""

import signal

ENDING_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


class TriclusterError(Exception):
    """A problem with the files or the machine. Its message is complete: what, where, and what helps."""


class Interrupted(BaseException):
    """One of the `ENDING_SIGNALS` ended the command."""

    def __init__(self, signal_number: int, message: str = "") -> None:
        super().__init__(message)
        self.signal_number = signal_number


class WorkerLost(Exception):
    """A worker of a cluster has gone, and its shards with it."""
