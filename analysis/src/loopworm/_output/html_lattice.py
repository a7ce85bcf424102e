"""What the report says of a lattice and its models. Names pass through `html_text`."""

from collections.abc import Sequence

from loopworm._analysis import Analysis
from loopworm._cell.crystal import counted
from loopworm._cell.description import coupling_text, shells_with_bonds
from loopworm._derived import mean_field, temperature_scale, unit_of_T
from loopworm._input.cell import Cell
from loopworm._model import SPIN, split_aspect
from loopworm._text import html_table, html_text

_MOST_ROWS = 12
_T_C = "<i>T</i><sub>c</sub>"


def by_cell(analyses: Sequence[Analysis]) -> dict[int, list[Analysis]]:
    """Those with one cell, whatever the torus, by the position of the first of them."""
    first: dict[tuple[object, ...], int] = {}
    found: dict[int, list[Analysis]] = {}
    for index, one in enumerate(analyses):
        if one.lattice and (cell := one.lattice.cell):
            name = split_aspect(one.group.lattice)[0]
            key = (name, cell.edges.tobytes(), cell.couplings.tobytes(), cell.unit)
            found.setdefault(first.setdefault(key, index), []).append(one)
    return found


def lattice(analyses: Sequence[Analysis], figure: str) -> str:
    """The analyses share their cell, and `figure` is the HTML of its picture."""
    assert analyses[0].lattice
    cell, name = analyses[0].lattice.cell, split_aspect(analyses[0].group.lattice)[0]
    assert cell
    spins = [one for one in analyses if one.group.physics.is_spin_system]
    counts = f"{counted(len(cell.sites), 'site')} and {counted(len(cell.edges), 'bond')}"
    parts = [f"<p>{len(cell.vectors)} dimensions, with {counts} in a cell.</p>"]
    parts += [_hamiltonian(cell)] * bool(spins) + [_weights(cell)] * (len(spins) < len(analyses))
    parts += [_shells(cell), *dict.fromkeys(_mean_field(one, cell) for one in spins)]
    return (
        f"<h2>Lattice: {html_text(name)}</h2>\n"
        f'<div class="beside">{figure}<div>{"".join(parts)}</div></div>'
    )


def _hamiltonian(cell: Cell) -> str:
    staggered = (
        f" Flipping some spins makes every <i>J</i> positive, so {_T_C} is a Néel temperature, and "
        "χ and ⟨<i>m</i>²⟩ are staggered."
    )
    return (
        "<p><i>H</i> = −Σ <i>J</i> <b>s</b>·<b>s</b>′, with each bond once, for classical spins of "
        f"unit length.{staggered * cell.is_staggered}</p>"
    )


def _weights(cell: Cell) -> str:
    bond = "each bond weighs <i>x</i>"
    if not cell.has_equal_couplings:
        bond = "each bond weighs tanh(|<i>J</i>|/<i>J</i><sub>max</sub> · artanh <i>x</i>)"
    meeting = " A site that is passed more than once has a weight of its own."
    return (
        f"<p>In the loop model {bond}, and each loop <i>n</i>."
        f"{meeting * (cell.largest_degree > 3)}</p>"
    )


def _shells(cell: Cell) -> str:
    if cell.crystal is None:
        return "<p>The cell is too large or too flat to draw; check its vectors and sites.</p>"
    shells = [shell for shell, _ in shells_with_bonds(cell.crystal)]
    rows = [
        [
            f"{shell.number}",
            f"{shell.length:.4g}",
            f"{shell.bonds}",
            f"{2 * shell.bonds / len(cell.sites):.4g}",
            coupling_text(shell).replace("-", "−"),
        ]
        for shell in shells[:_MOST_ROWS]
    ]
    J = "<i>J</i>" + f" in {html_text(cell.unit)}" * bool(cell.unit)
    text = html_table(["Shell", "Length", "In a cell", "At a site", J], rows)
    if more := len(shells[_MOST_ROWS:]):
        text += f"<p>{counted(more, 'more row')} would follow.</p>"
    if len(cell.vectors) == 2 and not shells[0].length:
        text += "<p>The picture and the lengths are those of the layers as seen from above.</p>"
    return text


def _mean_field(analysis: Analysis, cell: Cell) -> str:
    model = analysis.group.physics
    if not (scale := temperature_scale(model, analysis.results, analysis.comparable)):
        return ""
    bound, unit = mean_field(model, cell, scale), unit_of_T(cell) or "in the unit of <i>J</i>"
    text = f"The mean-field {_T_C} at <i>n</i> = {model.n:.12g} is {bound:.5g} {unit}"
    if T_c := analysis.get("T_c"):
        text += f", an upper bound. The result is {T_c.value / bound:.1%} of it"
    elif len(cell.vectors) == 2 and model.model == SPIN and model.n > 2:
        text += ", but in the plane these spins have no transition"
    else:
        text += ", an upper bound"
    return f"<p>{text}.</p>"
