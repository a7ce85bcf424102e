"""Decides what the models of one budget run next, or how they end, and notes it in their state.

A model without a fit searches, and the others wait for it. Then come the surveys, and refinement.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from loopworm._study import reasons
from loopworm._study.cutting import Plan
from loopworm._study.refinement import LEAST_SHARE, Refinement, Round
from loopworm._study.search import Search
from loopworm._study.subject import Subject
from loopworm._study.surveys import next_survey
from loopworm._text import core_time

#: Far from x_c a chain can take any time. So a round there is cut off at this many times its plan,
#: or if that is longer, at this share of the budget, within these core-seconds.
_PATIENCE, _SHARE, _SHORTEST, _LONGEST = 4, 0.1, 1.5, 60


def plan_round(subjects: Sequence[Subject], left: float) -> float | None:
    """The chains may take `left` core-seconds. Returns those that the target needs, if known."""
    budget = subjects[0].goal.budget
    for subject in subjects:
        _note_fit(subject)
    fitted = [subject for subject in subjects if subject.joint]
    share = budget / len(subjects)
    steps = {
        subject: Search(subject, min(left / len(subjects), share - subject.progress.spent)).step()
        for subject in subjects
        if subject not in fitted
    }
    for subject, step in steps.items():
        if step.aspect is not None:
            subject.progress.start_anew(step.aspect)
            return None
    plans = {subject: step.plan for subject, step in steps.items() if step.plan}
    patience = _SHARE * budget / (1 if plans else 2)  # A survey is worth less.
    if plans := plans or _surveys(fitted if left > _SHARE * budget else []):
        _note_plans(plans, patience=min(max(patience, _SHORTEST), _LONGEST))
        return None

    chosen = (
        _refined(fitted, left, sum(one.progress.spent for one in subjects)) if fitted else Round()
    )
    if not chosen.plan:
        for subject, step in steps.items():
            subject.progress.status, subject.progress.remarks = step.status, list(step.remarks)
    return chosen.needed


def _note_fit(subject: Subject) -> None:
    progress, analysis = subject.progress, subject.analysis if subject.joint else None
    rows = analysis.headline if analysis else []
    progress.estimates = {row.parameter: [row.value, row.error] for row in rows}
    progress.convention = analysis.convention if analysis else ""
    if analysis:
        outside = reasons.outside(subject, progress.estimates["x_c"][0])
        progress.remarks = reasons.of_fit(analysis) + outside + reasons.which(subject)
    else:
        progress.remarks, progress.closing = [], None


def _surveys(fitted: Sequence[Subject]) -> dict[Subject, Plan]:
    plans = {}
    for subject in fitted:
        if survey := subject.sizes and next_survey(subject, subject.progress.estimates["x_c"][0]):
            subject.progress.surveys.append(survey[0])
            plans[subject] = survey[1]
    return {subject: plan for subject, plan in plans.items() if plan}


def _note_plans(plans: Mapping[Subject, Plan], patience: float | None = None) -> None:
    seconds = sum(sum(plan.values()) for plan in plans.values())
    for subject, plan in plans.items():
        progress = subject.progress
        progress.pending = subject.cutter.scans(plan, seconds)
        progress.limit = patience and max(_PATIENCE * seconds, patience)


def _refined(fitted: Sequence[Subject], left: float, spent: float) -> Round:
    chosen, goal = Refinement(fitted, left).next_round(), fitted[0].goal
    plans: dict[Subject, Plan] = {}
    for (x, L, model), seconds in chosen.plan.items():
        plans.setdefault(fitted[model], {})[x, int(L)] = seconds
    _note_plans(plans)
    cost = sum(subject.cutter.seconds(subject.progress.pending) for subject in plans)
    if cost > left + LEAST_SHARE * goal.budget and plans:  # Even the fewest bins take too long.
        _note_plans({subject: {} for subject in plans})
        chosen = replace(Refinement(fitted, 0).next_round(), needed=chosen.needed)
    remarks = list(chosen.remarks)
    if chosen.status == "budget" and chosen.needed:
        remarks.append(f"the target takes about {core_time(spent + chosen.needed)} in all")
    for progress in (subject.progress for subject in fitted):
        progress.closing = goal.target if chosen.is_closing else None
        progress.status, progress.remarks = chosen.status, progress.remarks + remarks
    return chosen
