"""Decides from the data so far what the study of one n runs next, or how it ends."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from loopworm._analysis import Analysis
from loopworm._fitting.settings import MIN_SIZES
from loopworm._input.results import Results
from loopworm._planning.allocation import Allocator, Plan, rounded
from loopworm._study.campaign import Scan
from loopworm._study.cutting import Cutter
from loopworm._study.directory import Progress
from loopworm._study.request import Goal
from loopworm._study.search import LEAST_Y_T, Searcher, bracket_of, marginal
from loopworm._text import core_time

#: A round costs at most this many times all before it, since each tells the next where to run.
_GROWTH = 3.0
#: Times at new sizes are guesses. So the last round, of at most this share of the budget, has none.
_LAST_SHARE = 0.25
#: Fewer core-seconds are not worth the fit between two rounds.
_BRIEF = 4.0
#: Less than this share of the budget is not worth a round.
_CRUMB = 0.04
#: The error of x_c falls as time^-0.47, since ever larger sizes take a little more.
_DECAY = 0.47
#: A closing round aims this far below the target, since errors are themselves uncertain.
_AIM = 0.92


@dataclass(frozen=True)
class Decision:
    scans: Sequence[Scan] = ()
    #: Without scans: how the study ends.
    status: str | None = None
    remarks: list[str] = field(default_factory=list)
    #: The core-seconds that the target still needs, if a fit tells.
    needed: float | None = None


@dataclass(frozen=True)
class Planner:
    """Notes in `progress` what the next decision must know of this one."""

    goal: Goal
    progress: Progress
    dimension: int
    #: Those that fit in memory.
    sizes: Sequence[int]
    cutter: Cutter
    #: Core-seconds that the chains may still take.
    left: float

    def decide(self, results: Results | None, analysis: Analysis | None) -> Decision:
        if len(self.sizes) < MIN_SIZES:
            return Decision(status="floor", remarks=[self._too_few_sizes()])
        searcher = Searcher(self.sizes, self.dimension, self.goal)
        self.progress.estimates, self.progress.convention = {}, ""
        if analysis and analysis.joint and self._is_in_range(analysis):
            y_t = analysis.joint.estimates["y_t"]
            if y_t.value + 2 * y_t.total < LEAST_Y_T + 0.1:
                return Decision(status="no_transition", remarks=[marginal(y_t.value, y_t.total)])
            if y_t.value - 3 * y_t.total > LEAST_Y_T:
                assert results
                decision = self._refine(analysis)
                return replace(decision, remarks=decision.remarks + self._which(searcher, results))
        self.progress.closing = None
        if self.left < _CRUMB * self.goal.budget:
            return Decision(status="budget", remarks=self._unfitted(searcher, results, analysis))
        if self.progress.centre and self.goal.x_min < self.progress.centre[0] < self.goal.x_max:
            return self._recover()

        step = searcher.step(self.progress.search, results, self.progress.spent)
        if step.no_transition:
            return Decision(status="no_transition", remarks=[step.no_transition])
        samples = step.samples or step.search.samples
        if scans := self.cutter.topped_up(step.points, samples, self.left):
            self.progress.search = step.search
            return Decision(scans)
        return Decision(status="budget", remarks=self._unfitted(searcher, results, analysis))

    def _is_in_range(self, analysis: Analysis) -> bool:
        x_c = analysis.get("x_c")
        return x_c is not None and self.goal.x_min < x_c.value < self.goal.x_max

    def _refine(self, analysis: Analysis) -> Decision:
        progress, joint, target = self.progress, analysis.joint, self.goal.target
        assert joint
        progress.estimates = {row.parameter: [row.value, row.error] for row in analysis.headline}
        progress.convention = analysis.convention
        x_c = joint.estimates["x_c"]
        progress.centre = [x_c.value, joint.half_width(joint.sizes[-1])]
        is_met = target is not None and x_c.total <= target
        # To stop as soon as a noisy error dips below the target would favour errors that are too
        # small. Only a round that was planned as the last one may end the study.
        was_closing, progress.closing = progress.closing is not None, None
        is_spent = self.left < _CRUMB * self.goal.budget
        if is_met and (is_spent or (was_closing and joint.fixes_exponents)):
            progress.closing = target
            return Decision(status="reached")

        spent, remarks = progress.simulated, []
        needed = target and max(_time_for(target, x_c.total, spent) - spent, 0)
        if joint.sizes[-1] >= self.sizes[-1] and not is_met:
            # Without larger sizes, the error falls ever more slowly.
            allocator = self._allocator(analysis, 10 * spent, climbs=False)
            if allocator.error(allocator.plan(10 * spent)) > 0.7 * x_c.total:
                return Decision(status="floor", remarks=[self._floor()])
            if target and needed and allocator.error(allocator.plan(needed)) > 2 * target:
                target, needed = None, None
                remarks = [f"the target needs larger sizes than L = {self.sizes[-1]}"]
        if not is_spent:
            plan, needed = self._next_round(analysis, target)
            scans = self.cutter.scans(plan)
            if self.cutter.seconds(scans) <= self.left + _CRUMB * self.goal.budget:
                return Decision(scans, remarks=remarks, needed=needed)
        return Decision(status="reached" if is_met else "budget", remarks=remarks, needed=needed)

    def _next_round(self, analysis: Analysis, target: float | None) -> tuple[Plan, float | None]:
        """The plan, and the core-seconds that the target needs from now on."""
        spent = self.progress.simulated
        seconds, is_last = min(_GROWTH * spent, self.left), False
        if self.left < 1.5 * seconds:
            is_last = self.left < max(_LAST_SHARE * self.goal.budget, _BRIEF)
            seconds = self.left if is_last else self.left - 0.7 * _LAST_SHARE * self.goal.budget
        allocator = self._allocator(analysis, seconds, climbs=not is_last)
        plan = allocator.plan(seconds)
        if target is None:
            return plan, None
        if (reach := allocator.error(plan)) > _AIM * target:
            return plan, _time_for(target, reach, spent + seconds) - spent
        # 1/variance grows about linearly through the round.
        now, then = allocator.joint.estimates["x_c"].total ** -2, reach**-2
        share = ((_AIM * target) ** -2 - now) / max(then - now, 1e-9 * now)
        needed = min(max(share * seconds, 0.3 * spent), seconds)
        if not allocator.joint.fixes_exponents:
            return plan, needed
        self.progress.closing = target
        return allocator.plan(needed), needed

    def _allocator(self, analysis: Analysis, seconds: float, climbs: bool) -> Allocator:
        joint, forecast = analysis.joint, analysis.forecast()
        assert joint
        assert forecast
        points = joint.points
        old = {
            (float(x), int(L)): float(time)
            for x, L, time in zip(points.x, points.L, points.core_seconds, strict=True)
        }
        largest = points.sizes[-1]
        sizes = [L for L in self.sizes if largest * (2 if climbs else 1) >= L]
        # A new largest size takes most of a round, so all ranks must burn it in.
        return Allocator(
            joint,
            forecast,
            sizes,
            old,
            lambda x, L: self.cutter.least_seconds(x, L, 0.7 * (largest < L), seconds),
        )

    def _recover(self) -> Decision:
        """A fit has failed after others succeeded. More data and a larger size may mend that."""
        x_c, width = self.progress.centre
        largest = max(scan.L for scan in self.progress.scans)
        seconds = min(self.progress.simulated, self.left)
        plan: Plan = {}
        for L in [L for L in self.sizes if 1.5 * largest >= L][-MIN_SIZES - 1 :]:
            for x in (rounded(x_c + k * width, width / 20) for k in (-0.2, 0.2)):
                if self.cutter.least_seconds(x, L, 0.2, seconds) < seconds / 4:
                    plan[x, L] = L
        if not plan:
            return Decision(status="budget")
        total = sum(plan.values())
        return Decision(
            self.cutter.scans({point: seconds * L / total for point, L in plan.items()})
        )

    def _which(self, searcher: Searcher, results: Results) -> list[str]:
        if second := searcher.second_transition(results):
            low, high = second
            return [
                f"this is the first of two transitions. The windings vanish again between "
                f"x = {low:g} and {high:g}"
            ]
        return [f"this is the first transition above x = {self.goal.x_min:g}"]

    def _unfitted(
        self, searcher: Searcher, results: Results | None, analysis: Analysis | None
    ) -> list[str]:
        below, above = bracket_of(searcher.sides(results) if results else [])
        remark = f"{core_time(self.goal.budget)} were too few to find or exclude a transition"
        if below and above:
            remark = (
                f"the curves cross between x = {below.x:g} and {above.x:g}, but no fit holds yet"
            )
        return [
            f"{remark}; a larger budget continues",
            *(analysis.warnings[:1] if analysis else []),
        ]

    def _too_few_sizes(self) -> str:
        return (
            f"a fit needs {MIN_SIZES} sizes, but the memory and --max-L leave only "
            f"L = {list(self.sizes)}; allow larger ones, or run fewer ranks on a node"
        )

    def _floor(self) -> str:
        return (
            f"corrections to scaling set the error, and the memory or --max-L allows no L above "
            f"{self.sizes[-1]}. Ten times the time would gain less than 30%"
        )


def _time_for(target: float, error: float, seconds: float) -> float:
    """The core-seconds in all, if `seconds` give `error`."""
    return float(seconds * (error / (_AIM * target)) ** (1 / _DECAY))
