"""The CPUs and the memory that this process may use on its own node."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

#: Where /proc and /sys are.
ROOT = Path("/")


def cpus() -> set[int]:
    """Those to which this process is bound. A CPU is a hardware thread."""
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


def cores_of(threads: set[int]) -> int:
    folder = ROOT / "sys/devices/system/cpu"
    siblings = (_text(folder / f"cpu{k}/topology/thread_siblings_list") or k for k in threads)
    return len(set(siblings))


def cpu_quota() -> float:
    """In CPUs, as `docker --cpus` or systemd's CPUQuota sets it. Infinite if there is none."""
    quotas = [math.inf]
    for group in _control_groups("cpu"):
        version_1 = [_text(group / f"cpu.cfs_{name}_us") for name in ("quota", "period")]
        with contextlib.suppress(ValueError, ZeroDivisionError):
            quota, period = map(int, _text(group / "cpu.max").split() or version_1)
            if quota > 0:
                quotas.append(quota / period)
    return min(quotas)


def free_memory() -> float:
    """In bytes: what the node has free, or what a control group has left if that is less."""
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE")
    free = [1024 * _entry(ROOT / "proc/meminfo", "MemAvailable:") or physical]
    for group in _control_groups("memory"):
        # A group's usage includes cached files, which give way.
        used = _entry(group / "memory.stat", "anon") or _entry(group / "memory.stat", "total_rss")
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            if (limit := _text(group / name)).isdigit():
                free.append(max(int(limit) - used, 0))
    return min(free)


def _control_groups(controller: str) -> Iterator[Path]:
    """This process's groups of versions 1 and 2, and all above them, whose limits hold too.

    A container sees its own group as the top, whatever path /proc gives.
    """
    for line in _text(ROOT / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            top = ROOT / "sys/fs/cgroup" / (controller if controllers else "")
            group = Path(path.lstrip("/"))
            yield from (top / each for each in (group, *group.parents))


def _entry(table: Path, label: str) -> int:
    rows = (line.split() for line in _text(table).splitlines())
    return next((int(row[1]) for row in rows if row[:1] == [label]), 0)


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape").strip()
    except OSError:
        return ""
