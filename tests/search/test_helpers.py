"""Threads that share the pieces of a call."""

import threading

import pytest

from tricluster_cli.search.helpers import Helpers


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_pieces_may_share_out_their_own(threads):
    with Helpers(threads) as helpers:
        sums = helpers.share(lambda size: sum(helpers.share(abs, range(0, -size, -1))), range(20))
    assert sums == [size * (size - 1) // 2 for size in range(20)]


def test_a_failure_waits_for_the_pieces_that_are_running():
    begun, failed, ended = threading.Event(), threading.Event(), []

    def piece(number):
        if number == 0:
            assert begun.wait(10)
            failed.set()
            raise MemoryError
        begun.set()
        assert failed.wait(10)
        threading.Event().wait(0.05)
        ended.append(number)

    with Helpers(2) as helpers:
        with pytest.raises(MemoryError):
            helpers.submit(helpers.share, piece, range(2)).result()
        assert ended == [1]
