"""`configuration` and the distributions, from the store to a figure and to the exponents."""

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from scipy.optimize import curve_fit

import loopworm as lw

matplotlib.use("Agg")


def array(results, name):
    rows = results.select(observable=name)
    assert list(rows["observable"]) == [f"{name}[{k}]" for k in range(len(rows["L"]))]
    return rows["mean"], rows["error"]


@pytest.fixture(scope="module")
def critical(program, tmp_path_factory):
    """n = 1 at x_c, on the honeycomb and on the paper's lattice."""
    store = tmp_path_factory.mktemp("critical") / "critical.store"
    keys = {"n": 1, "distributions": True, "replicas": 2, "store": store, "progress": False}
    lw.run(lattice="honeycomb", x=3**-0.5, L=[96, 192], samples=1e4, **keys)
    return store, lw.run(x=0.5180815, L=[48, 96], samples=1500, **keys)


@pytest.mark.parametrize(
    ("lattice", "d", "y_t", "y_l"),
    [("honeycomb", 2, 1, 11 / 8), ("hydrogen-peroxide", 3, 1.5874, 1.7349)],
)
@pytest.mark.long
def test_loop_lengths_fall_with_the_power_that_y_l_gives(critical, lattice, d, y_t, y_l):
    """In an infinite lattice, the density of loops longer than l is l^(-d/y_l).

    A torus lacks a share of them that falls like the energy, as L^(y_t - d), and that would put y_l
    some 4% low. Two sizes take it out.
    """
    results, k = critical[1].select(lattice=lattice), np.arange(5, 8)
    (small, small_error), (large, large_error) = (
        np.array(array(results.select(L=L), "loops"))[:, k] / L**d
        for L in sorted(set(results["L"]))
    )
    step = 1 / (2 ** (d - y_t) - 1)
    density = large + step * (large - small)
    error = np.hypot((1 + step) * large_error, step * small_error)

    def in_octave(k, amplitude, exponent):
        # All lengths are even, so each stands for those within 1 of it.
        return amplitude * -np.diff((2.0 ** np.array([k, k + 1]) - 1) ** (-d / exponent), axis=0)[0]

    found, covariance = curve_fit(in_octave, k, density, (0.1, d / 1.6), error, True)
    assert abs(found[1] - y_l) < 3 * np.sqrt(covariance[1, 1]) < 0.04 * y_l


@pytest.mark.parametrize("lattice", ["honeycomb", "hydrogen-peroxide"])
def test_the_two_point_function_gives_the_correlation_length(critical, lattice, program, tmp_path):
    program("merge", critical[0], "--no-controls", "-o", tmp_path / "plain.h5")
    results, cosines = lw.read(tmp_path / "plain.h5").select(lattice=lattice, L=96), []
    for name in ("Gx", "Gy", "Gz")[: 2 if lattice == "honeycomb" else 3]:
        half, error = array(results, name)
        assert len(half) - 1 == (48 if (lattice, name) == ("honeycomb", "Gx") else 24)
        assert (error < 0.03 * half).all()
        whole = np.concatenate([half, half[-2:0:-1]])
        assert whole.sum() == pytest.approx(1)
        cosines.append(np.fft.rfft(whole)[1].real)
    xi = results.select(observable="xi_L")
    found = np.sqrt(1 / np.mean(cosines) - 1) / (2 * np.pi)
    # Both are plain means of the same samples, and differ only by the sharing between cells.
    assert found == pytest.approx(xi["mean"][0], rel=0.005)


def test_the_two_point_function_decays_with_the_exact_length_of_the_ising_model(program, tmp_path):
    """The honeycomb's slowest mode is the nearest zero of its Kac-Ward determinant."""
    x, cells = 0.55, 64
    keys = {"distributions": True, "replicas": 2, "store": tmp_path / "s", "progress": False}
    mean, error = array(lw.run(lattice="honeycomb", n=1, x=x, L=cells, samples=1e4, **keys), "Gx")
    # 1 + 3x⁴ = 2x²(1 - x²)(cos a + cos b + cos(a + b)), with the phases a and b along the two
    # vectors. The sum over a slab sets b = 0, and a = i/ξ.
    bracket = (1 + 3 * x**4) / (2 * x**2 * (1 - x**2))
    mass = np.arccosh((bracket - 1) / 2)
    k = np.arange(3, 17)
    amplitude = mean[k] / np.cosh(mass * (k - cells / 2))
    noise = error[k] / mean[k]
    assert (np.abs(amplitude / amplitude[0] - 1) < 4 * np.hypot(noise, noise[0])).all()
    assert noise.max() < 0.03
    assert mean[k[0]] > 5 * mean[k[-1]]


def test_the_covariance_knows_that_the_sum_is_fixed(critical):
    rows = critical[1].select(observable="Gx", lattice="hydrogen-peroxide")
    covariance = rows.covariance()
    np.testing.assert_allclose(np.diag(covariance), rows["error"] ** 2)
    assert not covariance[:13, 13:].any()
    weights = np.array([1, *[2] * 11, 1])
    assert weights @ covariance[:13, :13] @ weights < 0.05 * weights**2 @ rows["error"][:13] ** 2


def test_distributions_are_drawn_along_their_own_axes(critical):
    results = critical[1].select(L=48)
    lengths = lw.plot(results, "loops")
    assert (lengths.get_xscale(), lengths.get_yscale()) == ("log", "log")
    x, y = lengths.lines[0].get_data()
    assert (x[0], y[0]) == (8, array(results, "loops")[0][3])  # The shortest ring has 10 bonds.
    np.testing.assert_array_equal(
        lw.plot(results, "Gz").lines[0].get_xydata().T, [range(13), array(results, "Gz")[0]]
    )
    pyplot.close("all")


@pytest.mark.parametrize("L", [192, 48])
def test_a_picture_holds_every_bond_and_keeps_to_the_box(critical, L):
    loops = lw.configuration(critical[0], L=L, replica=1)
    assert (loops.L, loops.replica, len(loops)) == (L, 1, len(loops.windings))
    assert [len(loop) - 1 for loop in loops] == list(loops.lengths)
    gaps = [loop[-1] - loop[0] for loop in loops]
    np.testing.assert_allclose(gaps, loops.windings @ loops.box, atol=1e-9)

    axes = loops.plot(shortest=12)
    pieces = [
        piece
        for lines in axes.collections[1:]
        for piece in getattr(lines, "_segments3d", None) or lines.get_segments()
    ]
    drawn = sum(np.linalg.norm(np.diff(piece, axis=0), axis=1).sum() for piece in pieces)
    assert drawn == pytest.approx(loops.lengths[loops.lengths >= 12].sum())  # Edges have length 1.
    places = np.linalg.solve(loops.box.T, np.concatenate(pieces).T)
    assert np.abs(places - 0.5).max() < 0.5 + 1 / L
    axes.figure.canvas.draw()
    assert axes.figure.bbox.contains(*axes.get_legend().get_window_extent().max)
    pyplot.close("all")


def test_mistakes_name_keywords(critical):
    with pytest.raises(lw.InputError, match="Choose one with lattice = "):
        lw.configuration(critical[0])
    with pytest.raises(lw.InputError, match='projection="3d"'):
        lw.configuration(critical[0], L=48).plot(pyplot.subplots()[1])
    pyplot.close("all")
