import pytest

from tricluster_cli.search.sharded import problem


@pytest.fixture
def nothing_gathered(monkeypatch):
    """Small logs then take the ways of large ones: sweeps against frozen counts, and closeups of some times."""
    monkeypatch.setattr(problem, "FEW_COUNTS", 0)
    monkeypatch.setattr(problem, "VERTICES_PER_CLUSTER", 0)
