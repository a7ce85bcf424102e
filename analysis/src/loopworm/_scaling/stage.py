"""The fits of single observables, which cross-check the joint fit. A failure costs only its own."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial

import numpy as np

from loopworm._analysis import Analysis, guarded
from loopworm._errors import NoResult
from loopworm._fitting.measurements import Measurements
from loopworm._fitting.options import Options
from loopworm._fitting.scan import FitScan
from loopworm._input.columns import slope_name
from loopworm._scaling.levels import fit_level
from loopworm._scaling.power_laws import POWER_LAWS, fit_power_law
from loopworm._scaling.ratios import RATIOS, fit_ratio
from loopworm._warnings import Rank

#: The ratios of one group should agree on x_c within this many combined error bars.
_AGREEMENT = 3.0


@contextmanager
def attempt(analysis: Analysis, subject: str, rank: Rank, scan: FitScan) -> Iterator[None]:
    try:
        with guarded():
            yield
    except NoResult as reason:
        analysis.warn(subject, rank, f"no result: {reason}")
        scan.fit, scan.estimates = None, {}
        for variant in scan.variants:
            variant.status = "refused" if variant.status == "chosen" else variant.status


def _rank(analysis: Analysis) -> Rank:
    return Rank.DETAIL if analysis.joint else Rank.NOTE


def _scan(analysis: Analysis, name: str, data: Measurements) -> FitScan:
    """Without the points that the joint fit has found too far from x_c, and its outliers."""
    if joint := analysis.joint:
        keep = joint.window.holds(data) | (joint.problem.options.max_distance is not None)
        for outlier in () if joint.problem.options.keep_outliers else joint.outliers:
            keep &= ~outlier.covers(name, data.x, data.L)
            keep &= ~(outlier.covers(slope_name(name), data.x, data.L) & data.is_slope)
        data = data.where(keep)
    return FitScan(name, data)


def fit_ratios(analysis: Analysis, usable: Mapping[str, Measurements], options: Options) -> None:
    analysis.ratios = [_scan(analysis, name, usable[name]) for name in RATIOS if name in usable]
    for scan in analysis.ratios:
        with attempt(analysis, scan.observable, _rank(analysis), scan):
            _fit_ratio_or_level(analysis, scan, options)

    fitted = [scan for scan in analysis.ratios if "x_c" in scan.estimates]
    for other in fitted[1:]:
        one, two = fitted[0].estimates["x_c"], other.estimates["x_c"]
        distance = abs(one.value - two.value) / np.hypot(one.total, two.total)
        if distance > _AGREEMENT:
            message = f"their x_c differ by {distance:.1f} error bars; add larger sizes"
            analysis.warn(f"{fitted[0].observable}, {other.observable}", Rank.DOUBT, message)


def _require_plausible(analysis: Analysis, scan: FitScan) -> None:
    """One observable cannot know y_t far better than all together; it has ignored corrections."""
    joint = analysis.joint
    if (
        joint
        and not joint.fixes_exponents
        and scan.estimates["y_t"].total < joint.estimates["y_t"].total
    ):
        raise NoResult("the joint fit shows that the data are too thin for y_t")


def _fit_ratio_or_level(analysis: Analysis, scan: FitScan, options: Options) -> None:
    """Only the fit that counts leaves its variants and remarks: the free one, if both fail."""
    assert analysis.lattice
    dimension, n, source = analysis.lattice.dimension, analysis.n, analysis.critical
    remarks: list[str] = []
    try:
        fit_ratio(scan, dimension, n, options, remarks.append)
        _require_plausible(analysis, scan)
    except NoResult as reason:
        if source is None:
            raise
        held = FitScan(scan.observable, scan.data)
        held_remarks = [f"x_c and y_t are those of {source.observable}. Left free: {reason}"]
        try:
            fit_level(held, source, dimension, n, options, held_remarks.append)
        except NoResult:
            raise reason from None
        analysis.ratios = [held if other is scan else other for other in analysis.ratios]
        remarks = held_remarks
    finally:
        for remark in remarks:
            analysis.warn(scan.observable, _rank(analysis), remark)


def fit_power_laws(
    analysis: Analysis,
    same_model: list[Analysis],
    usable: Mapping[str, Measurements],
    options: Options,
) -> None:
    """Another algorithm's critical point serves where this one measures no ratio."""
    assert analysis.lattice
    source = next((other for other in (analysis, *same_model) if other.critical), analysis)
    names = [name for name in POWER_LAWS if name in usable]
    analysis.power_laws = [_scan(analysis, name, usable[name]) for name in names]
    for scan in analysis.power_laws:
        with attempt(analysis, scan.observable, _rank(analysis), scan):
            warn = partial(analysis.warn, scan.observable, _rank(analysis))
            if source.critical is None:
                raise NoResult("x_c and y_t are needed first, from R, Ql or Qb")
            if source is not analysis:
                warn(f"x_c and y_t are those of the algorithm {source.group.algorithm}")
            results = analysis.results if source is analysis else None
            dimension = analysis.lattice.dimension
            fit_power_law(scan, source.critical, results, dimension, analysis.n, options, warn)
