"""Runs every fit for every lattice, algorithm and n. A failure costs only its own result."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from loopworm._dynamics import relaxation
from loopworm._errors import NoResult
from loopworm._fitting.measurements import Group, measurements_of
from loopworm._fitting.options import Options
from loopworm._fitting.scan import Estimate, Outcome
from loopworm._input.columns import Merged
from loopworm._lattices import LATTICES
from loopworm._published import Reference
from loopworm._scaling.levels import fit_level
from loopworm._scaling.power_laws import POWER_LAWS, fit_power_law
from loopworm._scaling.ratios import RATIOS, fit_ratio

#: The ratios of one group should agree on x_c within this many combined error bars.
_AGREEMENT = 3.0


@dataclass(frozen=True)
class Result:
    """One row of fits.csv."""

    group: Group
    observable: str
    parameter: str
    estimate: Estimate
    chi2_dof: float
    L_min: int

    @property
    def references(self) -> list[Reference]:
        lattice, algorithm, n = self.group
        return LATTICES[lattice].references(algorithm, n, self.observable, self.parameter)


@dataclass
class Study:
    """All that was found for one group."""

    group: Group
    ratios: list[Outcome] = field(default_factory=list)
    power_laws: list[Outcome] = field(default_factory=list)
    times: list[Outcome] = field(default_factory=list)
    relaxations: list[relaxation.Relaxation] = field(default_factory=list)
    #: Message -> the observables that it concerns.
    remarks: dict[str, list[str]] = field(default_factory=dict)

    def warn(self, subject: str, message: str) -> None:
        self.remarks.setdefault(message, []).append(subject)

    @property
    def warnings(self) -> list[str]:
        return [f"{', '.join(subjects)}: {message}" for message, subjects in self.remarks.items()]

    @property
    def outcomes(self) -> list[Outcome]:
        return self.ratios + self.power_laws + self.times

    @property
    def critical(self) -> Outcome | None:
        """The ratio whose x_c and y_t count."""
        return next((outcome for outcome in self.ratios if outcome.fit), None)

    @property
    def results(self) -> list[Result]:
        return [
            Result(
                self.group,
                outcome.observable,
                RATIOS[outcome.observable] if name == "a0" else name,
                estimate,
                outcome.fit.chi2 / outcome.fit.dof,
                outcome.fit.data.sizes[0],
            )
            for outcome in self.outcomes
            if outcome.fit
            for name, estimate in outcome.estimates.items()
        ]

    @property
    def headline(self) -> list[Result]:
        """One result for each parameter, from the preferred observable."""
        first: dict[str, Result] = {}
        for result in self.results:
            first.setdefault(result.parameter, result)
        return list(first.values())


def analyze(merged: Merged, options: Options) -> list[Study]:
    columns = merged.columns
    names = zip(columns["lattice"], columns["algorithm"], map(float, columns["n"]), strict=True)
    studies = [Study(Group(*key)) for key in sorted(set(names))]
    known = [study for study in studies if study.group.lattice in LATTICES]
    for study in studies:
        if study.group.lattice not in LATTICES:
            study.warn("no result", f"the lattice is not one of {', '.join(LATTICES)}")
    for study in known:
        _fit_ratios(study, merged, options)
    for study in known:
        # Another algorithm's critical point serves where this one measures no ratio.
        same_model = [study] + [
            other for other in known if other is not study and other.group[::2] == study.group[::2]
        ]
        _fit_power_laws(study, same_model, merged, options)
    for study in known:
        same_model = [other for other in known if other.group[::2] == study.group[::2]]
        _fit_dynamics(study, same_model, merged, options)
        if not study.outcomes and not study.remarks:
            study.warn("no result", f"there is none of {', '.join([*RATIOS, *POWER_LAWS])} to fit")
    return studies


@contextmanager
def _attempt(study: Study, subject: str, outcome: Outcome) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except (NoResult, np.linalg.LinAlgError, ArithmeticError) as reason:
        cause = reason if isinstance(reason, NoResult) else f"the numbers defeat the fit ({reason})"
        study.warn(subject, f"no result: {cause}")
        outcome.fit, outcome.estimates = None, {}
        for trial in outcome.trials:
            trial.status = "refused" if trial.status == "chosen" else trial.status


def _outcomes(study: Study, names: list[str], merged: Merged, options: Options) -> list[Outcome]:
    columns, group = merged.columns, study.group
    present = set(columns["observable"][group.rows(columns)])
    return [
        Outcome(
            name,
            measurements_of(columns, group, name, options.keep_flagged, study.warn),
        )
        for name in names
        if name in present
    ]


def _fit_ratio_or_level(study: Study, outcome: Outcome, options: Options) -> None:
    """Only the fit that counts leaves its trials and remarks: the free one, if both fail."""
    lattice, n, source = LATTICES[study.group.lattice], study.group.n, study.critical
    remarks: list[str] = []
    try:
        fit_ratio(outcome, lattice, n, options, remarks.append)
    except NoResult as reason:
        if source is None:
            raise
        held = Outcome(outcome.observable, outcome.data)
        held_remarks = [f"x_c and y_t are those of {source.observable}. Left free: {reason}"]
        try:
            fit_level(held, source, lattice, n, options, held_remarks.append)
        except NoResult:
            raise reason from None
        study.ratios = [held if other is outcome else other for other in study.ratios]
        remarks = held_remarks
    finally:
        for remark in remarks:
            study.warn(outcome.observable, remark)


def _fit_ratios(study: Study, merged: Merged, options: Options) -> None:
    study.ratios = _outcomes(study, list(RATIOS), merged, options)
    for outcome in study.ratios:
        with _attempt(study, outcome.observable, outcome):
            _fit_ratio_or_level(study, outcome, options)

    fitted = [outcome for outcome in study.ratios if "x_c" in outcome.estimates]
    for other in fitted[1:]:
        one, two = fitted[0].estimates["x_c"], other.estimates["x_c"]
        distance = abs(one.value - two.value) / np.hypot(one.total, two.total)
        if distance > _AGREEMENT:
            subject = f"{fitted[0].observable}, {other.observable}"
            study.warn(subject, f"their x_c differ by {distance:.1f} error bars; add larger sizes")


def _fit_power_laws(
    study: Study, same_model: list[Study], merged: Merged, options: Options
) -> None:
    lattice = LATTICES[study.group.lattice]
    source = next((other for other in same_model if other.critical), study)
    study.power_laws = _outcomes(study, list(POWER_LAWS), merged, options)
    for outcome in study.power_laws:
        with _attempt(study, outcome.observable, outcome):
            warn = partial(study.warn, outcome.observable)
            if source.critical is None:
                raise NoResult("x_c and y_t are needed first, from R, Ql or Qb")
            if source is not study:
                warn(f"x_c and y_t are those of the algorithm {source.group.algorithm}")
            jackknife = merged.jackknife if source is study else None
            fit_power_law(
                outcome, source.critical, jackknife, lattice, study.group.n, options, warn
            )


def _fit_dynamics(study: Study, same_model: list[Study], merged: Merged, options: Options) -> None:
    series = [one for one in merged.series if (one.lattice, one.algorithm, one.n) == study.group]
    study.relaxations = relaxation.relaxations(series, partial(study.warn, "dynamics"))
    known = _best_known(study.group, same_model)
    dimension = LATTICES[study.group.lattice].dimension
    for name in dict.fromkeys(one.observable for one in study.relaxations):
        found = [one for one in study.relaxations if one.observable == name]
        outcome = Outcome(name, relaxation.as_measurements([]))
        study.times.append(outcome)
        with _attempt(study, f"z of {name}", outcome):
            warn = partial(study.warn, f"z of {name}")
            outcome.data = relaxation.as_measurements(
                relaxation.critical_relaxations(found, known, warn)
            )
            relaxation.fit_z(outcome, found[0].unit, dimension, known, options, warn)


def _best_known(group: Group, same_model: list[Study]) -> relaxation.Known:
    """The most precise x_c, y_t and y_h, fitted here or published."""
    known = {}
    for name in ("x_c", "y_t", "y_h"):
        published = LATTICES[group.lattice].references(group.algorithm, group.n, "", name)
        offers = [(reference.value, reference.error) for reference in published] + [
            (result.estimate.value, result.estimate.total)
            for study in same_model
            for result in study.headline
            if result.parameter == name
        ]
        if offers:
            known[name] = min(offers, key=lambda offer: offer[1])
    return known
