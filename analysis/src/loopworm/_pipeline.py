"""Runs every fit for every lattice, algorithm and n. A failure costs only its own result."""

from loopworm._analysis import Analysis
from loopworm._dynamics.stage import fit_dynamics
from loopworm._fitting.measurements import Group, Measurements, measurements_of
from loopworm._fitting.options import Options
from loopworm._input.descriptions import Lattice
from loopworm._input.results import Results
from loopworm._joint.stage import joint_observables, run_joint_fit, scaling_observables
from loopworm._scaling.stage import fit_power_laws, fit_ratios
from loopworm._warnings import Rank


def analyze(results: Results, options: Options) -> list[Analysis]:
    names = zip(results["lattice"], results["algorithm"], map(float, results["n"]), strict=True)
    analyses = [_begin(Group(*key), results, options) for key in sorted(set(names))]
    known = [analysis for analysis in analyses if analysis.lattice]
    for_single_fits = [_fit_jointly(analysis, options) for analysis in known]
    if options.joint_only:
        return analyses

    def same_model(analysis: Analysis) -> list[Analysis]:
        return [other for other in known if other.group[::2] == analysis.group[::2]]

    for analysis, usable in zip(known, for_single_fits, strict=True):
        fit_ratios(analysis, usable, options)
    for analysis, usable in zip(known, for_single_fits, strict=True):
        fit_power_laws(analysis, same_model(analysis), usable, options)
    series = results.series()
    for analysis in known:
        fit_dynamics(analysis, same_model(analysis), series, options)
        if not (analysis.joint or analysis.scans or analysis.remarks):
            message = "there is no observable that scales; name any with --dimensionless"
            analysis.warn("no result", Rank.NO_RESULT, message)
    return analyses


def _begin(group: Group, results: Results, options: Options) -> Analysis:
    lattice = results.descriptions.lattices.get(group.lattice)
    # Without the time series, an analysis is cheap to hand to a process that draws it.
    own = Results(results.select(group.rows(results)), results.descriptions, results.correlations)
    analysis = Analysis(group, own, lattice, lattice is not None)
    if lattice is None and options.dimension:
        analysis.lattice = Lattice(options.dimension)
    elif lattice is None:
        message = "the input does not describe this lattice; pass --dimension 2 or --dimension 3"
        analysis.warn("no result", Rank.NO_RESULT, message)
    return analysis


def _fit_jointly(analysis: Analysis, options: Options) -> dict[str, Measurements]:
    """Returns what the fits of single observables may use."""
    scaling = scaling_observables(analysis, options)
    usable, remarks = {}, {}
    for name in scaling:
        usable[name], remarks[name] = measurements_of(analysis.results, name, options.keep_flagged)
    chosen = joint_observables(scaling, usable)
    if chosen:
        run_joint_fit(analysis, scaling, {name: usable[name] for name in chosen}, options)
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
