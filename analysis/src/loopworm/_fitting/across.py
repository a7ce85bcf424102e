"""Solves the second stage, for one model or for several together."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import linalg

from loopworm._fitting.ansatz import SHARED, Ansatz, Member
from loopworm._fitting.curves import Curves
from loopworm._fitting.least_squares import Parameters, minimise
from loopworm._fitting.result import Fit
from loopworm._fitting.settings import Options, Prior, Settings
from loopworm._fitting.table import Table

#: One for each model.
Fits = list[Fit]


def across_sizes(
    tables: Sequence[Table],
    families: Sequence[Hashable],
    dimension: int,
    settings: Settings,
    options: Options,
) -> Fits:
    """A family shares its corrections only if its models are seen to differ in them.

    Otherwise b1·g fits the noise of their differences, and takes what they have in common for 0.
    """
    ansatz = Ansatz([Member(tables[0])], dimension, settings, options.terms)
    if len(tables) == 1:
        return _minimum(ansatz, options)

    alone = [Member(table, f"#{k + 1}", f"#{k + 1}") for k, table in enumerate(tables)]
    # The models' own corrections may be alike, so their mean gets the prior that one has alone.
    factor = math.sqrt(len(tables))
    ansatz = replace(ansatz, settings=settings.widened(factor, but=["g", *options.priors]))
    apart = _minimum(replace(ansatz, members=alone), options)
    members = list(alone)
    shares: dict[str, float] = {}
    for family in dict.fromkeys(families):
        kin = [k for k, other in enumerate(families) if other == family]
        if len(kin) == 1:
            continue
        name, size = "#" + "+".join(str(k + 1) for k in kin), tables[kin[0]].sizes[0]
        equal = {k: replace(alone[k], family=name, reference_size=size) for k in kin}
        trial = [equal.get(k, one) for k, one in enumerate(alone)]
        alike = _minimum(replace(ansatz, members=trial), options)
        contrast = alike[0].solution.minimum - apart[0].solution.minimum
        if contrast > settings.least_contrast * len(tables[kin[0]].quantities):
            members = [equal.get(k, one) for k, one in enumerate(members)]
            shares |= _first_shares([apart[k] for k in kin])
    if not shares:
        return apart

    cautious = settings.widened(factor, but=["g", *SHARED, *options.priors])
    ansatz = replace(ansatz, members=members, settings=cautious)
    fits = _with_references(ansatz, options, shares)
    # The separate fits only guess which model of a family is the most corrected. This one knows.
    shares = _shares_of(fits)
    return _with_references(ansatz, options, shares) if max(map(abs, shares.values())) > 1 else fits


def _first_shares(kin: Fits) -> dict[str, float]:
    """The g of a family, from the leading amplitudes that its models have apart."""
    common = sorted(set.intersection(*(set(fit.table.quantities) for fit in kin)))
    amplitudes = {
        f"g{fit.member.own}": fit.sizes[0] ** fit.solution.best["omega"]
        * np.array([fit.solution.best.get(fit.member.name("b1", q), 0) for q in common])
        for fit in kin
    }
    largest = max(amplitudes.values(), key=lambda one: one @ one)
    return {g: float(one @ largest / (largest @ largest or 1)) for g, one in amplitudes.items()}


def _shares_of(fits: Fits) -> dict[str, float]:
    return {g: fits[0].solution.best[g] for g in (f"g{fit.member.own}" for fit in fits)}


def _with_references(ansatz: Ansatz, options: Options, shares: Mapping[str, float]) -> Fits:
    """In each family, the model with the largest of these g gets g = 1."""
    members, start = [], {}
    for member in ansatz.members:
        kin = (other for other in ansatz.members if other.family == member.family)
        reference = max(kin, key=lambda other: abs(shares.get(f"g{other.own}", 1)))
        size, g = reference.table.sizes[0], f"g{member.own}"
        members.append(replace(member, is_reference=member is reference, reference_size=size))
        start[g] = shares.get(g, 1) / (shares.get(f"g{reference.own}") or 1)
    return _minimum(replace(ansatz, members=members), options, start)


def varied(central: Fits, tables: Sequence[Table] = (), **changes: Any) -> Fits:
    """The same fit, of other tables or with other fields of its `Ansatz`."""
    first = central[0]
    members = [replace(fit.member, table=one) for fit, one in zip(central, tables, strict=False)]
    ansatz = replace(first.ansatz, members=members or first.ansatz.members, **changes)
    return _minimum(ansatz, first.options, _shares_of(central))


def _minimum(ansatz: Ansatz, options: Options, shares: Mapping[str, float] | None = None) -> Fits:
    """`shares` are the g to start from."""
    exponents, is_several = ansatz.settings.exponents, len(ansatz.members) > 1
    priors, given = ansatz.priors(), _as_parameters(options.priors, ansatz.dimension)
    own = {name: given[name.partition("#")[0]] for name in priors if _is_given(name, given)}

    # A prior on a limit is one more datum, since a limit is a function of the parameters.
    curves = Curves(ansatz, ansatz.members[0])
    shape = curves.shape
    limits = {name: prior for name, prior in given.items() if name.endswith("0")}
    if limits:
        known = curves.outputs({name: one.centre for name, one in priors.items()} | shape)
        limits = {name: prior for name, prior in limits.items() if name in known}
    widths = {name: max(one.width, 1e-8 * abs(one.centre), 1e-12) for name, one in limits.items()}

    def model(p: Parameters) -> Any:
        found = curves.outputs({**p, **shape}) if limits else {}
        return np.vstack([ansatz(p), *(found[name] / widths[name] for name in limits)])

    data, covariance = ansatz.data
    data = np.append(data, [prior.centre / widths[name] for name, prior in limits.items()])
    covariance = linalg.block_diag(covariance, np.eye(len(limits)))
    solution = minimise(model, data, covariance, priors | own, shares, leap=is_several)
    # Several models measure ω, and a prior of the user's asks that an exponent be fitted.
    fitted = [name for name in exponents if name in given or (is_several and name == "omega")]
    if loose := {name: exponents[name] for name in fitted if exponents[name].width}:
        priors |= loose
        solution = minimise(model, data, covariance, priors | own, solution.best, leap=is_several)
    return [Fit(solution, ansatz, member, options, frozenset(own)) for member in ansatz.members]


def _is_given(name: str, given: Mapping[str, Prior]) -> bool:
    """The priors of g and of the correction exponents are among the settings already."""
    stem = name.partition("#")[0]
    return stem in given and not stem.startswith(("g", "omega"))


def _as_parameters(given: Mapping[str, Prior], dimension: int) -> dict[str, Prior]:
    priors = dict(given)
    if nu := priors.pop("nu", None):
        priors["y_t"] = Prior(1 / nu.centre, nu.width / nu.centre**2)
    if eta := priors.pop("eta", None):
        priors["y_h"] = Prior((dimension + 2 - eta.centre) / 2, eta.width / 2)
    return priors
