"""Runs a point for a given CPU time, which its store tells bin by bin."""

import math
import sys
from dataclasses import dataclass
from pathlib import Path

from program import Point

try:
    import h5py
except ImportError:
    sys.exit("This needs h5py. Start it with build/venv/bin/python, which tests/run.sh makes.")


@dataclass
class Work:
    """Of all bins, without start-up and burn-in."""

    seconds: float
    hits: float


def work_in(store: Path) -> Work:
    """A first bin's time includes the burn-in, so it is taken to have the pace of the others."""
    hits = timed_hits = timed_seconds = 0.0
    for path in store.glob("part-*.h5"):
        with h5py.File(path, locking=False) as part:
            bins = part["bins"].fields(["number", "cpu_seconds", "hits"])[:]
        later = bins[bins["number"] > 0]
        hits += float(bins["hits"].sum())
        timed_hits += float(later["hits"].sum())
        timed_seconds += float(later["cpu_seconds"].sum())
    return Work(timed_seconds * hits / timed_hits, hits)


def run_for(point: Point, seconds: float, store: Path, replicas: int, bins: int) -> Work:
    """Aims at `bins` bins in all. The plan sets their length, and the first few their number."""
    per_bin = math.ceil(seconds / bins / point.planned_seconds_per_sample())

    def extend(count: int) -> Work:
        flags = ["--replicas", replicas, "--bins", count, "--samples", count * per_bin]
        point.run(*flags, "-o", store)
        return work_in(store)

    first = max(2, bins // replicas // 20)
    pilot = extend(first)
    wanted = round(first * seconds / pilot.seconds)
    return extend(wanted) if wanted > first else pilot
