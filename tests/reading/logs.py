"""Shared by the tests of reading: a log as plain Python values."""

from collections import Counter

from tricluster_cli.reading import ReadOptions, read_log


def edges_of(log):
    """{(source, destination, time): count}"""
    columns = log.source_ids.gather(log.source), log.destination_ids.gather(log.destination), log.times.gather(log.time)
    return Counter(dict(zip(zip(*columns, strict=True), log.count.tolist(), strict=True)))


def read(inputs, **options):
    return read_log(inputs, ReadOptions(**options))
