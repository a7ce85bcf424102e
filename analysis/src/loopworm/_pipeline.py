"""Runs every fit for every group of points. A failure costs only its own result."""

import numpy as np

from loopworm._analysis import JOINT, Analysis
from loopworm._crossing import cross_in_the_plane
from loopworm._errors import InputError
from loopworm._fitting.rows import Remarks, points_of, scaling_of
from loopworm._fitting.settings import Options
from loopworm._input.descriptions import Lattice
from loopworm._input.foreign import assumed_n, is_another_model, why_no_ratio
from loopworm._input.results import Results
from loopworm._model import SPIN, no_planar_transition
from loopworm._point import Group, points_in, sort_key
from loopworm._stages.dynamics import fit_dynamics
from loopworm._stages.joint import Job, cleaned, fit_jointly, remark_on_fit, remark_on_rows
from loopworm._stages.regime import objection
from loopworm._stages.single import fit_power_laws, fit_ratios
from loopworm._stages.together import fit_together
from loopworm._warnings import Rank


def analyze(results: Results, options: Options, strict: bool = False) -> list[Analysis]:
    """`strict` withholds a fit that meets an objection, where otherwise it warns."""
    analyses = [_begin(group, rows, options) for group, rows in _groups(results)]
    if (
        "x_c" in options.priors
        and len({(one.group.lattice, one.group.physics) for one in analyses}) > 1
    ):
        raise InputError("a prior on x_c needs results of one model, and these have several")
    prepared = [_prepare(analysis, options) for analysis in analyses if analysis.lattice]
    jobs = [job for job, _ in prepared]
    for job in jobs:
        fit_jointly(job)
        _check_regime(job.analysis, strict)
    if options.together:
        fit_together(jobs)
    for job, remarks in prepared:
        _remark(job, remarks)
    if not options.joint_only:
        _cross_check([cleaned(job) for job in jobs if job.analysis.joint or not strict], results)
    return analyses


def _check_regime(analysis: Analysis, strict: bool) -> None:
    reason = objection(analysis)
    if reason and strict:
        analysis.joint = None
        analysis.warn(JOINT, Rank.NO_RESULT, f"no result: {reason}")
    elif reason:
        analysis.warn(JOINT, Rank.DOUBT, reason)


def _cross_check(jobs: list[Job], results: Results) -> None:
    def same_model(job: Job) -> list[Job]:
        """By any algorithm."""
        own = job.analysis.group
        groups = ((other, other.analysis.group) for other in jobs)
        return [
            one for one, its in groups if (its.lattice, its.physics) == (own.lattice, own.physics)
        ]

    # Where all observables together do not fix the transition, one alone only seems to.
    hopeful = [
        job for job in jobs if job.analysis.joint or job.analysis.misfit or not job.points.ratios
    ]
    for job in hopeful:
        fit_ratios(job)
    for job in hopeful:
        fit_power_laws(job, same_model(job))
    series = results.series()
    for job in jobs:
        analysis = job.analysis
        fit_dynamics(job, [other.analysis for other in same_model(job)], series)
        if not (analysis.joint or analysis.scans or analysis.remarks):
            message = "there is no observable that scales; name any with --dimensionless"
            analysis.warn("no result", Rank.NO_RESULT, message)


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


def _prepare(analysis: Analysis, options: Options) -> tuple[Job, Remarks]:
    """Chooses the rows, and the corrections to scaling that the model has on its lattice."""
    results, group, lattice = analysis.results, analysis.group, analysis.lattice
    assert lattice
    if lattice.dimension == 2 and group.model == SPIN and group.n >= 2:
        analysis.warn("model", Rank.DOUBT, no_planar_transition(group.n))
    loops_cross = cross_in_the_plane(group.physics, lattice)
    is_told = loops_cross or analysis.comparable or options.correction_exponents
    if lattice.dimension == 2 and not is_told and "Wopen" in results["observable"]:
        message = (
            "the input does not describe it, so its loops are taken not to cross. If they can, the "
            "errors are too small; give the merged HDF5 file"
        )
        analysis.warn("lattice", Rank.DOUBT, message)
    settings = options.settings(lattice.dimension, group.n, loops_cross)
    with np.errstate(all="ignore"):
        scaling = scaling_of(results, options, settings)
        points, remarks = points_of(results, group, scaling, options, settings)
    return Job(analysis, points, lattice.dimension, settings, options), remarks


def _remark(job: Job, remarks: Remarks) -> None:
    analysis = job.analysis
    if reason := why_no_ratio(analysis.results, job.options.dimensionless):
        if not analysis.joint:
            analysis._subjects.clear()
            analysis.warn("no result", Rank.NO_RESULT, reason)
            return
        analysis.warn(JOINT, Rank.DOUBT, reason)
    if not job.options.correction_exponents and (note := assumed_n(analysis.results)):
        analysis.warn("model", Rank.NOTE, note)
    remark_on_fit(job)
    of_fit = [remark for remark in analysis.remarks if JOINT in remark.subjects]
    remark_on_rows(job, remarks)
    analysis.put_last(of_fit)  # Rows that are left out explain what the fit lacks.
