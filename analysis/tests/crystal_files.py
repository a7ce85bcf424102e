"""One made-up crystal, written in each format that `cell` reads. It shares no code with it."""

from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

MEV = 1.602176634e-22
KELVIN_PER_MEV = MEV / 1.380649e-23

EUO = """data_EuO
_cell_length_a 5.144(2)
_cell_length_b 5.144(2)
_cell_length_c 5.144(2)
_cell_angle_alpha 90
_cell_angle_beta 90
_cell_angle_gamma 90
_symmetry_space_group_name_H-M 'F m -3 m'
loop_
_atom_site_label
_atom_site_type_symbol
_atom_site_fract_x
_atom_site_fract_y
_atom_site_fract_z
_atom_site_occupancy
Eu1 Eu2+ 0 0 0 1
O1 O2- 0.5 0.5 0.5 1
"""


def row(numbers):
    return " ".join(f"{one:.16g}" for one in np.ravel(numbers))


@dataclass(frozen=True)
class Sample:
    vectors: np.ndarray
    sites: np.ndarray
    #: By shell, in meV, for a bond counted once.
    J: tuple

    @property
    def J_flag(self):
        return ",".join(map(repr, self.J))

    @property
    def parameters(self):
        sides = np.linalg.norm(self.vectors, axis=1)
        cosines = self.vectors @ self.vectors.T / np.outer(sides, sides)
        return [*sides, *np.degrees(np.arccos(cosines[[1, 0, 0], [2, 2, 1]]))]

    def pairs(self):
        """By trying every pair: (i, j, offset, shell from 0, length), from both ends."""
        cells = np.array(list(product(range(-5, 6), repeat=3)))
        steps = self.sites[None, :, None] + cells - self.sites[:, None, None]
        lengths = np.linalg.norm(steps @ self.vectors, axis=-1).round(9)
        return [
            (i, j, tuple(cells[cell].tolist()), shell, length)
            for shell, length in enumerate(np.unique(lengths)[1 : len(self.J) + 1])
            for i, j, cell in np.argwhere(lengths == length).tolist()
        ]

    def bonds(self):
        return [one for one in self.pairs() if one[:3] < (one[1], one[0], tuple(-np.array(one[2])))]

    def shuffled(self, random):
        """The same crystal, with its sites in another order and in other cells."""
        sites = self.sites + random.integers(-1, 1, self.sites.shape)
        return replace(self, sites=random.permutation(sites))

    def cif(self):
        names = ["length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma"]
        lines = ["data_sample"]
        lines += [
            f"_cell_{name} {one:.16g}" for name, one in zip(names, self.parameters, strict=True)
        ]
        lines += ["loop_", "_symmetry_equiv_pos_as_xyz", "'x, y, z'", "loop_", "_atom_site_label"]
        lines += [f"_atom_site_fract_{axis}" for axis in "xyz"]
        return [*lines, *(f"Fe{k + 1} {row(site)}" for k, site in enumerate(self.sites))]

    def poscar(self):
        lines = ["sample", "1.0", *map(row, self.vectors), "Fe", f"{len(self.sites)}", "Direct"]
        return [*lines, *map(row, self.sites)]

    def ucf(self, kind="isotropic"):
        tensor = {"vectorial": np.ones(3), "tensorial": np.eye(3)}.get(kind, 1)
        size = np.abs(self.vectors).max(axis=0)
        lines = ["# Unit cell size:", row(size), "# Vectors", *map(row, self.vectors / size)]
        lines += ["# Atoms", f"{len(self.sites)} 1"]
        lines += [f"{k} {row(site)} 0 0 0" for k, site in enumerate(self.sites)]
        lines += ["# Interactions", f"{len(self.pairs())} {kind}"]
        for k, (i, j, offset, shell, _) in enumerate(self.pairs()):
            lines.append(f"{k} {i} {j} {row(offset)} {row(self.J[shell] * MEV * tensor)}")
        return lines

    def exchange(self, is_early=False):
        rule = "=" * 40
        lines = [rule, "Cell (Angstrom):", *map(row, self.vectors), "", rule, "Atoms:"]
        lines += ["Atom number x y z w_charge w_magmom"]
        for k, site in enumerate(self.sites):
            lines.append(f"Fe{k + 1} {row(site @ self.vectors)} 8.0 2.2")
        lines += ["Total 8.0 2.2", "", rule, "Exchange:", "i j R J_iso(meV) vector distance(A)"]
        for i, j, offset, shell, length in self.pairs():
            atoms = [f"{k}(Fe{k + 1}  )" if is_early else f"Fe{k + 1}" for k in (i, j)]
            step = (self.sites[j] + offset - self.sites[i]) @ self.vectors
            R, J = ", ".join(f"{one:3d}" for one in offset), f"{self.J[shell] / 2:7.4f}"
            vector = ", ".join(f"{one:6.3f}" for one in step)
            lines += ["-" * 40, f"  {'  '.join(atoms)} ({R}) {J} ({vector}) {length:6.3f}"]
            lines.append(f"J_iso: {J}")
        return lines

    def xml(self):
        lines = ["<LATTICES>", '<LATTICE name="frame" dimension="3">']
        lines += ['<PARAMETER name="a" default="sqrt(4)"/>', "<BASIS>"]
        for vector in self.vectors:
            lines.append(f"<VECTOR>{' '.join(f'{one:.16g}*a/2' for one in vector)}</VECTOR>")
        lines += ["</BASIS>", "</LATTICE>", '<UNITCELL name="motif" dimension="3">']
        lines += [f"<VERTEX><COORDINATE>{row(site)}</COORDINATE></VERTEX>" for site in self.sites]
        for i, j, offset, shell, _ in self.bonds():
            lines.append(
                f'<EDGE type="{shell}"><SOURCE vertex="{i + 1}" offset="1 0 0"/>'
                f'<TARGET vertex="{j + 1}" offset="{row(np.add(offset, (1, 0, 0)))}"/></EDGE>'
            )
        lines += ["</UNITCELL>", '<LATTICEGRAPH name="my sample">']
        lines += ['<FINITELATTICE><LATTICE ref="frame"/></FINITELATTICE>']
        return [*lines, '<UNITCELL ref="motif"/>', "</LATTICEGRAPH>", "</LATTICES>"]

    def cgd(self):
        lines = ["CRYSTAL", "NAME sample", "GROUP P1", f"CELL {row(self.parameters)}"]
        ends = [pair[0] for pair in self.pairs()]
        lines += [f"NODE {k} {ends.count(k)} {row(site)}" for k, site in enumerate(self.sites)]
        for i, j, offset, *_ in self.bonds():
            lines.append(f"EDGE {row(self.sites[i])} {row(self.sites[j] + offset)}")
        return [*lines, "END"]

    def toml(self):
        edges = [[i, j, list(offset), self.J[shell]] for i, j, offset, shell, _ in self.bonds()]
        places = [f"vectors = {self.vectors.tolist()}", f"sites = {self.sites.tolist()}"]
        return ['unit = "meV"', f"edges = {edges}", *places]


#: A file's name, its writer, and whether it needs `--J`.
FORMATS = {
    "sample.cif": (Sample.cif, True),
    "POSCAR": (Sample.poscar, True),
    "sample.ucf": (Sample.ucf, False),
    "old.ucf": (lambda sample: sample.ucf("0"), False),
    "vectorial.ucf": (lambda sample: sample.ucf("vectorial"), False),
    "vampire.UCF": (lambda sample: sample.ucf("tensorial"), False),
    "exchange.out": (Sample.exchange, False),
    "early.out": (lambda sample: sample.exchange(is_early=True), False),
    "lattices.xml": (Sample.xml, True),
    "sample.cgd": (Sample.cgd, True),
}
BCC = Sample(2.87 * np.eye(3), np.array([[0, 0, 0], [0.5, 0.5, 0.5]]), (18.0, 7.5))
HCP = Sample(
    np.array([[2.5, 0, 0], [-1.25, 2.5 * 0.75**0.5, 0], [0, 0, 3.9]]),
    np.array([[1 / 3, 2 / 3, 0.25], [2 / 3, 1 / 3, 0.75]]),
    (12.4, 9.2, 1.5),
)


def written(name, lines):
    with open(name, "w", encoding="utf-8") as file:
        file.write((lines if isinstance(lines, str) else "\n".join(lines)) + "\n")
    return name


def in_every_format(sample, directory):
    """Writes the files. Returns the keywords of `cell` or `study` for each path."""
    found = {written(str(Path(directory, "own.toml")), sample.toml()): {}}
    for name, (write, needs_J) in FORMATS.items():
        path = written(str(Path(directory, name)), write(sample))
        found[path] = {"unit": "meV"} | ({"J": sample.J} if needs_J else {})
    return found
