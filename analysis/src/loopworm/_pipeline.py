"""Runs every fit for every group of points. A failure costs only its own result."""

import numpy as np

from loopworm._analysis import Analysis
from loopworm._crossing import cross_in_the_plane, with_slow_correction
from loopworm._dynamics.stage import fit_dynamics
from loopworm._fitting.measurements import Measurements, measurements_of
from loopworm._fitting.options import Options
from loopworm._input.descriptions import Lattice
from loopworm._input.foreign import assumed_n, is_another_model, why_no_ratio
from loopworm._input.results import Results
from loopworm._joint.stage import joint_observables, run_joint_fit, scaling_observables
from loopworm._model import SPIN, no_planar_transition
from loopworm._point import Group, points_in, sort_key
from loopworm._scaling.stage import fit_power_laws, fit_ratios
from loopworm._warnings import Rank


def analyze(results: Results, options: Options) -> list[Analysis]:
    analyses = [_begin(group, rows, options) for group, rows in _groups(results)]
    known = [(one, _options_for(one, options)) for one in analyses if one.lattice]
    for_single_fits = [_fit_jointly(analysis, own) for analysis, own in known]
    if options.joint_only:
        return analyses

    def same_model(analysis: Analysis) -> list[Analysis]:
        """By any algorithm."""
        wanted = analysis.group.lattice, analysis.group.physics
        return [one for one, _ in known if (one.group.lattice, one.group.physics) == wanted]

    for (analysis, own), usable in zip(known, for_single_fits, strict=True):
        fit_ratios(analysis, usable, own)
    for (analysis, own), usable in zip(known, for_single_fits, strict=True):
        fit_power_laws(analysis, same_model(analysis), usable, own)
    series = results.series()
    for analysis, own in known:
        fit_dynamics(analysis, same_model(analysis), series, own)
        if not (analysis.joint or analysis.scans or analysis.remarks):
            message = "there is no observable that scales; name any with --dimensionless"
            analysis.warn("no result", Rank.NO_RESULT, message)
    return analyses


def _groups(results: Results) -> list[tuple[Group, Results]]:
    points = points_in(results)
    group_of = {point: Group.of(point) for point in set(points)}
    groups = sorted(
        set(group_of.values()),
        key=lambda one: sort_key((one.lattice, one.algorithm, one.model, one.n, one.intersection)),
    )
    index = {point: groups.index(group) for point, group in group_of.items()}
    owner = np.array([index[point] for point in points])
    return [(group, results.select(owner == k)) for k, group in enumerate(groups)]


def _begin(group: Group, results: Results, options: Options) -> Analysis:
    lattice = results.descriptions.lattices.get(group.lattice)
    # Without the time series, an analysis is cheap to hand to a process that draws it.
    own = Results(results, results.descriptions, results.correlations)
    analysis = Analysis(group, own, lattice, not (lattice is None or is_another_model(own)))
    if lattice is None and options.dimension:
        analysis.lattice = Lattice(options.dimension)
    elif lattice is None:
        message = "the input does not describe this lattice; pass --dimension 2 or --dimension 3"
        analysis.warn("no result", Rank.NO_RESULT, message)
    return analysis


def _options_for(analysis: Analysis, options: Options) -> Options:
    """With the corrections to scaling that the model has on its lattice."""
    model, lattice = analysis.group.physics, analysis.lattice
    assert lattice
    if lattice.dimension == 2 and model.model == SPIN and model.n >= 2:
        analysis.warn("model", Rank.DOUBT, no_planar_transition(model.n))
    if cross_in_the_plane(model, lattice):
        return with_slow_correction(options, model.n)
    is_open = lattice.dimension == 2 and not (analysis.comparable or options.correction_exponents)
    if is_open and "Wopen" in analysis.results["observable"]:
        message = (
            "the input does not describe it, so its loops are taken not to cross. If they can, the "
            "errors are too small; give the merged HDF5 file"
        )
        analysis.warn("lattice", Rank.DOUBT, message)
    return options


def _fit_jointly(analysis: Analysis, options: Options) -> dict[str, Measurements]:
    """Returns what the fits of single observables may use."""
    scaling = scaling_observables(analysis, options)
    usable, remarks = {}, {}
    for name in scaling:
        usable[name], remarks[name] = measurements_of(analysis.results, name, options.keep_flagged)
    chosen = joint_observables(scaling, usable)
    if chosen:
        run_joint_fit(analysis, scaling, {name: usable[name] for name in chosen}, options)
    if reason := why_no_ratio(analysis.results, options.dimensionless):
        if not analysis.joint:
            analysis._subjects.clear()
            analysis.warn("no result", Rank.NO_RESULT, reason)
            return {}
        analysis.warn("joint", Rank.DOUBT, reason)
    if not options.correction_exponents and (note := assumed_n(analysis.results)):
        analysis.warn("model", Rank.NOTE, note)
    of_fit = analysis.remarks
    for name, found in remarks.items():
        # xi_L is flagged or missing near its pole as a matter of course, and then not needed.
        matters = not chosen or (name in chosen and name != "xi_L")
        for subject, message, rows in found:
            rank = Rank.NOTE if matters and _any_in_window(analysis, rows) else Rank.DETAIL
            analysis.warn(subject, rank, message)
    analysis.put_last(of_fit)  # Rows that are left out explain what the fit lacks.
    # Where all observables together do not fix the transition, one alone only seems to.
    return usable if not chosen or analysis.misfit or analysis.joint else {}


def _any_in_window(analysis: Analysis, rows: list[int]) -> bool:
    """The far points of a search are often flagged, and would not have been fitted anyway."""
    joint, results = analysis.joint, analysis.results
    return joint is None or any(
        abs(results["x"][row] - joint.estimates["x_c"].value) <= joint.half_width(results["L"][row])
        for row in rows
    )
