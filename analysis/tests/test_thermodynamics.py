"""The report of a spin system: its head, its curves against T, and its lattice."""

import re
from dataclasses import replace
from html import unescape
from itertools import product

import numpy as np
import pytest
from PIL import Image

import loopworm as lw
from loopworm._figures import gallery
from loopworm._figures.saving import DOTS_PER_INCH, save
from loopworm._input.cell import Cell
from loopworm._input.descriptions import Lattice
from made_up import Model, analyses_of, rows

NAME = r"<b>$\x$ & Mn"
LAYERS = f"""name = '{NAME}'
unit = "meV"
edges = [[0, 0, [1, 0, 0], 2.5], [0, 0, [0, 1, 0], 2.5], [0, 0, [0, 0, 1], -1.2]]
vectors = [[3.9, 0, 0], [0, 3.9, 0], [0, 0, 6.6]]
"""
KELVIN_PER_MEV = 11.604518
SCAN = [24.0, 28.0, 31.0, 37.0, 42.0, 48.0]


@pytest.fixture(scope="module")
def magnet(program, tmp_path_factory):
    """Shaped like a study, whose lattice file is gone."""
    folder = tmp_path_factory.mktemp("magnet")
    (lattice := folder / "layers.toml").write_text(LAYERS)
    keys = {"model": "heisenberg", "lattice": lattice, "replicas": 2, "progress": False}
    keys |= {"store": folder / "store"}
    lw.run(L=4, temperature=[*SCAN, 120.0], samples=1000, **keys)
    lw.run(L=[4, 6, 8, 12], temperature=[33.0, 33.8, 34.6], samples=4000, **keys)
    program("merge", folder / "store", "-o", folder / "merged.h5")
    lattice.unlink()
    return lw.read(folder / "merged.h5")


@pytest.fixture(scope="module")
def fits(magnet):
    return lw.fit(magnet, joint_only=True)


def curve(panel, L):
    (line, *_) = next(one for one in panel.containers if one.get_label() == f"$L$ = {L}")
    return line.get_xydata().T


def text_of(page):
    return unescape(re.sub("<.*?>", "", page))


def test_a_study_gets_a_wide_row_and_a_close_up_in_kelvin(fits, magnet):
    figure, T_c = fits.figure("thermodynamics"), fits[0].get("T_c")
    wide, close = figure.axes[:3], figure.axes[3:]
    for above, below, name in zip(wide, close, ("m2", "chi", "specific_heat"), strict=True):
        assert above.get_xlabel() == "$T$ in K"
        assert ("staggered" in above.get_ylabel()) == (name != "specific_heat")
        assert above.get_xlim() == pytest.approx((SCAN[0], SCAN[-1]), abs=2)
        low, high = below.get_xlim()
        assert 29 < low < min(33, T_c.value - T_c.error) < T_c.value + T_c.error < high < 37
        measured = magnet.select(observable=name, L=6)
        assert curve(below, 6)[0] == pytest.approx(measured["temperature"][::-1])
        assert curve(below, 6)[1] == pytest.approx(measured["mean"][::-1])
        assert len(curve(above, 8)[0]) == 1
        assert below.lines[-1].get_xdata()[0] == T_c.value
    assert figure.legends[0].get_texts()[-1].get_text() == f"$T_c$ = {T_c} K"
    for part in (*figure.axes, *figure.legends):
        assert figure.bbox.contains(*part.get_tightbbox().min)
        assert figure.bbox.contains(*part.get_tightbbox().max)


def test_one_size_is_shown_whole_and_its_noise_sets_no_scale(magnet):
    grid = magnet.select(L=4)
    row = (grid["observable"] == "specific_heat") & np.isclose(grid["temperature"], SCAN[0])
    grid["mean"][row], grid["error"][row], grid["flags"][row] = 70, 90, "unconverged"
    figure = lw.fit(grid).figure("thermodynamics")
    *_, heat = figure.axes
    assert len(figure.axes) == 3
    assert heat.get_xlim()[1] > 120
    assert heat.get_ylim()[1] < 4
    assert [one.get_text() for one in figure.legends[0].get_texts()] == ["$L$ = 4"]
    assert any(70 in one.get_ydata() for one in heat.lines if one.get_markerfacecolor() == "white")


def test_the_page_leads_with_T_c_and_describes_the_lattice(fits, tmp_path, monkeypatch):
    monkeypatch.setattr(gallery, "OF_ONE", {"thermodynamics": gallery.OF_ONE["thermodynamics"]})
    page = fits.write(tmp_path)[0].read_text("utf-8")
    assert re.findall(r'alt="[^"]*_([^"]*)"', page) == ["thermodynamics", "cell"]
    assert "<b>$" not in page
    head = text_of(page[page.index("</h1>") : page.index("<table")])
    assert head.strip().startswith(f"Tc = {fits[0].get('T_c')} K Kc = {fits[0].get('K_c')}")
    lattice = page.partition("<h2>Lattice")[2].partition("<h2")[0]
    assert " ".join(re.findall("<td>(.*?)</td>", lattice)) == "1 3.9 2 4 2.5 2 6.6 1 2 −1.2"
    assert NAME in text_of(lattice)
    assert "Néel" in lattice
    assert f" is {(4 * 2.5 + 2 * 1.2) * KELVIN_PER_MEV / 3:.5g} K" in lattice
    fits.write(tmp_path, figures=False)
    assert not list(tmp_path.glob("figures/*"))


def test_walks_lead_with_mu_and_have_no_temperature(tmp_path):
    walks = analyses_of(rows(Model(n=0), 1), joint_only=True)
    page = walks.write(tmp_path, figures=False)[0].read_text("utf-8")
    assert text_of(page[page.index("</h1>") : page.index("<table")]).split() == [
        *("μ", "=", str(walks[0].get("mu")))
    ]
    with pytest.raises(lw.InputError, match="nothing to show"):
        walks.figure("thermodynamics")
    with pytest.raises(lw.InputError, match="describe no cell"):
        walks.figure("cell")


def cubes(side, couplings):
    """The cubic lattice, in a cell of side³ sites."""
    places = np.array(list(product(range(side), repeat=3)))
    edges = []
    for step in np.eye(3, dtype=int):
        offsets, ends = np.divmod(places + step, side)
        edges.append(np.column_stack([np.arange(side**3), ends @ [side**2, side, 1], offsets]))
    return Cell(np.concatenate(edges), couplings(3 * side**3), side * np.eye(3), places / side)


@pytest.mark.parametrize("side", [1, 2, 6])
def test_mean_field_theory_takes_the_largest_eigenvalue(side):
    assert cubes(side, np.ones).mean_field == pytest.approx(6)
    cell = cubes(side, lambda count: np.random.default_rng(1).uniform(-2, 2, count))
    matrix = np.zeros((side**3, side**3))
    for (start, end), J in zip(cell.edges[:, :2], np.abs(cell.couplings), strict=True):
        matrix[start, end] += J
        matrix[end, start] += J
    exact = np.linalg.eigvalsh(matrix)[-1] / np.abs(cell.couplings).max()
    assert cell.mean_field == pytest.approx(exact, rel=1e-6)


def test_of_a_large_cell_only_a_sample_is_drawn(fits, monkeypatch):
    cell = cubes(16, np.ones)
    assert cell.symmetric_shape == cubes(1, np.ones).symmetric_shape is not None
    assert cubes(16, lambda count: np.repeat([1, 1, 0.5], count // 3)).symmetric_shape is None
    monkeypatch.setattr(fits[0], "lattice", Lattice(3, cell=cell))
    (panel,) = fits.figure("cell").axes
    assert len(panel.lines[0].get_xdata()) == 60
    assert 60 < len(panel.collections[1].get_segments()) < 180


def test_vectors_that_cannot_be_drawn_cost_only_the_picture(fits, monkeypatch, tmp_path):
    cell = replace(cubes(1, np.ones), vectors=1e12 * np.eye(3))
    monkeypatch.setattr(fits[0], "lattice", Lattice(3, cell=cell))
    monkeypatch.setattr(gallery, "OF_ONE", {})
    assert "too large or too flat to draw" in fits.write(tmp_path)[0].read_text("utf-8")


def test_a_saved_figure_looks_like_the_one_that_matplotlib_lays_out(fits, tmp_path):
    figure = fits.figure("thermodynamics", observable="chi")
    with gallery._styled():
        figure.savefig(tmp_path / "usual.png", dpi=DOTS_PER_INCH)
        save(figure, tmp_path / "quick.png")
    assert not any(panel.axison for panel in figure.axes)
    usual, quick = (
        np.asarray(Image.open(tmp_path / name).convert("L")) < 128
        for name in ("usual.png", "quick.png")
    )
    # Every dark pixel of either has one of the other beside it.
    for one, other in ((usual, quick), (quick, usual)):
        near = [np.roll(other, shift, (0, 1)) for shift in product((-1, 0, 1), repeat=2)]
        assert not (one & ~np.any(near, axis=0)).any()
