"""The loop of a study: merge, fit, plan, note the plan, run."""

import json
import math
import os
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from loopworm._analysis import Analysis
from loopworm._fit import fit
from loopworm._fitting.settings import MIN_SIZES
from loopworm._input.reading import read
from loopworm._input.results import Results
from loopworm._launch.launcher import Launcher
from loopworm._model import SPIN, Model, no_planar_transition
from loopworm._program import failure, output_of
from loopworm._study import directory as files
from loopworm._study.campaign import Scans, joined
from loopworm._study.cutting import Cutter
from loopworm._study.directory import Progress
from loopworm._study.folder import Folder, keywords_for
from loopworm._study.goals import x_limit
from loopworm._study.launcher import busy_ranks, run_round
from loopworm._study.planner import Decision, Planner
from loopworm._study.request import Goal
from loopworm._study.sizes import Costs, Size, ladder, predicted
from loopworm._text import brief_duration, core_time, with_errors

_STOPPED = 75
#: A launch is cut short when it would take the study this far beyond its budget.
_OVERRUN = 0.06
#: The look for a second transition is given up after this share of the budget, or these
#: core-seconds. A worm in a nearly full lattice can take any time.
_GLANCE_SHARE, _LONGEST_GLANCE = 0.1, 60
#: The ranks of a killed study hold the store for a moment. This many seconds are waited for them.
_PATIENCE = 20
#: Of the memory that is free. It is predicted below x_c, where chains need a third less.
_MEMORY_SHARE = 0.5


class Stopped(Exception):
    """By the time limit or a signal. The same command continues."""


def cpu_seconds() -> tuple[float, float]:
    """Of this process, and of the children that it has waited for."""
    times = os.times()
    return times.user + times.system, times.children_user + times.children_system


@dataclass
class Rounds:
    folder: Folder
    launcher: Launcher
    #: Core-seconds to keep back from each budget, for the report.
    reserve: float
    must_stop: Callable[[], bool]
    say: Callable[[str], None]
    #: The CPU time of this process and its children that is booked already.
    booked: float
    #: Of the model that is being studied.
    goal: Goal = field(init=False)

    def study(self, progress: Progress, goal: Goal) -> None:
        """Until there is a status. Raises `Stopped`."""
        self.goal, lattice, aspect = goal, self.folder.lattice, self.folder.state.aspect
        if progress.status and progress.goal == goal:
            return
        progress.status, progress.too_large, progress.remarks = None, None, []
        if lattice["dimension"] == 2 and progress.model == SPIN and progress.n > 2:
            progress.status, progress.goal = "no_transition", goal
            progress.remarks = [no_planar_transition(progress.n)]
            self.save(progress)
            return
        self.folder.state.reported = ""
        key, sizes = self.folder.lattice_key(self.folder.path), ladder(lattice)
        model = predicted(key, aspect, progress.physics, goal.lowest_x_c, sizes)
        expected = math.inf
        while not progress.status:
            if progress.pending:
                self._run(progress, expected)
            began = sum(cpu_seconds())
            results = self._merged(progress)
            analysis = self._fitted(progress, results)
            # The next merge and fit have more data, and the report repeats them.
            upkeep = 1.7 * (sum(cpu_seconds()) - began)
            planner = self._planner(progress, results, model, self._left(progress) - upkeep)
            decision = planner.decide(results, analysis)
            if progress.pending:  # Cut short by the budget, and kept for a larger one.
                decision = Decision(status=decision.status or "budget", remarks=decision.remarks)
            else:
                progress.pending = list(decision.scans)
                progress.rounds += bool(decision.scans)
            expected = planner.cutter.seconds(decision.scans)
            progress.status, progress.goal = decision.status, self.goal
            progress.remarks = decision.remarks
            if decision.status == "budget" and decision.needed:
                progress.remarks.append(self._cost_of_target(progress, decision.needed))
            self.save(progress)
            self.say(self._standing(progress, decision, expected))

    def save(self, progress: Progress) -> None:
        """Books the CPU time since the last call on this model."""
        now = sum(cpu_seconds())
        progress.overhead += now - self.booked
        self.booked = now
        files.save(self.folder.path, self.folder.state)
        self.folder.write_records()

    def _run(self, progress: Progress, expected: float) -> None:
        """Runs the pending round, and leaves it pending if the budget cuts it short."""
        name = Path(files.ROUNDS, f"{progress.physics.stem}-{progress.rounds:03}.toml")
        path = self.folder.write_campaign(
            name, "One round of a study.", {progress.physics: progress.pending}
        )
        arguments = [str(path), "-o", str(self.folder.store)]
        began, least, failures = time.monotonic(), 3.0, 0
        if math.isinf(expected):
            self._count(progress)
        kept_back = -_OVERRUN * self.goal.budget
        is_glance = progress.search.has_glanced and all(
            scan.x >= self.goal.x_max for scan in progress.pending
        )
        if is_glance:
            glance = min(_GLANCE_SHARE * self.goal.budget, _LONGEST_GLANCE)
            kept_back = max(self._left(progress) - glance, kept_back)
        while (allowed := self._left(progress) - kept_back) > 0:
            if self.must_stop():
                raise Stopped
            # Only the wall clock can be watched. If the ranks got less than a core each, the
            # store shows it, and the round goes on.
            until = time.monotonic() + max(
                allowed / busy_ranks(self.launcher.ranks, expected) + 1, least
            )
            children, least = cpu_seconds()[1], 2 * least
            try:
                code, log = run_round(
                    self.launcher,
                    arguments,
                    expected,
                    self.folder.path / files.LOG,
                    self._watch(until, expected),
                )
            finally:
                children, simulated = cpu_seconds()[1] - children, progress.simulated
                self._count(progress)
                # The chains' time is in the store, and on this node in the children's too.
                self.booked += min(children, progress.simulated - simulated)
                self.save(progress)
            if code == 0:
                progress.scans, progress.pending = joined(progress.scans, progress.pending), []
                return
            if code == _STOPPED:
                raise Stopped
            if code == 2 and "of memory" in log:
                progress.too_large, progress.pending = max(one.L for one in progress.pending), []
                return
            if "another launch" in log and time.monotonic() < began + _PATIENCE:
                time.sleep(1)
            elif code is not None and not self.must_stop() and (failures := failures + 1) > 1:
                # MPI fails to start now and then, so one failure is not believed.
                raise RuntimeError(f"{failure(code, log)}\nThe same command continues.")
        stored = {(one["x"], one["L"]): one["bins_done"] for one in self._count(progress)}
        planned: Counter[tuple[float, int]] = Counter()
        for scan in joined(progress.scans, progress.pending):
            planned[scan.x, scan.L] += scan.replicas * scan.bins
        whole = {point for point, bins in planned.items() if stored.get(point, 0) >= bins}
        done = (scan for scan in progress.pending if (scan.x, scan.L) in whole)
        progress.scans = joined(progress.scans, done)
        if is_glance:
            progress.pending = []

    def _watch(self, until: float, expected: float) -> Callable[[], bool]:
        began, length = time.monotonic(), expected / busy_ranks(self.launcher.ranks, expected)
        interval = 60.0 if math.isinf(length) else max(60.0, length / 10)
        next_word = began + interval

        def go_on() -> bool:
            nonlocal next_word
            now = time.monotonic()
            if now > next_word:
                next_word += interval if math.isfinite(length) else now - began
                of = f" of about {_wall_time(length)}" if math.isfinite(length) else ""
                self.say(f"  this round has run for {_wall_time(now - began)}{of}")
            return now < until and not self.must_stop()

        return go_on

    def _count(self, progress: Progress) -> list[dict[str, Any]]:
        """Takes the chains' time from the store, which knows it after a kill too."""
        if not files.has_parts(self.folder.path):
            return []
        points = json.loads(output_of("status", str(self.folder.store), "--format=json"))["points"]
        own = [point for point in points if Model.of(point) == progress.physics]
        progress.simulated = 3600 * sum(point["core_hours_spent"] for point in own)
        return own

    def _left(self, progress: Progress) -> float:
        unbooked = sum(cpu_seconds()) - self.booked
        return self.goal.budget - self.reserve - progress.spent - unbooked

    def _merged(self, progress: Progress) -> Results | None:
        if not progress.scans:
            return None
        with self._merging({progress.physics: progress.scans}) as (_, results):
            return results

    @contextmanager
    def _merging(self, scans: Scans) -> Iterator[tuple[Path, Results]]:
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
        log = self.folder.path / files.LOG
        self.say(
            f"Bins of finished rounds are missing from {self.folder.store}, or damaged. "
            f"Computing them again; {log} has the details"
        )
        arguments, children = [str(campaign), "-o", str(self.folder.store)], cpu_seconds()[1]
        code, said = run_round(
            self.launcher, arguments, math.inf, log, self._watch(math.inf, math.inf)
        )
        self.booked += cpu_seconds()[1] - children  # The store counts the chains' time.
        if code in (None, _STOPPED) or self.must_stop():
            raise Stopped
        if code:
            raise RuntimeError(f"{failure(code, said)}\nThe same command continues.")

    def _fitted(self, progress: Progress, results: Results | None) -> Analysis | None:
        if results is None or not progress.search.attempts or len(set(results["L"])) < MIN_SIZES:
            return None
        return fit(results, joint_only=True, **keywords_for(results, self.goal.fit))[0]

    def _planner(
        self, progress: Progress, results: Results | None, model: Mapping[int, Size], left: float
    ) -> Planner:
        memory = _MEMORY_SHARE * self.launcher.memory_of_a_rank()
        largest = min(self.goal.max_L or math.inf, (progress.too_large or math.inf) - 1)
        sizes = [L for L, size in sorted(model.items()) if size.memory_bytes <= memory]
        costs = Costs(model, progress.scans, results)
        limit = x_limit(progress.physics, self.folder.lattice)
        return Planner(
            self.goal,
            progress,
            self.folder.lattice["dimension"],
            [L for L in sizes if largest >= L],
            Cutter(costs, progress.scans, self.launcher.ranks, limit),
            left,
        )

    def _cost_of_target(self, progress: Progress, needed: float) -> str:
        return f"the target takes about {core_time(progress.spent + needed)} in all"

    def _standing(self, progress: Progress, decision: Decision, expected: float) -> str:
        found = [
            f"{name} = {with_errors(*progress.estimates[name])}"
            for name in ("x_c", "y_t", "T_c")
            if name in progress.estimates
        ]
        start = f"{progress.physics}: " + "".join(f"{one}, " for one in found)
        start += f"{core_time(progress.spent)} spent"
        if progress.status:
            return f"{start}: {progress.status}"
        xs, largest = [one.x for one in decision.scans], max(one.L for one in decision.scans)
        if not found:
            return f"{start}; searching x = {min(xs):g} to {max(xs):g} with L up to {largest}"
        left = max(min(self._left(progress), decision.needed or math.inf), expected)
        start += f"; L up to {largest} next, about {_wall_time(left / self.launcher.ranks)} left"
        if decision.needed is None:
            return start
        beyond = ", which is over the budget" * (decision.needed > self._left(progress))
        return f"{start}; {self._cost_of_target(progress, decision.needed)}{beyond}"

    def report(self, asked: Sequence[Progress], figures: bool, command: str) -> None:
        """The merged files and the report, of all models. Those asked for share the cost."""
        if not (scans := self.folder.state.scans):
            return
        with self._merging(scans) as (merged, _):
            if self.folder.is_reported(figures):
                return
            if self.must_stop():
                raise Stopped
            self.folder.state.outputs = {}  # In case of a kill while they are written.
            self.save(asked[-1])
            self.folder.report(merged, figures, command, self.say, self.goal.fit)
        now = sum(cpu_seconds())
        for one in asked:
            one.overhead += (now - self.booked) / len(asked)
        self.booked = now
        self.save(asked[0])


def _wall_time(seconds: float) -> str:
    return brief_duration(max(seconds, 2))
