import pytest

from tests.fits import planted
from tricluster_cli import TriclusterError, fit, machine
from tricluster_cli.fitting.memory import MemoryGuard
from tricluster_cli.fitting.options import FitOptions, bytes_in


@pytest.fixture
def container(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "PROCESS", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return write


def test_limits_of_cgroup_version_2_hold_from_any_level(container):
    container({"cgroup": "0::/jobs/ours\n", "jobs/memory.max": "50000000\n", "jobs/ours/memory.max": "max\n"})
    container({"jobs/cpu.max": "max 100000\n", "jobs/ours/cpu.max": "250000 100000\n"})
    assert (machine.cores(), machine.memory()) == (3, 50_000_000)
    with pytest.raises(TriclusterError, match="any fit needs about 80 MB, and this machine or container has 50 MB"):
        fit(planted())


def test_limits_of_cgroup_version_1(container):
    container({"cgroup": "4:memory:/docker/x\n3:cpu,cpuacct:/docker/x\n", "memory/memory.limit_in_bytes": "300000000"})
    container({"cpu,cpuacct/cpu.cfs_quota_us": "50000", "cpu,cpuacct/cpu.cfs_period_us": "100000"})
    assert (machine.cores(), machine.memory()) == (1, 300_000_000)


def test_a_tight_limit_costs_threads_before_it_refuses():
    guard = MemoryGuard(FitOptions(memory_limit=bytes_in("1GB")), counts_whole_process=True)
    assert guard.threads_that_fit(1000, 64) == 64
    assert 1 <= guard.threads_that_fit(5_000_000, 64) < 8
    with pytest.raises(TriclusterError, match="50,000,000 distinct edges need about"):
        guard.threads_that_fit(50_000_000, 64)


@pytest.mark.parametrize(("text", "size"), [("500MB", 5 * 10**8), ("2g", 2 * 10**9), ("1.5 GiB", 3 * 2**29), ("9", 9)])
def test_sizes(text, size):
    assert bytes_in(text) == size


def test_a_throttle_on_memory_counts_as_a_limit(container):
    container({"cgroup": "0::/ours\n", "ours/memory.max": "max\n", "ours/memory.high": "70000000\n"})
    assert machine.memory() == 70_000_000


@pytest.mark.parametrize("folder", ["cpu,cpuacct", "cpuacct,cpu", "cpu"])
def test_controllers_may_be_named_in_any_order(container, folder):
    container({"cgroup": "3:cpuacct,cpu:/x\n"})
    container({f"{folder}/x/cpu.cfs_quota_us": "300000", f"{folder}/x/cpu.cfs_period_us": "100000"})
    assert machine.cores() == 3
