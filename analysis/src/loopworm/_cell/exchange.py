"""Exchange tensors that a file lists from both ends of each bond, as VAMPIRE and TB2J do."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from loopworm._cell.couplings import rounded
from loopworm._cell.crystal import Bonds, Crystal, Said, bonds_of, counted
from loopworm._cell.options import Options
from loopworm._cell.words import Mistake

#: Terms below this share of the largest |J| are within the digits that TB2J prints.
_NEGLIGIBLE = 1e-3
#: The tolerance of a weaker bond is that of one with this share of the largest |J|.
_WEAK = 0.01


def paired(edges: Sequence[tuple[int, ...]], tensors: ArrayLike, lines: Sequence[int]) -> Bonds:
    """Each bond once, with the mean of its directions. One that is missing counts as J = 0."""
    rows: dict[tuple[int, ...], int] = {}
    firsts, seconds = [], []
    for row, edge in enumerate(edges):
        start, end, a, b, c = edge
        if edge in rows:
            raise Mistake(lines[row], f"this pair is on line {lines[rows[edge]]} too; keep one")
        if edge == (start, start, 0, 0, 0):
            raise Mistake(lines[row], "this line joins an atom to itself; check its offset")
        rows[edge] = row
    for (start, end, a, b, c), row in rows.items():
        back = rows.get((end, start, -a, -b, -c), len(edges))
        if back > row:
            firsts.append(row)
            seconds.append(back)

    listed = np.concatenate([np.reshape(tensors, (-1, 3, 3)), np.zeros((1, 3, 3))])
    J, turned = np.trace(listed, axis1=1, axis2=2) / 3, listed.transpose(0, 2, 1)
    anisotropy = np.abs((listed + turned) / 2 - J[:, None, None] * np.eye(3)).max(axis=(1, 2))
    DM = np.linalg.norm(listed - turned, axis=(1, 2)) / math.sqrt(8)
    bonds = bonds_of([edges[row] for row in firsts], (J[firsts] + J[seconds]) / 2)
    bonds["line"] = [lines[row] for row in firsts]
    bonds["skew"] = (J[firsts] - J[seconds]) / 2
    bonds["is_one_way"] = np.equal(seconds, len(edges))
    bonds["anisotropy"] = np.maximum(anisotropy[firsts], anisotropy[seconds])
    bonds["DM"] = np.maximum(DM[firsts], DM[seconds])
    return rounded(bonds)


def check_exchange(crystal: Crystal, options: Options, said: Said) -> None:
    """Refuses what one J for each bond does not describe, and mentions what is within bounds."""
    bonds = crystal.bonds
    sizes = np.abs(bonds["J"]) + np.abs(bonds["skew"])
    if not sizes.any():
        return
    for column, term in (("DM", "Dzyaloshinskii-Moriya"), ("anisotropy", "anisotropic")):
        worst = bonds[np.argmax(bonds[column])]
        drop_term(f"{term} exchange", worst[column] / sizes.max(), worst["line"], options, said)

    shares = 2 * np.abs(bonds["skew"]) / np.maximum(sizes, _WEAK * sizes.max())
    is_beyond, one_way = shares > options.tolerance + 1e-9, bonds["is_one_way"] & (sizes > 0)
    if (is_beyond & one_way).any():
        raise Mistake(
            bonds["line"][is_beyond & one_way].min(),
            f"this bond is listed from one end only ({one_way.sum()} of {len(bonds)} are). Add "
            "its other direction, with the atoms swapped and the offset negated",
        )
    if is_beyond.any():
        worst = bonds[np.argmax(shares)]
        forth, back = worst["J"] + worst["skew"], worst["J"] - worst["skew"]
        raise Mistake(
            worst["line"],
            f"the two directions of this bond give J = {forth:.6g} and {back:.6g} {crystal.unit}, "
            f"which differ by more than the tolerance of {100 * options.tolerance:g}%. Correct "
            f"one, or take their mean with `--tolerance {math.ceil(100 * shares.max() - 1e-8)}%`",
        )
    if one_way.any():
        said.remarks.append(
            f"{counted(one_way.sum(), 'weak bond')} listed from one end only got half that J"
        )
    if (differs := (shares > 1e-9) & ~one_way).any():
        said.remarks.append(
            f"the two directions of {counted(differs.sum(), 'bond')} differ, by up to "
            f"{100 * shares[differs].max():.2g}%. Their mean is taken"
        )


def drop_term(term: str, share: float, line: int, options: Options, said: Said) -> None:
    """`share` is its size over the largest |J|."""
    size = f"{term} of up to {100 * share:.3g}% of the largest |J|"
    if share > _NEGLIGIBLE and not options.isotropic:
        raise Mistake(
            line,
            f"the file has {size}, and loopworm's spins are isotropic. `--isotropic` leaves it "
            "out, which changes the model",
        )
    if share > 1e-9:
        said.remarks.append(f"{size} is left out")
