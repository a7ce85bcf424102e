"""Says what a lattice's model is: its Hamiltonian, its shells, and its mean-field T_c."""

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from loopworm._cell.crystal import Crystal, Ints, counted
from loopworm._text import printable, text_table, wrapped

if TYPE_CHECKING:
    from loopworm._cell.building import Built

_MOST_ROWS = 24
#: A shell with more values of J gets one row, with their range.
_MOST_VALUES = 3


class Shell(NamedTuple):
    """The bonds of one length between one pair of elements."""

    number: int
    pair: str
    #: None if the source gives no positions.
    length: float | None
    #: In a cell.
    bonds: int
    #: The mean, and the extremes.
    J: float
    J_range: tuple[float, float]


def shells_with_bonds(crystal: Crystal) -> list[tuple[Shell, Ints]]:
    """The shortest first, each with the positions of its bonds."""
    bonds, lengths = crystal.bonds, crystal.lengths
    groups = defaultdict(list)
    for position, pair in enumerate(np.sort(crystal.elements[bonds["ends"]]).tolist()):
        groups[int(bonds["shell"][position]), "-".join(pair).strip("-")].append(position)
    found = []
    for (number, pair), positions in groups.items():
        members = np.array(positions)
        values = np.unique(bonds["J"][members])[::-1]
        parts = [members[bonds["J"][members] == J] for J in values[: _MOST_VALUES + 1]]
        for part in parts if len(parts) <= _MOST_VALUES else [members]:
            J, length = bonds["J"][part], float(lengths[part].mean())
            extremes = float(J.min()), float(J.max())
            mean = float(np.clip(J.mean(), *extremes))
            shell = Shell(
                number, pair, length if crystal.has_places else None, len(J), mean, extremes
            )
            found.append((shell, part))
    return sorted(found, key=lambda one: (float(f"{one[0].length or 0:.3g}"), *one[0][:2]))


def coupling_text(shell: Shell, digits: int = 7) -> str:
    return " to ".join(dict.fromkeys(f"{J:.{digits}g}" for J in shell.J_range))


def mean_field(built: "Built", n: float) -> float:
    """The program gives the bound to nine digits."""
    return float(f"{built.facts['temperature_scale'] / (n * built.facts['spin_bound']):.8g}")


def description(built: "Built", columns: int | None = None) -> list[str]:
    title, crystal, facts, said = built
    unit = " K" if crystal.unit else ""
    source = f", from {title}" * (title != facts["name"])
    sites = counted(len(crystal.sites), "site")
    models = (("Ising", 1), ("XY", 2), ("Heisenberg", 3))
    above = [
        f"{facts['name']}{source}: {facts['dimension']} dimensions, {sites} and "
        f"{counted(len(crystal.bonds), 'bond')} in a cell",
        "H = -sum J s.s' with each bond once, for classical spins of unit length",
    ]
    below = [
        "Mean-field T_c, an upper bound: "
        + ", ".join(f"{mean_field(built, n):.5g}{unit} ({name})" for name, n in models)
        + ", in the unit of J" * (not unit)
    ]
    if facts["dimension"] == 2:
        below.append("In the plane, Heisenberg spins have no transition, whatever mean field says")
    if facts["staggered"]:
        below.append("Flipping some spins makes every J positive, so T_c is a Neel temperature")
    below += said.notes + [f"Note: {remark}" for remark in said.remarks]
    lines = [wrapped(printable(f"{line}."), columns) for line in above + below]
    return [*lines[: len(above)], "", *_table(crystal), "", *lines[len(above) :]]


def _table(crystal: Crystal) -> list[str]:
    shells = [shell for shell, _ in shells_with_bonds(crystal)]
    rows = [["shell", "pair", "length", "in a cell", "at a site", "J"]]
    rows[0][-1] += f" in {crystal.unit}" * bool(crystal.unit)
    for shell in shells[:_MOST_ROWS]:
        # For two elements, first at a site of the one, then at a site of the other.
        ends = dict.fromkeys((shell.pair or "-").split("-"))
        counts = (2 * shell.bonds / len(ends) / np.sum(crystal.elements == one) for one in ends)
        row = [f"{shell.number}", shell.pair, f"{shell.length or 0:.4g}", f"{shell.bonds}"]
        rows.append([*row, ", ".join(f"{one:.4g}" for one in counts), coupling_text(shell)])
    has_pairs = any(shell.pair.strip("0-") for shell in shells)
    shown = [crystal.has_places, has_pairs, crystal.has_places, True, True, True]
    table = text_table(
        [[one for one, show in zip(row, shown, strict=True) if show] for row in rows]
    )
    table += [f"and {len(shells) - _MOST_ROWS} more"] * (len(shells) > _MOST_ROWS)
    return [f"  {line}" for line in table]
