"""The cores and the memory that this process may use, in a container too."""

from __future__ import annotations

import contextlib
import math
import os
import resource
import sys
from collections.abc import Iterator
from pathlib import Path

CGROUPS = Path("/sys/fs/cgroup")
PROCESS = Path("/proc/self")
_MEMORY_LIMITS = ("memory.max", "memory.high", "memory.limit_in_bytes")
_M_ARENA_MAX = -8
_LARGEST_LIBRARY = 256 << 20


def cores() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _control_groups("cpu"):
        quota = _words(group / "cpu.max") or _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        if len(quota) == 2 and quota[0].isdigit():
            available = min(available, math.ceil(int(quota[0]) / int(quota[1])))
    return max(available, 1)


def memory() -> int:
    """The machine's memory in bytes, or its container's if that is less."""
    available = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for group in _control_groups("memory"):
        for limit in (word for name in _MEMORY_LIMITS for word in _words(group / name)):
            if limit.isdigit():
                available = min(available, int(limit))
    return available


def address_space() -> int | None:
    """The bytes that `ulimit -v` and `-d` allow, if there is such a limit. Only Linux enforces them."""
    limits = {resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)}
    return min(limits - {resource.RLIM_INFINITY}, default=None) if sys.platform == "linux" else None


def address_space_ran_short() -> bool:
    """Whether it has come so near its limit that a library may have failed to load, or a thread to start."""
    limit, status = address_space(), _words(PROCESS / "status")
    if limit is None or "VmPeak:" not in status:
        return False
    return int(status[status.index("VmPeak:") + 1]) * 1024 > limit - _LARGEST_LIBRARY


def memory_in_use() -> int:
    """Resident bytes that no file backs, since the kernel can drop the others. 0 where the system does not tell."""
    pages = _words(PROCESS / "statm")
    return (int(pages[1]) - int(pages[2])) * os.sysconf("SC_PAGE_SIZE") if pages else 0


def return_freed_memory() -> None:
    """glibc would keep it, where it counts against the next stage."""
    import ctypes

    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


def limit_arenas(most: int) -> None:
    """glibc would give each thread a heap of its own, whose free room no other can use."""
    import ctypes

    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_ARENA_MAX, most)


def _control_groups(controller: str) -> Iterator[Path]:
    """This process's group and those above it, whose limits all hold, for cgroup versions 1 and 2."""
    for line in _words(PROCESS / "cgroup"):
        with contextlib.suppress(ValueError):
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(name.lstrip("/"))
                # The kernel may say cpuacct,cpu of a folder that is named cpu,cpuacct, or just cpu.
                names = {controllers, ",".join(sorted(controllers.split(","))), controllers and controller}
                yield from (CGROUPS / root / level for root in names for level in (group, *group.parents))


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
