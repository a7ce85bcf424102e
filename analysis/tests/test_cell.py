"""`loopworm-cell` and `lw.cell`: what they make of a source, and what they refuse."""

import json
import math
import re
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from ase.spacegroup import Spacegroup
from matplotlib.figure import Figure

import loopworm as lw
from crystal_files import BCC, EUO, FORMATS, HCP, KELVIN_PER_MEV, written
from loopworm._cell.cli import main
from loopworm._cell.for_study import prepared_lattice
from loopworm._study.cli import main as main_of_study

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch, program):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def facts(program):
    """What the program says of a name, or of the file that a lattice writes."""

    def of(lattice):
        name = lattice if isinstance(lattice, str) else written("checked.toml", lattice.toml)
        return json.loads(program("lattices", name, "--format=json"))

    return of


@pytest.fixture
def cell(capsys):
    def run(command, expect=0):
        code = main(shlex.split(command))
        printed = capsys.readouterr()
        assert code == expect, printed.err
        return printed.out + printed.err

    return run


def sequences(described):
    return [one["sequence"] for one in described["coordination_sequences"]]


def edited(lines, old, new, count=1):
    text = lines if isinstance(lines, str) else "\n".join(lines)
    assert old in text
    return text.replace(old, new, count)


@pytest.mark.parametrize("sample", [BCC, HCP], ids=["bcc", "hcp"])
def test_one_crystal_in_every_format_is_one_lattice(sample, facts):
    expected = facts(written("own.toml", sample.toml()))["id"]
    random = np.random.default_rng(1)
    atoms = Atoms("Fe2", scaled_positions=sample.sites[::-1], cell=sample.vectors, pbc=True)
    found = {"Atoms": lw.cell(atoms, J=sample.J, unit="meV"), "own": lw.cell("own.toml")}
    for name, (write, needs_J) in FORMATS.items():
        written(name, write(sample.shuffled(random)))
        found[name] = lw.cell(name, J=sample.J if needs_J else None, unit="meV")
    assert {name: one.id for name, one in found.items()} == dict.fromkeys(found, expected)
    assert [one.remarks for one in found.values()] == [[]] * len(found)
    field = sum(sample.J[shell] for i, _, _, shell, _ in sample.pairs() if i == 0)
    assert found["exchange.out"].mean_field(3) == pytest.approx(field * KELVIN_PER_MEV / 3)


def test_europium_oxide_from_its_cif(cell, facts):
    written("EuO.cif", EUO)
    flags = "--J 0.606,0.119 --spin 7/2 --bonds-twice --unit kelvin"
    printed = cell(f"EuO.cif --only Eu {flags} -o EuO.toml")
    # The mean-field T_c of H = -2 sum J S.S' is 2 S(S + 1)(12 J_1 + 6 J_2) / 3.
    assert f"{2 * 3.5 * 4.5 * (12 * 0.606 + 6 * 0.119) / 3:.5g} K (Heisenberg)" in printed
    assert "H = -sum J s.s' with each bond once" in printed and "leaves out 4 O" in printed
    assert re.search(r"1 +Eu-Eu +3.637 +24 +12 +19.089\n +2 +Eu-Eu +5.144 +12 +6 +3.7485", printed)
    assert facts("EuO.toml")["id"] in cell(f"fcc {flags}")
    assert "every atom carries a spin" in cell("EuO.cif --J 1")
    assert lw.cell("EuO.cif", only="Eu", J=2, spin_length=3.5).shells[0].J == 24.5


def test_the_operations_of_a_cif_decide_its_setting(facts):
    # The pyrochlore lattice is at the origin only in the second setting of Fd-3m.
    operations = [
        ",".join(
            "".join(
                f"{one:+.0f}{axis}".replace("1", "")
                for one, axis in zip(row, "xyz", strict=True)
                if one
            )
            + f"+{round(4 * shift)}/4"
            for row, shift in zip(rotation, shifts, strict=True)
        )
        for rotation, shifts in Spacegroup(227, 2).get_symop()
    ]
    text = edited(EUO, "'F m -3 m'", "'F d -3 m Z'\n_symmetry_Int_Tables_number 227")
    lattice = lw.cell(
        written("a.cif", [text, "loop_\n_symmetry_equiv_pos_as_xyz", *operations]), only="Eu1", J=1
    )
    assert not lattice.remarks and sequences(facts(lattice)) == sequences(facts("pyrochlore"))

    # Without operations, the cell tells the settings of R-3m apart: sites 3a and 9d, or 1a and 1b.
    text = edited(EUO, "'F m -3 m'", "'R -3 m'\n_symmetry_cell_setting trigonal")
    for cell, atoms in (
        (text.replace("gamma 90", "gamma 120"), 3),
        (text.replace(" 90", " 70"), 1),
    ):
        assert f"holds {atoms} Eu, {atoms**2} O" in repr(lw.cell(written("b.cif", cell), J=[1, 1]))


def in_group(name, more=""):
    return written("a.cif", edited(EUO, "'F m -3 m'", f"'{name}'\n{more}"))


def test_a_cif_without_operations_gets_the_origin_that_it_names(cell, facts):
    # The origin is a site of diamond in the first setting of Fd-3m, and of pyrochlore in the other.
    for name, more, net in (
        ("F d -3 m :1", "", "diamond"),
        ("F d -3 m :2", "", "pyrochlore"),
        ("F d -3 m Z", "_symmetry_Int_Tables_number 227", "pyrochlore"),
        ("Fd-3m", "_space_group_IT_coordinate_system_code 2", "pyrochlore"),
        ("Fm3m", "", "fcc"),
        ("F 4/m -3 2/m", "_space_group_IT_number 225", "fcc"),
    ):
        lattice = lw.cell(in_group(name, more), only="Eu", J=1)
        assert not lattice.remarks and sequences(facts(lattice)) == sequences(facts(net)), name
    (remark,) = lw.cell(in_group("F d -3 m"), only="Eu", J=1).remarks
    remedy = re.search("two origins.* as '(.*)'", remark)[1]
    assert "holds 16 Eu" in cell(f"{in_group(remedy)} --only Eu --J 1")
    assert "standard axes of P 21/c" in cell(f"{in_group('P 1 2_1/c 1')} --only Eu --J 1,1")


def test_a_precise_coordinate_near_a_third_stays():
    # The sites (x, 2x, 1/4) of P6_3/mmc would split if only x were taken for 1/6.
    text = edited(EUO, "'F m -3 m'", "'P 63/m m c'").replace("gamma 90", "gamma 120")
    text = text.replace("0 0 0 1", "0.1675 0.3350 0.25 1")
    lattice = lw.cell(written("a.cif", text), only="Eu", J=[1, 1, 1])
    assert "3 dimensions, 6 sites" in repr(lattice)
    assert lattice.shells[0].length == pytest.approx(5.144 * (1 - 3 * 0.1675))


def test_a_built_in_lattice_keeps_its_id(facts):
    for name in ("diamond", "kagome", "star", "hyperhoneycomb"):
        assert lw.cell(name, J=1).id == lw.cell(name).id == facts(name)["id"]


def test_J_adds_no_bond_to_a_net_that_omits_near_neighbours():
    assert [(one.bonds, one.J) for one in lw.cell("hydrogen-peroxide", J=2).shells] == [(12, 2)]
    with pytest.raises(lw.InputError, match="no further shell is defined"):
        lw.cell("hydrogen-peroxide", J=[1, 0.2])


def test_each_pair_has_its_own_shells(cell):
    atoms = bulk("FeCo", "cesiumchloride", a=2.85)
    lattice = lw.cell(atoms, J={"Co-Fe": [1, 0.2], ("Fe", "Fe"): 0.5})
    found = [(one.pair, round(one.length / 2.85, 3), one.bonds, one.J) for one in lattice.shells]
    assert found == [("Co-Fe", 0.866, 8, 1), ("Fe-Fe", 1, 3, 0.5), ("Co-Fe", 1.658, 24, 0.2)]
    largest = np.linalg.eigvalsh([[3, 12.8], [12.8, 0]])[-1]
    assert lattice.mean_field(1) == pytest.approx(largest, rel=1e-5)
    atoms.write("POSCAR")
    assert lattice.id in cell("--J Fe-Co:1,0.2 Fe-Fe:0.5 POSCAR")
    assert lattice.id in cell("POSCAR --J Fe-Co:1,0.2 --J Fe-Fe:0.5")
    assert "without a bond are left out: 1 Co" in cell("POSCAR --J Fe-Fe:1")


def test_rounded_and_unlike_shells():
    text = edited(EUO, "'F m -3 m'", "'P 63/m m c'").replace("gamma 90", "gamma 120")
    text = text.replace("c 5.144(2)", "c 8.4").replace("0 0 0 1", "0.333 0.667 0.25 1")
    assert [one.bonds for one in lw.cell(written("a.cif", text), only="Eu", J=1).shells] == [12]
    (remark,) = lw.cell(bulk("Co", "hcp", a=2.5, c=4.03), J=1, film=None).remarks
    assert "split one shell" in remark
    # Its third neighbours lie either along a chain or across a hexagon.
    (remark,) = lw.cell("pyrochlore", J=[1, 0.1, 0.1]).remarks
    assert "shell 3 have one length, but unlike" in remark


@pytest.mark.parametrize("layers", [1, 2, 5])
def test_a_film_has_open_faces(layers, facts):
    film = lw.cell("cubic", film=layers)
    assert (film.dimension, facts(film)["sites_per_cell"]) == (2, layers)
    assert film.mean_field(1) == pytest.approx(4 + 2 * math.cos(math.pi / (layers + 1)), rel=1e-5)
    assert [one.length for one in film.shells] == [1]


@pytest.mark.parametrize("name", ["fcc", "hcp"])
def test_a_film_s_file_states_no_false_lengths(name, facts, program):
    # From above, sites of different layers would look like neighbours that lack a bond.
    film = lw.cell(name, film=2, output="film.toml")
    assert not facts(film)["remarks"] and "default picture" in program("lattices", "film.toml")
    assert [one.length for one in film.shells] == pytest.approx([1])
    assert "vectors" in lw.cell("cubic", film=1).toml


def test_layers_without_bonds_between_them_are_planar(facts):
    hexagons = "edges = [[0, 1, [0, 0%s]], [0, 1, [1, 0%s]], [0, 1, [0, 1%s]]]"
    flat = lw.cell(written("three.toml", hexagons % ((", 0",) * 3)))
    assert flat.id == facts(written("two.toml", hexagons % (("",) * 3)))["id"]
    assert "planar" in flat.remarks[0]

    # Square layers that lie askew in their cell, and a slab with no third vector.
    askew = Atoms("Ni", cell=[[1, 0, 3], [0, 1, 3], [0, 0, 3]], pbc=True)
    slab = Atoms("Ni", cell=[1, 1, 0], pbc=(True, True, False))
    for atoms in (askew, slab):
        assert sequences(facts(lw.cell(atoms, J=1))) == sequences(facts("square"))
    layers = lw.cell(written("POSCAR", replace(HCP, vectors=HCP.vectors * [1, 1, 3]).poscar()), J=1)
    assert sequences(facts(layers)) == sequences(facts("triangular"))
    assert "2 stacked or interpenetrating copies" in layers.remarks[1]


@pytest.mark.parametrize(
    ("name", "J", "copies", "result"),
    [
        ("cubic", [0, 1], 2, "fcc"),
        ("cubic", [0, 0, 1], 4, "bcc"),
        ("bcc", [0, 1], 2, "cubic"),
        ("triangular", [0, 1], 3, "triangular"),
        ("diamond", [0, 1], 2, "fcc"),
    ],
)
def test_one_of_several_copies_is_kept(name, J, copies, result, facts):
    with pytest.warns(UserWarning, match=f"make {copies} .*interpenetrating copies"):
        lattice = lw.cell(name, J=J)
    assert sequences(facts(lattice)) == sequences(facts(result))


def test_unlike_parts_are_refused_with_a_way_to_keep_one(cell):
    bulk("FeCo", "cesiumchloride", a=2.85).write("POSCAR")
    command = "POSCAR --J Fe-Fe:1 Co-Co:2"
    assert "own transition" in (message := cell(command, 2))
    # The other pair may stay in the command.
    assert "6 (Ising)" in cell(f"{command} {re.search('`(--only .*)`', message)[1]}")
    # Equal counts and couplings, but a triangular and a cubic graph.
    cube, layer = [[1, 0, 0], [0, 1, 0], [0, 0, 1]], [[1, 0, 0], [0, 1, 0], [1, 1, 0]]
    edges = [[k, k, offset] for k, offsets in enumerate([cube, layer]) for offset in offsets]
    assert "own transition" in cell(written("two.toml", f"edges = {edges}"), 2)


@pytest.mark.parametrize("name", ["exchange.out", "own.toml", "sample.cif"])
def test_frustration_is_refused_with_a_ring_and_shells_that_work(name, cell):
    sample = replace(BCC, J=(18.0, 7.5, -0.5, 0.25))
    written(name, FORMATS.get(name, (type(BCC).toml,))[0](sample))
    command = f"{name} --J {sample.J_flag} --unit meV" if name.endswith("cif") else name
    message = cell(command, 2)
    share = 100 * (12 * 0.5 + 24 * 0.25) / (8 * 18 + 6 * 7.5 + 12 * 0.5 + 24 * 0.25)
    assert (
        f"`--shells 2` is free of that, and leaves out 36 bonds of a cell, with {share:.3g}%"
        in message
    )
    ring = np.array([one.split(",") for one in re.findall(r"at \((.*?)\)", message)], float)
    sides = (np.linalg.norm(ring - np.roll(ring, 1, 0), axis=1) / 2.87) ** 2
    assert {*(4 * sides).round()} <= {3, 4, 8, 11} and np.isclose(sides, 2, 0.01).sum() % 2
    printed = cell(f"{command} --shells 2")
    assert lw.cell("bcc", J=BCC.J, unit="meV").id in printed and f"{share:.3g}%" in printed


def test_signs(cell):
    assert "Neel" in cell("bcc --J -1,0.2")
    assert "No choice of shells" in cell("fcc --J -1 0.2", 2)
    with pytest.raises(lw.InputError, match="`shells=1` is free"):
        lw.cell("square", J=[1, -0.2])


def test_more_bonds_than_a_site_may_have(cell):
    message = cell(f"cubic --J {','.join('1' * 15)}", 2)
    # OEIS A000605: 257 points of Z^3 lie within 4 of the origin, and 251 nearer.
    assert "limit of 255" in message and "`--shells 13`" in message
    assert "250 (Ising)" in cell(f"cubic --J {','.join('1' * 15)} --shells 13")


def test_the_two_directions_of_a_bond(cell):
    written("a.out", edited(BCC.exchange(), " 9.0000", " 9.0900", 2))
    (remark,) = (close := lw.cell("a.out")).remarks
    assert "differ, by up to 0.99%" in remark and close.shells[0].J == 18.09
    assert "tolerance of 0.5%" in cell("a.out --tolerance 0.5%", 2)

    written("b.out", edited(BCC.exchange(), " 9.0000", " 9.9000", 2))
    assert re.search(r"b.out:\d+: .* J = 19.8 and 18 meV", message := cell("b.out", 2))
    assert "18.9" in cell(f"b.out {re.search('`(--tolerance .*?)`', message)[1]}")

    written("c.out", BCC.exchange()[:-3])
    assert "from one end only" in (message := cell("c.out", 2)) and "`--shells 1`" in message


TERMS = {
    "Dzyaloshinskii": "[Testing!] DMI: ( 0.0000  0.3000 -0.4000)",
    "anisotropic": "[Testing!]J_ani:\n[[ 0.5  0.  -0. ]\n [ 0.  -0.5  0. ]\n [-0.   0.   0. ]]",
}


@pytest.mark.parametrize("term", [*TERMS, "single-ion", "vectorial", "tensorial"])
def test_terms_beyond_isotropic_exchange(term, cell):
    lines, name = BCC.exchange(), "exchange.out"
    if term in TERMS:
        lines = edited(lines, "J_iso:  9.0000", f"J_iso:  9.0000\n{TERMS[term]}")
    elif term == "single-ion":
        section = "Single Ion Anisotropy (meV):\nFe1 1.0000 ( 0.0000, 0.0000, 1.0000)\nExchange:"
        lines = edited(lines, "Exchange:", section)
    else:
        lines, name = BCC.ucf(term), "a.ucf"
        words = lines[12].split()
        values = np.array(words[6:], float)
        change = [1, -1, 0] if term == "vectorial" else [0, 1, 0, -1, 0, 0, 0, 0, 0]
        lines[12] = " ".join([*words[:6], *map(str, values + np.multiply(change, values[0] / 18))])
        term = "anisotropic" if term == "vectorial" else "Dzyaloshinskii"
    message = cell(written(name, lines), 2)
    assert re.search(f"{term}.* 5.56% .*`--isotropic`", message)
    printed = cell(f"{name} --isotropic --unit meV")
    assert re.search(f"Note: {term}.* left out", printed)
    assert lw.cell("bcc", J=BCC.J, unit="meV").id in printed


def test_relative_values_of_vampire_need_their_scale(cell):
    lines = replace(BCC, J=(1 / 1.602176634e-22, 0.5 / 1.602176634e-22)).ucf("normalized-isotropic")
    message = cell(written("a.ucf", lines), 2)
    remedy = re.search("`(--J .*)`", message)[1]
    assert lw.cell("bcc", J=[7e-21, 3.5e-21], unit="J").id in cell(f"a.ucf {remedy}")
    assert lw.cell("a.ucf", J=2, unit="meV").id == lw.cell("bcc", J=[2, 1], unit="meV").id


def test_early_files_of_vampire_and_tb2j():
    bare = [" ".join(line.split()[:6]) for line in replace(BCC, J=(1,)).ucf("-1")]
    assert lw.cell(written("a.ucf", bare), J=2, unit="K").id == lw.cell("bcc", J=2, unit="K").id
    early = edited(BCC.exchange(is_early=True), "Atom number", "Symbol_number")
    assert lw.cell(written("a.out", early)).id == lw.cell("bcc", J=BCC.J, unit="meV").id


def test_only_the_sites_with_spins_must_be_full():
    vacancies = written("a.cif", edited(EUO, "0.5 0.5 0.5 1", "0.5 0.5 0.5 0.9"))
    assert any("0.9 O" in one for one in lw.cell(vacancies, only="Eu", J=1).remarks)
    alloy = written("b.cif", edited(EUO, "0 0 0 1", "0 0 0 0.2\nSr1 Sr 0 0 0 0.8"))
    for name, only in ((vacancies, None), (alloy, "Eu"), (alloy, "Sr1")):
        with pytest.raises(lw.InputError, match="partial occupancy"):
            lw.cell(name, only=only, J=1)


def test_systre_s_other_ways_to_give_edges(facts):
    start = "CRYSTAL\nGROUP p1\nCELL 1 1 60\nNODES\n1 3 1/3 1/3\n2 3 2/3 2/3\n"
    edges = "EDGE 1 2\nEDGE 1 -1/3 2/3\nEDGE 2/3 2/3 1/3 4/3\nEDGE 2 1\n"
    implicit, listed = (lw.cell(written("a.cgd", f"{start}{one}END")) for one in ("", edges))
    assert implicit.id == listed.id
    assert sequences(facts(listed)) == sequences(facts("honeycomb"))


XML = "\n".join(BCC.xml())
BOMB = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(12))
BOMB = f'<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY e0 "x">{BOMB}]>\n<a>&e12;</a>'
OPEN = '<EXTENT dimension="%d" size="2"/><BOUNDARY type="open"/></FINITELATTICE>'
MISTAKES = [
    ("a.xml", BOMB, "", "a.xml:2: a DOCTYPE"),
    ("a.xml", XML + " " * 2**22, "", "limit of 4 MiB"),
    ("a.xml", edited(XML, "sqrt(4)", "__import__('os').mkdir('ran')"), "", "cannot work out"),
    ("a.xml", edited(XML, "sqrt(4)", "2*a"), "", "depends on itself"),
    ("a.xml", edited(XML, "sqrt(4)", "9^9^9^9"), "", "no real value"),
    ("a.xml", edited(XML, 'ref="motif"', 'ref="other"'), "", "no UNITCELL named 'other'"),
    ("a.xml", edited(XML, "</LATTICEG", "<DEPLETION/></LATTICEG"), "", "DEPLETION"),
    ("a.xml", edited(XML, "</FINITELATTICE>", OPEN % 2), "", "ladder"),
    ("a.xml", edited(XML, "</FINITELATTICE>", OPEN % 3), "", "`--film 2`"),
    ("a.xml", edited(XML, "offset=", "ofset="), "", "not 'ofset'"),
    ("a.xml", XML, "--J 1", "`--J 1,1`"),
    ("a.ucf", BCC.ucf()[:-1], "", "ends before interaction 28 of 28"),
    ("a.ucf", edited(BCC.ucf(), "28 iso", "27 iso"), "", "after its 27 interactions"),
    ("a.ucf", [*BCC.ucf(), "2 isotropic"], "", "biquadratic"),
    ("a.ucf", edited(BCC.ucf(), "2.87", "2,87"), "", "a.ucf:2: .*decimal point"),
    ("a.ucf", BCC.ucf(), "--J 1", "leave out `--J`"),
    ("a.out", BCC.exchange(), "--bonds-twice", "doubled as they are read"),
    ("a.out", edited(BCC.exchange(), "J_iso:  9", "J_iso:  8"), "", "is not that of line"),
    ("a.out", BCC.exchange() + BCC.exchange()[-3:], "", r"is on line \d+ too"),
    ("a.cif", EUO, "", "`--J 1,0.2`, and `--only` for the magnetic ones of Eu, O"),
    ("a.cif", EUO, "--J 1 --only Fe", "choose from Eu, O, Eu1, O1"),
    ("a.cif", EUO + EUO.replace("data_EuO", "data_b"), "--J 1", "'a.cif#EuO'"),
    ("a.cif", EUO + "Eu2 Eu 0.25 0.25\n", "--J 1", "incomplete"),
    ("a.cif", EUO + "_space_group_symop_magn_operation.xyz x,y,z,+1", "--J 1", "magnetic CIF"),
    ("a.cif", edited(EUO, "_cell_length_b 5.144(2)", ""), "--J 1", "_cell_length_b is .?missing"),
    ("a.cif", edited(EUO, "F m -3 m", "I m -3 m"), "--J 1", "put O and Eu on one site"),
    ("a.cif", edited(EUO, "F m -3 m", "P b n m"), "--J 1", "no space group 'P b n m'. List the"),
    (
        "a.cif",
        edited(EUO, "'F m -3 m'", "Pbnm\n_space_group_IT_number 62"),
        "--J 1",
        "not the standard",
    ),
    ("a.cif", edited(EUO, "H-M 'F m -3 m'", "Hall '-F 4 2 3'"), "--J 1", "only the Hall symbol"),
    ("a.cif", EUO + "O2 O 0.1 0.2 0.3 1\n" * 200, "--J 1", "beyond the limits"),
    ("POSCAR", edited(BCC.poscar(), "\n2\n", "\n1000000000\n"), "--J 1", "POSCAR:7: a number of"),
    ("POSCAR", edited(BCC.poscar(), "\n2\n", "\n1\n"), "--J 1", "more positions"),
    ("POSCAR", edited(BCC.poscar(), "Fe\n", ""), "--J 1", "elements are missing"),
    ("POSCAR", edited(BCC.poscar(), "0.5 0.5 0.5", "0 0 1"), "--J 1", "lie only 0 apart"),
    ("POSCAR", edited(BCC.poscar(), "0.5 0.5 0.5", "0 0 0.3"), "--J 1", "only finite clusters"),
    ("a.cgd", edited(BCC.cgd(), "P1", "Im-3m"), "", "a.cgd:3: .*only P1"),
    ("a.cgd", [*BCC.cgd()[:-2], "END"], "", "should have 14 edges"),
    ("a.toml", "edges = [[0, 0, [1, 0]], [0, 0, [1, 0]]]", "", "a.toml:1: .*listed twice"),
    ("a.toml", "edges = [[0, 0, [1, 0]]]", "", "only chains"),
    ("a.toml", BCC.toml(), "-o a.toml", "is the source"),
    ("square", None, "--film 2", "planar already"),
    ("cubic", None, "--film 1e9", "at most `--film 32768`"),
    ("cubic", None, "--J 0,606", "Write 0.606"),
    ("cubic", None, "--J 0", "no bond has a J"),
    ("cubic", None, "--J nan", "give a number"),
    ("cubic", None, "--tolerance 2", "such as 2%"),
    ("cubic", None, "--spin 1 --spin-length 1", "not both"),
    ("cubic", None, "--unit Ry", "choose from K"),
    ("cubik", None, "", "Did you mean `cubic`"),
    ("/dev/zero", None, "", "larger than the limit"),
]


@pytest.mark.parametrize("mistake", MISTAKES, ids=[one[-1] for one in MISTAKES])
def test_mistakes(mistake, cell):
    name, text, flags, cause = mistake
    before = {Path(written(name, text))} if text else set()
    assert re.search(cause, cell(f"{name} -o out.toml {flags}", 2))
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize("name", ["sample.cif", "POSCAR", "old.ucf", "early.out", "lattices.xml"])
def test_the_command_that_the_program_recommends_works(name, cell, facts):
    path = written(f"my {name}", FORMATS[name][0](BCC))
    with pytest.raises(lw.InputError, match="does not read") as refusal:
        lw.run(lattice=path, n=1, x=0.1, L=4, store="a.store")
    cell(re.search("`loopworm-cell (.*?)`", str(refusal.value))[1])
    assert facts("cell.toml")["sites_per_cell"] == 2


@pytest.mark.parametrize("name", ["sample.cif", "POSCAR", "sample.ucf", "lattices.xml"])
def test_a_file_as_windows_saves_what_was_pasted(name):
    write, needs_J = FORMATS[name]
    text = "\r\n\r\n".join(f"\t{line} " for line in write(BCC)).replace(" -1", "\xa0−1")
    Path("pasted.txt").write_bytes(text.encode("utf-16"))
    found = lw.cell("pasted.txt", J=BCC.J if needs_J else None, unit="meV")
    assert found.id == lw.cell("bcc", J=BCC.J, unit="meV").id


def test_a_study_takes_a_crystal_and_continues(capsys, facts):
    keys = {"model": "heisenberg", "budget": 2, "launcher": "", "directory": "euo", "seed": 7}
    atoms = bulk("EuO", "rocksalt", a=5.144, cubic=True)
    lw.study(lattice=atoms, only="Eu", J=[19.089, 3.7485], unit="K", **keys)
    assert re.search(r"H = -sum.*Eu-Eu +3.637 +24 +12 +19.089", capsys.readouterr().err, re.DOTALL)
    lattice = lw.cell("fcc", J=[19.089, 3.7485], unit="K")
    assert facts("euo/lattice.toml")["id"] == lattice.id
    assert (parts := set(Path("euo/study.store").glob("part-*")))

    lw.study(lattice=lattice, **keys)
    written("EuO.cif", EUO)
    flags = "--only Eu --J 0.606 0.119 --spin 3.5 --bonds-twice --unit K"
    # --b, --s and --o are older than the flags that share those letters.
    command = f"--model heisenberg --lattice EuO.cif {flags} --launcher= --b 2s --s=7 --o euo"
    assert main_of_study(command.split()) == 0
    assert set(Path("euo/study.store").glob("part-*")) == parts

    with pytest.raises(lw.InputError, match="another lattice, named Eu-O"):
        lw.study(lattice="EuO.cif", only="Eu", J=1, **keys)
    with pytest.raises(lw.InputError, match="`shells=1` is free"):
        lw.study(lattice="cubic", J=[1, -0.3], **keys)


def test_a_study_is_handed_what_the_conversion_changed(facts):
    written("EuO.cif", edited(EUO, "0.5 0.5 0.5 1", "0.5 0.5 0.5 0.9"))
    given = {"only": "Eu", "J": "1", "bonds_twice": True}
    with prepared_lattice("EuO.cif", given, print, True) as prepared:
        assert not prepared.is_as_given and Path(prepared.key).read_text() == prepared.toml
        assert facts(prepared.key)["id"] == lw.cell("fcc", J=2).id
    assert ["0.9 O" in one for one in prepared.remarks] == [True]
    assert "`--only` leaves out 4 O" in prepared.notes and "# Note: a site holds" in prepared.toml
    with prepared_lattice("fcc", {}, print, True) as prepared:
        assert prepared == ("fcc", True, [], [], "")


def test_a_file_s_own_text_stays_text(cell, facts):
    written("a.xml", edited(XML, "my sample", "$x$ &quot;\\&#10;edges = 1&#x9b;"))
    assert "\x9b" not in cell("a.xml -o a.toml")
    assert facts("a.toml")["name"] == '$x$ "\\?edges = 1?'


def test_the_picture_has_each_shell_at_its_length():
    for lattice, kind in (
        (lw.cell("kagome", J=[1, 0.3]), None),
        (lw.cell("bcc", J=[-1, 0.4]), "3d"),
    ):
        axes = lattice.plot(Figure().add_subplot(projection=kind))
        assert len(axes.get_legend().get_texts()) == 2
        for shell, lines in zip(lattice.shells, axes.collections[1:], strict=True):
            segments = np.array(lines._segments3d if kind else lines.get_segments())
            lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
            assert lengths.max() == pytest.approx(shell.length) and len(lengths) >= shell.bonds
    with pytest.raises(lw.InputError, match='projection="3d"'):
        lw.cell("cubic", film=2).plot(Figure().add_subplot())


def test_importing_the_package_loads_no_reader():
    code = "import sys, loopworm; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"ase", "matplotlib", "loopworm._cell.building"} & set(done.stdout.split())
