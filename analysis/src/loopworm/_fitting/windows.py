"""Chooses the window and the fixed value of the first stage."""

from contextlib import suppress

import numpy as np

from loopworm._errors import NoResult
from loopworm._fitting.bracket import bracket
from loopworm._fitting.pilot import Frame, among_the_data, pilot
from loopworm._fitting.points import Points
from loopworm._fitting.problem import Problem
from loopworm._fitting.settings import MIN_SIZES
from loopworm._fitting.table import SLOPE, Table


def tables_at(problem: Problem, L_min: int) -> list[Table]:
    """The first stage, from the sizes L ≥ L_min alone. A family has one fixed value."""
    models = [points.where(np.greater_equal(points.L, L_min)) for points in problem.models]
    tables = [_widest_table(points, problem) for points in models]
    for family in dict.fromkeys(problem.families):
        own = [k for k, other in enumerate(problem.families) if other == family]
        fixed = float(np.mean([tables[k].frame.fixed for k in own]))
        for k in own if len(own) > 1 else ():
            frame, window = tables[k].frame.fixed_at(fixed), tables[k].window
            tables[k] = problem.table(models[k], frame, window)
    return tables


def _fullest_table(problem: Problem, points: Points, frame: Frame, window: float) -> Table:
    """Points that all lie on one side may fix their slopes only where they are."""
    if (moved := among_the_data(frame, points, window)) is None:
        return problem.table(points, frame, window)
    try:
        table = problem.table(points, frame, window)
    except NoResult:
        return problem.table(points, moved, window)
    if len(table.of(table.quantity(SLOPE))[0]) == len(table.points.sizes):
        return table
    with suppress(NoResult):
        other = problem.table(points, moved, window)
        return max(table, other, key=lambda one: len(one.L))
    return table


def _widest_table(points: Points, problem: Problem) -> Table:
    """In the widest window that fits, or else in the one that comes closest."""
    settings, distance = problem.settings, problem.options.max_distance
    near = bracket(points, settings)
    tables: list[Table] = []
    for window in settings.windows:
        try:
            frame = pilot(points, near, window, settings)
            if distance is not None:
                window = distance / frame.distance
            table = _fullest_table(problem, points, frame, window)
        except NoResult:
            if not tables:
                raise
            break
        if tables and table.dof < MIN_SIZES:  # Too little is left to object.
            break
        is_kept = bool(table.outliers) and problem.options.keep_outliers
        if table.p_value >= settings.least_p or distance is not None or is_kept:
            return table
        tables.append(table)
    return min(tables, key=lambda table: table.chi2 / table.dof)
