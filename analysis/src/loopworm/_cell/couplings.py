"""Gives the bonds their J: by shell or by pair from `--J`, then with its factors and its unit."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import constants

from loopworm._cell.crystal import Bonds, Crystal, Mask, Said, counted, edges_of
from loopworm._cell.neighbours import distances_around, nearest_shells
from loopworm._cell.options import ALL, Options
from loopworm._errors import InputError

_JOULES = {
    "K": constants.k,
    "meV": 1e-3 * constants.e,
    "eV": constants.e,
    "mRy": 1e-3 * constants.Rydberg * constants.h * constants.c,
    "J": 1.0,
}
#: Two lengths within this ratio are suspiciously close, and two beyond it really differ.
_ALIKE = 1.02
#: How many sites around the middle of a bond show its kind.
_SURROUNDINGS = 8


def by_distance(crystal: Crystal, whole: Crystal, options: Options, said: Said) -> Crystal:
    """New bonds for each shell that has a J. `whole` also has the atoms without a spin."""
    parts = [crystal.bonds[:0]]
    for pair, values in options.J.items():
        one, other = (_among(crystal, whole, name) for name in pair)
        if not (one.any() and other.any()):
            said.remarks.append(f"J of {'-'.join(pair)} is not used, because of `--only`")
            continue
        bonds = nearest_shells(crystal, len(values) + 1, one, other)
        bonds["J"] = np.array([*values, 0])[bonds["shell"] - 1]
        of = "" if pair == ALL else f" of {'-'.join(pair)}"
        _remark_on_shells(crystal.with_bonds(bonds), whole, of, said)
        parts.append(bonds[bonds["shell"] <= len(values)])
    bonds = np.concatenate(parts)
    if len(parts) > 2 and len(edges_of(bonds)) < len(bonds):
        raise InputError("two pairs of `--J` name the same bond; use elements or labels, not both")
    return crystal.with_bonds(bonds)


def _among(crystal: Crystal, whole: Crystal, name: str) -> Mask:
    if not name:
        return np.ones(len(crystal.sites), bool)
    return np.isin(crystal.labels, whole.labels[whole.named(name)])


def _remark_on_shells(crystal: Crystal, whole: Crystal, of: str, said: Said) -> None:
    """Its last shell is the first without a J."""
    bonds, lengths = crystal.bonds, crystal.lengths
    shells = [bonds["shell"] == number for number in range(1, bonds["shell"].max() + 1)]
    middles = crystal.sites[bonds["ends"][:, 0]] + crystal.steps / 2
    around = distances_around(whole, middles, _SURROUNDINGS, lengths.max())
    for number, (shell, onward) in enumerate(pairwise(shells), 1):
        length, next_length = lengths[shell].mean(), lengths[onward].mean()
        J, next_J = bonds["J"][shell][0], bonds["J"][onward][0]
        if next_length < _ALIKE * length and next_J != J:
            said.remarks.append(
                f"the shells {number} and {number + 1}{of} have the lengths {length:.4g} and "
                f"{next_length:.4g}. If rounding or a slight distortion has split one shell, give "
                "its J twice"
            )
        if J and np.ptp(around[shell], axis=0).max() > (_ALIKE - 1) * length:
            said.remarks.append(
                f"the bonds of shell {number}{of} have one length, but unlike atoms around them. "
                "They all get one J; to tell them apart, edit the lattice file"
            )
    said.notes.append(f"The first shell{of} without a J has the length {next_length:.4g}")


def replaced(crystal: Crystal, whole: Crystal, options: Options, said: Said) -> Crystal:
    """`--J` for a lattice that has bonds, which need not join all near neighbours."""
    count, values = int(crystal.bonds["shell"].max(initial=0)), options.J.get(ALL)
    if values is None or not count or _has_whole_shells(crystal, count):
        if len(values or ()) < count:
            said.remarks.append(f"the lattice's own {counted(count, 'shell')} gave way to `--J`")
        return by_distance(crystal, whole, options, said)
    if len(values) > count:
        raise InputError(
            f"`--J` has {len(values)} values, but the bonds make {counted(count, 'shell')}. They "
            "are not simply those between the nearest sites, so no further shell is defined; list "
            "the further bonds in a lattice file"
        )
    said.notes.append("The shells are those of the lattice's own bonds, not of all pairs of sites")
    J = np.array([*values, *[0] * count])[crystal.bonds["shell"] - 1]
    return crystal.with_bonds(crystal.bonds, J=J)


def _has_whole_shells(crystal: Crystal, count: int) -> bool:
    everyone = np.ones(len(crystal.sites), bool)
    if crystal.lengths.min() == 0:
        return False
    return edges_of(nearest_shells(crystal, count, everyone, everyone)) == edges_of(crystal.bonds)


def scaled(crystal: Crystal, options: Options, said: Said) -> Crystal:
    factor, unit = math.prod(options.factors.values()), options.unit or crystal.unit
    if options.factors:
        named = " and ".join(f"{one:.6g} for {name}" for name, one in options.factors.items())
        said.notes.append(f"The given J are multiplied by {named}")
    if crystal.unit not in ("", unit):
        factor *= _JOULES[crystal.unit] / _JOULES[unit]
        said.notes.append(f"The unit is converted from {crystal.unit} to {unit}")
    bonds = crystal.bonds.copy()
    for column in ("J", "skew", "anisotropy", "DM"):
        bonds[column] *= factor
    return replace(crystal, bonds=bonds if factor == 1 else rounded(bonds), unit=unit)


def rounded(bonds: Bonds) -> Bonds:
    """To 12 digits, so that a lattice's id does not hang on the order of its factors."""
    bonds = bonds.copy()
    bonds["J"] = [float(f"{J:.12g}") for J in bonds["J"].tolist()]
    return bonds
