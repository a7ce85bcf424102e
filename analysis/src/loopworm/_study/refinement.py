"""The rounds after a first fit: how long each is, where it runs, and when they end."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from loopworm._fitting.settings import MIN_SIZES
from loopworm._planning.allocation import FOR_EXPONENTS, FOR_X_C, Choices, allocated
from loopworm._planning.information import Information, Place
from loopworm._study import reasons
from loopworm._study.subject import Subject

#: A round costs at most this many times all before it, since each tells the next where to run.
_GROWTH = 3.0
#: Times at new sizes are guesses. So the last round, of at most this share of the budget, has none.
_LAST_SHARE = 0.25
#: Fewer core-seconds are not worth the fit between two rounds.
_BRIEF = 4.0
#: Less than this share of the budget is not worth a round.
LEAST_SHARE = 0.03
#: Errors fall as time^-0.47, since ever larger sizes take a little more.
_DECAY = 0.47
#: A closing round aims this far below the target, since errors are themselves uncertain.
_AIM = 0.92


@dataclass(frozen=True)
class Round:
    #: A place's model is an index into the subjects. Without a plan, `status` ends the study.
    plan: dict[Place, float] = field(default_factory=dict)
    status: str | None = None
    remarks: Sequence[str] = ()
    #: The core-seconds that the target still needs, if the fit tells.
    needed: float | None = None
    #: Whether it is planned to reach the target.
    is_closing: bool = False


class Refinement:
    """Of models with a fit, which share one budget. The chains may take `left` core-seconds."""

    def __init__(self, subjects: Sequence[Subject], left: float) -> None:
        self._subjects, self._left, self._goal = subjects, left, subjects[0].goal
        self._joints = [subject.joint for subject in subjects if subject.joint]
        self._information = Information(self._joints)
        # A costly search or survey is no reason for a long round at the first, small sizes.
        fitted = sum(float(joint.points.core_seconds.sum()) for joint in self._joints)
        self._spent = min(sum(subject.progress.simulated for subject in subjects), 2 * fitted)
        self._aim = (
            "y_t" if self._goal.exponents and not self._goal.target else self._goal.target_of
        )

    def next_round(self) -> Round:
        goal, spent, excess = self._goal, self._spent, self._excess()
        is_met, is_spent = 0 < excess <= 1, self._left < LEAST_SHARE * goal.budget
        # To stop as soon as a noisy error dips below the target would favour errors that are too
        # small. Only a round that was planned as the last one may end the study.
        was_closing = all(subject.progress.closing for subject in self._subjects)
        if is_met and (is_spent or (was_closing and self._is_settled())):
            return Round(status="reached", is_closing=True)

        if not all(subject.sizes for subject in self._subjects):
            return Round(status="floor", remarks=[reasons.too_few_sizes(self._subjects[0])])
        needed, remarks = max(_time_for(excess, spent) - spent, 0) if excess else None, []
        largest = self._subjects[0].sizes[-1]
        if min(joint.sizes[-1] for joint in self._joints) >= largest and not is_met:
            # Without larger sizes, the error falls ever more slowly.
            if self._shrinkage(self._plan(10 * spent, climbs=False)) > 0.7:
                return Round(status="floor", remarks=[reasons.floor(largest)])
            if needed and excess * self._shrinkage(self._plan(needed, climbs=False)) > 2:
                excess, needed = 0, None
                remarks = [f"the target needs larger sizes than L = {largest}"]
        if is_spent:
            return Round(status="budget", remarks=remarks, needed=needed)

        seconds, is_last = min(_GROWTH * spent, self._left), False
        if self._left < 1.5 * seconds:
            is_last = self._left < max(_LAST_SHARE * goal.budget, _BRIEF)
            seconds = self._left if is_last else self._left - 0.7 * _LAST_SHARE * goal.budget
        plan = self._plan(seconds, climbs=not is_last)
        if not excess:
            return Round(plan, remarks=remarks)
        if (then := excess * self._shrinkage(plan)) > _AIM:
            return Round(plan, needed=_time_for(then, spent + seconds) - spent)
        # 1/variance grows about linearly through the round.
        share = (_AIM**-2 - excess**-2) / max(then**-2 - excess**-2, 1e-9 * excess**-2)
        needed = min(max(share * seconds, 0.3 * spent), seconds)
        if not self._is_settled():
            return Round(plan, needed=needed)
        return Round(self._plan(needed, climbs=not is_last), needed=needed, is_closing=True)

    def _excess(self) -> float:
        """The error over the target, of the model where that is largest. 0 without a target."""
        goal, ratios = self._goal, []
        for subject, joint in zip(self._subjects, self._joints, strict=True):
            value, error = (one := joint.estimates[goal.target_of]).value, one.total
            if goal.is_relative:
                value, error = subject.progress.estimates.get("T_c", (value, error))
            ratios.append(error / (value if goal.is_relative else 1))
        return max(ratios) / goal.target if goal.target else 0

    def _is_settled(self) -> bool:
        """Whether the data could have shown that the ansatz fails."""
        return all(
            joint.fixes_exponents and (joint.sizes[MIN_SIZES + 1 :] or joint.sizes[-1] >= sizes[-1])
            for joint, sizes in zip(self._joints, (s.sizes for s in self._subjects), strict=True)
        )

    def _shrinkage(self, plan: dict[Place, float]) -> float:
        found = self._information.shrinkage(plan)
        return max(factor for (_, name), factor in found.items() if name == self._aim)

    def _plan(self, seconds: float, climbs: bool) -> dict[Place, float]:
        choices = [_choices(subject, seconds, climbs) for subject in self._subjects]
        weights = FOR_X_C if self._aim == "x_c" else FOR_EXPONENTS
        return allocated(self._information, choices, seconds, weights)


def _choices(subject: Subject, seconds: float, climbs: bool) -> Choices:
    assert subject.joint
    points = subject.joint.points
    largest, places = points.sizes[-1], zip(points.x.tolist(), map(int, points.L), strict=True)

    def least_seconds(x: float, L: int) -> float:
        """A new largest size takes most of a round, so all ranks must burn it in."""
        is_possible = 0 < x < subject.x_limit
        share = 0.7 * (largest < L)
        return subject.cutter.least_seconds(x, L, share, seconds) if is_possible else float("inf")

    sizes = [L for L in subject.sizes if largest * (1 + climbs) >= L]
    return Choices(sizes, dict(zip(places, points.core_seconds, strict=True)), least_seconds)


def _time_for(excess: float, seconds: float) -> float:
    """The core-seconds in all, if `seconds` leave the error at `excess` times the target."""
    return float(seconds * (excess / _AIM) ** (1 / _DECAY))
