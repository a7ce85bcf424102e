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
from loopworm._fitting.scan import Estimate, FitScan
from loopworm._input.columns import Merged
from loopworm._lattices import LATTICES
from loopworm._published import Reference
from loopworm._scaling.levels import fit_level
from loopworm._scaling.power_laws import POWER_LAWS, fit_power_law
from loopworm._scaling.ratios import RATIOS, fit_ratio

#: The ratios of one group should agree on x_c within this many combined error bars.
_AGREEMENT = 3.0


@dataclass(frozen=True)
class FittedParameter:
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
class Analysis:
    """All that was found for one group."""

    group: Group
    ratios: list[FitScan] = field(default_factory=list)
    power_laws: list[FitScan] = field(default_factory=list)
    times: list[FitScan] = field(default_factory=list)
    relaxations: list[relaxation.Relaxation] = field(default_factory=list)
    #: Message -> the observables that it concerns.
    remarks: dict[str, list[str]] = field(default_factory=dict)

    def warn(self, subject: str, message: str) -> None:
        self.remarks.setdefault(message, []).append(subject)

    @property
    def warnings(self) -> list[str]:
        return [f"{', '.join(subjects)}: {message}" for message, subjects in self.remarks.items()]

    @property
    def scans(self) -> list[FitScan]:
        return self.ratios + self.power_laws + self.times

    @property
    def critical(self) -> FitScan | None:
        """The ratio whose x_c and y_t count."""
        return next((scan for scan in self.ratios if scan.fit), None)

    @property
    def results(self) -> list[FittedParameter]:
        return [
            FittedParameter(
                self.group,
                scan.observable,
                RATIOS[scan.observable] if name == "a0" else name,
                estimate,
                scan.fit.chi2 / scan.fit.dof,
                scan.fit.data.sizes[0],
            )
            for scan in self.scans
            if scan.fit
            for name, estimate in scan.estimates.items()
        ]

    @property
    def headline(self) -> list[FittedParameter]:
        """One result for each parameter, from the preferred observable."""
        first: dict[str, FittedParameter] = {}
        for result in self.results:
            first.setdefault(result.parameter, result)
        return list(first.values())


def analyze(merged: Merged, options: Options) -> list[Analysis]:
    columns = merged.columns
    names = zip(columns["lattice"], columns["algorithm"], map(float, columns["n"]), strict=True)
    analyses = [Analysis(Group(*key)) for key in sorted(set(names))]
    known = [analysis for analysis in analyses if analysis.group.lattice in LATTICES]
    for analysis in analyses:
        if analysis.group.lattice not in LATTICES:
            analysis.warn("no result", f"the lattice is not one of {', '.join(LATTICES)}")
    for analysis in known:
        _fit_ratios(analysis, merged, options)
    for analysis in known:
        # Another algorithm's critical point serves where this one measures no ratio.
        same_model = [analysis] + [
            other
            for other in known
            if other is not analysis and other.group[::2] == analysis.group[::2]
        ]
        _fit_power_laws(analysis, same_model, merged, options)
    for analysis in known:
        same_model = [other for other in known if other.group[::2] == analysis.group[::2]]
        _fit_dynamics(analysis, same_model, merged, options)
        if not analysis.scans and not analysis.remarks:
            analysis.warn(
                "no result", f"there is none of {', '.join([*RATIOS, *POWER_LAWS])} to fit"
            )
    return analyses


@contextmanager
def _attempt(analysis: Analysis, subject: str, scan: FitScan) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except (NoResult, np.linalg.LinAlgError, ArithmeticError) as reason:
        cause = reason if isinstance(reason, NoResult) else f"the numbers defeat the fit ({reason})"
        analysis.warn(subject, f"no result: {cause}")
        scan.fit, scan.estimates = None, {}
        for variant in scan.variants:
            variant.status = "refused" if variant.status == "chosen" else variant.status


def _scans(analysis: Analysis, names: list[str], merged: Merged, options: Options) -> list[FitScan]:
    columns, group = merged.columns, analysis.group
    present = set(columns["observable"][group.rows(columns)])
    return [
        FitScan(
            name,
            measurements_of(columns, group, name, options.keep_flagged, analysis.warn),
        )
        for name in names
        if name in present
    ]


def _fit_ratio_or_level(analysis: Analysis, scan: FitScan, options: Options) -> None:
    """Only the fit that counts leaves its variants and remarks: the free one, if both fail."""
    lattice, n, source = LATTICES[analysis.group.lattice], analysis.group.n, analysis.critical
    remarks: list[str] = []
    try:
        fit_ratio(scan, lattice, n, options, remarks.append)
    except NoResult as reason:
        if source is None:
            raise
        held = FitScan(scan.observable, scan.data)
        held_remarks = [f"x_c and y_t are those of {source.observable}. Left free: {reason}"]
        try:
            fit_level(held, source, lattice, n, options, held_remarks.append)
        except NoResult:
            raise reason from None
        analysis.ratios = [held if other is scan else other for other in analysis.ratios]
        remarks = held_remarks
    finally:
        for remark in remarks:
            analysis.warn(scan.observable, remark)


def _fit_ratios(analysis: Analysis, merged: Merged, options: Options) -> None:
    analysis.ratios = _scans(analysis, list(RATIOS), merged, options)
    for scan in analysis.ratios:
        with _attempt(analysis, scan.observable, scan):
            _fit_ratio_or_level(analysis, scan, options)

    fitted = [scan for scan in analysis.ratios if "x_c" in scan.estimates]
    for other in fitted[1:]:
        one, two = fitted[0].estimates["x_c"], other.estimates["x_c"]
        distance = abs(one.value - two.value) / np.hypot(one.total, two.total)
        if distance > _AGREEMENT:
            subject = f"{fitted[0].observable}, {other.observable}"
            analysis.warn(
                subject, f"their x_c differ by {distance:.1f} error bars; add larger sizes"
            )


def _fit_power_laws(
    analysis: Analysis, same_model: list[Analysis], merged: Merged, options: Options
) -> None:
    lattice = LATTICES[analysis.group.lattice]
    source = next((other for other in same_model if other.critical), analysis)
    analysis.power_laws = _scans(analysis, list(POWER_LAWS), merged, options)
    for scan in analysis.power_laws:
        with _attempt(analysis, scan.observable, scan):
            warn = partial(analysis.warn, scan.observable)
            if source.critical is None:
                raise NoResult("x_c and y_t are needed first, from R, Ql or Qb")
            if source is not analysis:
                warn(f"x_c and y_t are those of the algorithm {source.group.algorithm}")
            jackknife = merged.jackknife if source is analysis else None
            fit_power_law(
                scan, source.critical, jackknife, lattice, analysis.group.n, options, warn
            )


def _fit_dynamics(
    analysis: Analysis, same_model: list[Analysis], merged: Merged, options: Options
) -> None:
    series = [one for one in merged.series if (one.lattice, one.algorithm, one.n) == analysis.group]
    analysis.relaxations = relaxation.relaxations(series, partial(analysis.warn, "dynamics"))
    known = _best_known(analysis.group, same_model)
    dimension = LATTICES[analysis.group.lattice].dimension
    for name in dict.fromkeys(one.observable for one in analysis.relaxations):
        found = [one for one in analysis.relaxations if one.observable == name]
        scan = FitScan(name, relaxation.as_measurements([]))
        analysis.times.append(scan)
        with _attempt(analysis, f"z of {name}", scan):
            warn = partial(analysis.warn, f"z of {name}")
            scan.data = relaxation.as_measurements(
                relaxation.critical_relaxations(found, known, warn)
            )
            relaxation.fit_z(scan, found[0].unit, dimension, known, options, warn)


def _best_known(group: Group, same_model: list[Analysis]) -> relaxation.Known:
    """The most precise x_c, y_t and y_h, fitted here or published."""
    known = {}
    for name in ("x_c", "y_t", "y_h"):
        published = LATTICES[group.lattice].references(group.algorithm, group.n, "", name)
        offers = [(reference.value, reference.error) for reference in published] + [
            (result.estimate.value, result.estimate.total)
            for analysis in same_model
            for result in analysis.headline
            if result.parameter == name
        ]
        if offers:
            known[name] = min(offers, key=lambda offer: offer[1])
    return known
