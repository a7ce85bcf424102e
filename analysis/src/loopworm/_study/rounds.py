"""The loop of a study: merge, fit, plan, note the plan, run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from loopworm._analysis import Analysis
from loopworm._fitting.settings import MIN_SIZES
from loopworm._input.results import Results
from loopworm._model import SPIN, Model, no_planar_transition
from loopworm._study import shape
from loopworm._study.cutting import Cutter
from loopworm._study.directory import Progress
from loopworm._study.folder import fitted
from loopworm._study.planner import plan_round
from loopworm._study.request import Goal
from loopworm._study.runner import Runner, Stopped
from loopworm._study.sizes import Size, ladder, predicted
from loopworm._study.subject import Subject
from loopworm._study.summary import standing

#: A launch is cut short when it would take the study this far beyond its budget.
_OVERRUN = 0.04
#: Of the memory that is free. It is predicted below x_c, where chains need a third less.
_MEMORY_SHARE = 0.5


@dataclass
class Rounds:
    runner: Runner
    #: Core-seconds to keep back from each budget, for the report.
    reserve: float
    _sizes: dict[tuple[Model, tuple[int, ...]], dict[int, Size]] = field(default_factory=dict)

    def study(self, goals: Mapping[Model, Goal]) -> None:
        """Of models that share one budget, until they have a status. Raises `Stopped`."""
        runner, state = self.runner, self.runner.folder.state
        models, budget = [state.of(model) for model in goals], next(iter(goals.values())).budget
        if all(one.status for one in models):
            return
        for one in models:
            self._begin(one, goals[one.physics])
        runner.save(models)
        expected = math.inf
        while not all(one.status for one in models):
            state.reported, overhead = "", sum(one.overhead for one in models)
            if pending := [one for one in models if one.pending]:
                allowed = (1 + _OVERRUN) * budget - self.reserve - runner.spent(models)
                runner.run(pending, expected, allowed)
            is_cut = any(one.pending for one in models)
            subjects = self._subjects(models, goals)
            runner.save(models)
            # The next launch, merge and fit have more data.
            upkeep = 1.3 * (sum(one.overhead for one in models) - overhead)
            left = budget - self.reserve - runner.spent(models) - upkeep
            needed = plan_round(subjects, 0 if is_cut else left)
            for one in models:
                one.rounds += bool(one.pending) and not is_cut
            expected = sum(one.cutter.seconds(one.progress.pending) for one in subjects)
            runner.save(models)
            for line in standing(models, needed, max(left, expected), runner.launcher.ranks):
                runner.say(line)

    def _begin(self, progress: Progress, goal: Goal) -> None:
        lattice = self.runner.folder.lattice
        if progress.goal != goal:
            progress.too_slow, progress.too_large = [], None
            progress.pending = [
                scan
                for scan in progress.pending
                if goal.x_min <= scan.x <= goal.x_max and (goal.max_L or math.inf) >= scan.L
            ]
        if not progress.scans and (goal.aspect is not None or not progress.earlier_aspects):
            aspect = shape.guessed(lattice) if goal.aspect is None else goal.aspect
            progress.pending = progress.pending if aspect == progress.aspect else []
            progress.aspect = aspect
        progress.status, progress.remarks, progress.goal = None, [], goal
        if lattice["dimension"] == 2 and progress.model == SPIN and progress.n > 2:
            progress.status, progress.remarks = "no_transition", [no_planar_transition(progress.n)]

    def _subjects(self, models: Sequence[Progress], goals: Mapping[Model, Goal]) -> list[Subject]:
        results: dict[Model, Results] = {}
        analyses: dict[Model, Analysis] = {}
        if scans := {one.physics: one.scans for one in models if one.scans}:
            with self.runner.merging(scans) as (_, merged):
                results = {model: merged.select(**model._asdict()) for model in scans}
            if any(len({scan.L for scan in own}) >= MIN_SIZES for own in scans.values()):
                found = fitted(merged, goals[models[0].physics].fit, joint_only=True)
                analyses = {analysis.group.physics: analysis for analysis in found}
        return [
            self._subject(one, goals[one.physics], results.get(one.physics), analyses)
            for one in models
        ]

    def _subject(
        self,
        progress: Progress,
        goal: Goal,
        results: Results | None,
        analyses: Mapping[Model, Analysis],
    ) -> Subject:
        folder, launcher, model = self.runner.folder, self.runner.launcher, progress.physics
        if (key := (model, tuple(progress.aspect))) not in self._sizes:
            lattice, sizes = folder.lattice_key(folder.path), ladder(folder.lattice, key[1])
            self._sizes[key] = predicted(lattice, key[1], model, goal.lowest_x_c, sizes)
        memory = _MEMORY_SHARE * launcher.memory_of_a_rank()
        largest = min(goal.max_L or math.inf, (progress.too_large or math.inf) - 1)
        known = self._sizes[key]
        sizes = [L for L in sorted(known) if known[L].memory_bytes <= memory and largest >= L]
        cutter = Cutter(known, progress.scans, results, launcher.ranks)
        return Subject(progress, goal, folder.lattice, sizes, cutter, results, analyses.get(model))

    def report(self, asked: Sequence[Progress], goal: Goal, figures: bool, command: str) -> None:
        """The merged files and the report, of all models. Those asked for share the cost."""
        runner, folder = self.runner, self.runner.folder
        if not (scans := folder.state.scans):
            return
        with runner.merging(scans) as (merged, _):
            if folder.is_reported(figures):
                return
            if runner.must_stop():
                raise Stopped
            folder.state.outputs = {}  # In case of a kill while they are written.
            runner.save(asked)
            folder.report(merged, figures, command, runner.say, goal.fit)
        runner.save(asked)
