"""Chooses the observables of a fit, and their usable rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loopworm._fitting.points import Points
from loopworm._fitting.scales import scale_of
from loopworm._fitting.settings import POWERS, Options, Settings
from loopworm._input.columns import slope_name
from loopworm._input.descriptions import DIMENSIONLESS
from loopworm._input.results import Results
from loopworm._point import Group
from loopworm._text import listed

#: (observable or slope, what is amiss) -> rows of the results.
Remarks = dict[tuple[str, str], list[int]]


def scaling_of(results: Results, options: Options, settings: Settings) -> dict[str, str]:
    """The observables that a fit may use, with their scaling, the preferred ones first."""
    scaling = {
        **results.descriptions.scaling,
        **dict.fromkeys(options.dimensionless, DIMENSIONLESS),
    }
    present = dict.fromkeys(results["observable"])
    # The elements of an array repeat their sum. A ratio without a scale enters only if asked for.
    others = [name for name in present if scaling.get(name) in POWERS and "[" not in name]
    usual = (*settings.ratios, *options.dimensionless, *settings.power_laws, *others)
    names = options.observables or usual
    return {
        name: scaling[name]
        for name in (*usual, *names)
        if name in names and name in present and scaling.get(name) in (DIMENSIONLESS, *POWERS)
    }


def joint_observables(points: Points, dimension: int, options: Options) -> list[str]:
    """The pivot first, then the other ratios, then one power law for each exponent."""
    ratios = sorted(points.ratios, key=lambda name: -points.sizes_of(name))[:1]
    ratios += [name for name in points.ratios if name not in ratios]
    if not ratios or options.observables:
        return ratios and list(dict.fromkeys([*ratios, *points.observables]))
    # Beside Wopen, Ql adds only corrections. In the plane, xi_L is often beyond its pole at x_c.
    idle = ["Ql"] * (ratios[0] == "Wopen") + ["xi_L"] * (dimension == 2)
    names = ratios[:1] + [name for name in ratios[1:] if name not in idle]
    for exponent in ("y_h", "y_l"):
        rivals = [one for one, kind in points.scaling.items() if exponent in POWERS.get(kind, ())]
        names += sorted(rivals, key=lambda name: -points.sizes_of(name))[:1]
    return names


def points_of(
    results: Results, group: Group, scaling: Mapping[str, str], options: Options, settings: Settings
) -> tuple[Points, Remarks]:
    """From the rows of one group."""
    names = [name for one in scaling for name in (one, slope_name(one))]
    remarks: Remarks = {}
    rows = np.array(list(_usable(results, names, options, settings, remarks)), dtype=int)
    keys = np.column_stack([results["L"][rows], results["x"][rows]]).astype(float)
    places, point = np.unique(keys, axis=0, return_inverse=True)
    cells = point.ravel(), np.array([names.index(n) for n in results["observable"][rows]], int)

    def table(column: str) -> Any:
        found = np.full((len(places), len(names)), np.nan)
        found[cells] = results[column][rows]
        return found

    mean, error = table("mean"), table("error")
    mean[:, 1::2] += 0 * mean[:, ::2]  # A slope is of no use without its value.
    correlation = np.full((*mean.shape, len(names)), np.nan)
    dof = np.full(len(places), np.inf)
    for k, (L, x) in enumerate(places if results.correlations else ()):
        assert results.correlations
        correlation[k], blocks = results.correlations.between(group.at(float(x), int(L)), names)
        dof[k] = blocks or np.inf
    # `slope_covariance` serves where the file has nothing better.
    value, slope = np.arange(0, len(names), 2), np.arange(1, len(names), 2)
    own = table("slope_covariance")[:, slope] / error[:, value] / error[:, slope]
    known = correlation[:, value, slope]
    own = np.where(np.isnan(known) & (np.abs(own) < 1), own, known)
    correlation[:, value, slope] = correlation[:, slope, value] = own

    unknown = np.isnan(own) & np.isfinite(mean[:, slope])
    for row in rows[(cells[1] % 2 == 1) & unknown[cells[0], cells[1] // 2]].tolist():
        remark = "slope_covariance is missing or singular, so the errors allow for any correlation"
        remarks.setdefault((results["observable"][row], remark), []).append(row)

    scales = {
        name: scale_of(name, kind, values[np.isfinite(values)], settings)
        for (name, kind), values in zip(scaling.items(), mean[:, ::2].T, strict=True)
    }
    cost = (np.fmax.reduce(table(c), axis=1, initial=0) for c in ("cpu_seconds", "samples"))
    L, x = places.T
    return Points(scaling, scales, x, L, mean, error, correlation, dof, *cost), remarks


def _usable(
    results: Results, names: Sequence[str], options: Options, settings: Settings, remarks: Remarks
) -> Iterator[int]:
    # A torus holds no loop with a chance near exp(-Nl), which is no power of L.
    loops = results.select(observable="Nl")
    sparse = {
        L
        for L in set(loops["L"])
        if np.mean(loops["mean"][loops["L"] == L] < settings.fewest_loops) > 0.5
    }
    for row in np.flatnonzero(np.isin(results["observable"], names)).tolist():
        name, flags = results["observable"][row], results["flags"][row]
        is_trusted = set(re.findall(r"[^;,\s]+", flags)) <= results.descriptions.usable_flags
        if not (np.isfinite(results["mean"][row]) and 0 < results["error"][row] < np.inf):
            remark = "left out where it has no mean or no error"
        elif not (is_trusted or options.keep_flagged):
            remedy = "follow the advice of `loopworm merge`, or pass --keep-flagged"
            remark = f"left out where it is flagged {flags}; {remedy}"
        elif name in ("Ql", "L1") and results["L"][row] in sparse:
            remark = "left out where there often is no loop"
        else:
            remark = flags and f"used although it is flagged {flags}"
            yield row
        if remark:
            remarks.setdefault((name, remark), []).append(row)


def describe_points(sizes: NDArray[Any]) -> str:
    return f"{len(sizes)} point{'s' * (len(sizes) != 1)} at L = {listed(np.unique(sizes))}"
