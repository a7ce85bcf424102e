"""Runs a study's rounds, keeps its store whole, and books the core time that all this takes."""

import json
import math
import os
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from loopworm._input.reading import read
from loopworm._input.results import Results
from loopworm._launch.launcher import Launcher
from loopworm._model import Model, split_aspect
from loopworm._program import failure, output_of
from loopworm._study import directory as files
from loopworm._study.campaign import Scans, joined
from loopworm._study.directory import Progress
from loopworm._study.folder import Folder
from loopworm._study.launcher import busy_ranks, run_round
from loopworm._text import brief_duration

_STOPPED = 75
#: The ranks of a killed study hold the store for a moment. This many seconds are waited for them.
_PATIENCE = 20
#: A round that is cut off this often is stuck in one bin, on a node whose time is not seen here.
_MOST_LAUNCHES = 6
#: Wall seconds that a launch may take beyond its time. A busy machine needs them to start.
_GRACE = 2.0


class Stopped(Exception):
    """By the time limit or a signal. The same command continues."""


def cpu_seconds() -> tuple[float, float]:
    """Of this process, and of the children that it has waited for."""
    times = os.times()
    return times.user + times.system, times.children_user + times.children_system


@dataclass
class Runner:
    folder: Folder
    launcher: Launcher
    must_stop: Callable[[], bool]
    say: Callable[[str], None]
    #: The CPU time of this process and its children that is booked already.
    booked: float
    #: The fewest wall seconds that a launch has taken beyond its chains' time.
    latency: float | None = None

    def spent(self, models: Sequence[Progress]) -> float:
        """With what is not booked yet."""
        return sum(one.spent for one in models) + sum(cpu_seconds()) - self.booked

    def save(self, models: Sequence[Progress]) -> None:
        """Books the CPU time since the last call on these models, in equal parts."""
        now = sum(cpu_seconds())
        for one in models:
            one.overhead += (now - self.booked) / len(models)
        self.booked = now
        files.save(self.folder.path, self.folder.state)
        self.folder.write_records()

    def run(self, models: Sequence[Progress], expected: float, allowed: float) -> None:
        """Runs the pending scans, for at most `allowed` core-seconds.

        Unfinished points are given up if the round has used up a limit of its own. Otherwise they
        stay pending.
        """
        first, limit = models[0], min(one.limit or math.inf for one in models)
        name = Path(files.ROUNDS, f"{first.physics.stem}-{first.rounds:03}.toml")
        pending = {one.physics: one.pending for one in models}
        campaign = self.folder.write_campaign(name, "One round of a study.", pending)
        stored = self._count(models) if math.isinf(expected) else Counter()
        end = self.spent(models) + min(allowed, limit)
        began, least, failures, launches = time.monotonic(), _GRACE + (self.latency or 0), 0, 0
        while (seconds := end - self.spent(models)) > 0 and launches < _MOST_LAUNCHES:
            if self.must_stop():
                raise Stopped
            # Only the wall clock can be watched. If the ranks got less than a core each, the
            # store shows it, and the round goes on.
            start, busy = time.monotonic(), busy_ranks(self.launcher.ranks, expected)
            children, simulated = cpu_seconds()[1], sum(one.simulated for one in models)
            try:
                code, log = self._launch(campaign, expected, start + seconds / busy + least)
            finally:
                children, stored = cpu_seconds()[1] - children, self._count(models)
                # The chains' time is in the store, and on this node in the children's too.
                simulated = sum(one.simulated for one in models) - simulated
                self.booked += min(children, simulated)
                self.save(models)
            if code == _STOPPED:
                raise Stopped
            if code == 0:
                latency = max(time.monotonic() - start - simulated / busy, 0.01)
                self.latency = min(self.latency or latency, latency)
                for one in models:
                    one.scans, one.pending = joined(one.scans, one.pending), []
                return
            if code == 2 and "of memory" in log:
                largest = max(scan.L for one in models for scan in one.pending)
                for one in models:
                    one.too_large, one.pending = largest, []
                return
            if code is None:
                least, launches = 2 * least, launches + 1
            elif "another launch" in log and time.monotonic() < began + _PATIENCE:
                time.sleep(1)
            elif not self.must_stop() and (failures := failures + 1) > 1:
                # MPI fails to start now and then, so one failure is not believed.
                raise RuntimeError(f"{failure(code, log)}\nThe same command continues.")
        for one in models:
            _keep_whole_points(one, stored or self._count(models), gives_up=limit < allowed)

    def _launch(self, campaign: Path, expected: float, until: float) -> tuple[int | None, str]:
        began, length = time.monotonic(), expected / busy_ranks(self.launcher.ranks, expected)
        interval = 60.0 if math.isinf(length) else max(60.0, length / 10)
        next_word = began + interval

        def go_on() -> bool:
            nonlocal next_word
            now = time.monotonic()
            if now > next_word:
                next_word += interval if math.isfinite(length) else now - began
                of = f" of about {brief_duration(max(length, 2))}" if math.isfinite(length) else ""
                self.say(f"  this round has run for {brief_duration(now - began)}{of}")
            return now < until and not self.must_stop()

        arguments, log = [str(campaign), "-o", str(self.folder.store)], self.folder.path / files.LOG
        return run_round(self.launcher, arguments, expected, log, go_on)

    def _count(self, models: Sequence[Progress]) -> Counter[tuple[Model, float, int]]:
        """The bins of each point. Takes the chains' time from the store, which outlives a kill."""
        bins: Counter[tuple[Model, float, int]] = Counter()
        if not files.has_parts(self.folder.path):
            return bins
        points = json.loads(output_of("status", str(self.folder.store), "--format=json"))["points"]
        for one in models:
            own = [point for point in points if Model.of(point) == one.physics]
            one.simulated = 3600 * sum(point["core_hours_spent"] for point in own)
            for point in own:
                if list(split_aspect(point["lattice"])[1]) == one.aspect:
                    bins[one.physics, point["x"], point["L"]] = point["bins_done"]
        return bins

    @contextmanager
    def merging(self, scans: Scans) -> Iterator[tuple[Path, Results]]:
        """The merged file of finished scans, with all their bins, even if the store lost some."""
        with self.folder.scratch_campaign(scans) as campaign:
            whole = self._whole(campaign)
            if whole is None:
                self._recompute(campaign)
                whole = self._whole(campaign)
            if whole is None:
                raise RuntimeError(
                    f"{self.folder.store} still lacks bins that were just computed; check its disk"
                )
            yield whole

    def _whole(self, campaign: Path) -> tuple[Path, Results] | None:
        if not files.has_parts(self.folder.path):
            return None
        merged = self.folder.merge(campaign)
        results = read(merged)
        return None if any("partial" in flags for flags in results["flags"]) else (merged, results)

    def _recompute(self, campaign: Path) -> None:
        """Whatever the budget, since the plans and the results so far rest on these bins."""
        self.say(
            f"Bins of finished rounds are missing from {self.folder.store}, or damaged. "
            f"Computing them again; {self.folder.path / files.LOG} has the details"
        )
        children = cpu_seconds()[1]
        code, said = self._launch(campaign, math.inf, math.inf)
        self.booked += cpu_seconds()[1] - children  # The store counts the chains' time.
        if code in (None, _STOPPED) or self.must_stop():
            raise Stopped
        if code:
            raise RuntimeError(f"{failure(code, said)}\nThe same command continues.")


def _keep_whole_points(
    progress: Progress, stored: Counter[tuple[Model, float, int]], gives_up: bool
) -> None:
    lacking = stored.copy()
    for scan in joined(progress.scans, progress.pending):
        lacking[progress.physics, scan.x, scan.L] -= scan.replicas * scan.bins
    cut = [scan for scan in progress.pending if lacking[progress.physics, scan.x, scan.L] < 0]
    progress.scans = joined(progress.scans, (one for one in progress.pending if one not in cut))
    progress.pending = [] if gives_up else cut
    if gives_up:
        progress.too_slow = sorted([*progress.too_slow, *{scan.x for scan in cut}])
