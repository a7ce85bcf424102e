"""Reads a CIF, a POSCAR or an `Atoms` through ASE. They have atoms, and no bonds."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, takewhile
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from loopworm._cell.crystal import MOST_SITES, Crystal, Said
from loopworm._cell.options import Options
from loopworm._cell.words import File, Line, Mistake, is_number, lines_of
from loopworm._errors import InputError

#: Listed atoms times symmetry operations. ASE's time grows as its square.
_MOST_IMAGES, _MOST_LISTED, _MOST_OPERATIONS = 20_000, 5_000, 192
_OPERATIONS = ("_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz")


def from_atoms(atoms: Any, options: Options, said: Said) -> Crystal:
    if np.sum(periodic := atoms.pbc & atoms.cell.any(axis=1)) < 2:
        raise InputError("the atoms need a cell that is periodic along two or three vectors (pbc)")
    symbols, kinds = atoms.get_chemical_symbols(), atoms.arrays.get("spacegroup_kinds")
    # A CIF labels the atoms that it lists, and their images share those labels.
    listed = [str(label)[:20] for label in np.ravel(atoms.info.get("_atom_site_label", []))]
    if kinds is not None and len(set(listed)) == len(listed) > 0:
        labels = [listed[kind] for kind in kinds]
    else:
        counters = {symbol: count(1) for symbol in symbols}
        labels = [f"{symbol}{next(counters[symbol])}" for symbol in symbols]
    _check_occupancies(atoms, labels, listed, options, said)
    vectors = np.array(atoms.cell.complete())
    return Crystal(
        vectors=vectors,
        sites=atoms.positions @ np.linalg.pinv(np.nan_to_num(vectors)),
        elements=np.array(symbols, str),
        labels=np.array(labels, str),
        periodic=tuple(periodic.tolist()),
    )


def _check_occupancies(
    atoms: Any, labels: list[str], listed: list[str], options: Options, said: Said
) -> None:
    """Only the sites that carry spins must be full."""
    wanted = {name.lower() for name in options.only or sum(options.J, ()) if name}
    kinds = atoms.arrays.get("spacegroup_kinds", atoms.get_tags()).tolist()
    for kind, shares in atoms.info.get("occupancy", {}).items():
        # A CIF writes "?" or "." where it gives no number.
        known = {name: 1 if isinstance(one, str) else one for name, one in shares.items()}
        if len(known) == 1 and abs(sum(known.values()) - 1) < 1e-3:
            continue
        names = [*known, *(label for label, k in zip(labels, kinds, strict=True) if k == int(kind))]
        names += listed[int(kind) : int(kind) + 1]
        site = "a site holds " + " and ".join(f"{one:g} {name}" for name, one in known.items())
        if not wanted or wanted & {name.lower() for name in names}:
            raise InputError(
                f"partial occupancy: {site}, and loopworm's cells are all alike. Give an ordered "
                "cell whose occupancies are 1, or name only the elements of full sites in `--only`"
            )
        said.remarks.append(f"{site}; that partial occupancy is ignored, since it has no spin")


@contextmanager
def _through_ase(said: Said) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # ASE's readers raise whatever a bad file trips them with.
            cause = " ".join(str(error).split())[:200].rstrip(".") or "it is malformed"
            raise InputError(
                f"ASE cannot read the file ({type(error).__name__}: {cause})"
            ) from None
    texts = [" ".join(str(one.message).split())[:200].rstrip(".") for one in caught]
    for text in texts:
        if text.startswith("Wrong number"):  # ASE would go on without that row.
            raise InputError(f"a row of a loop_ is incomplete or too long. ASE says: {text}")
    said.remarks += [f"ASE says: {text}" for text in texts][:8]


def read_cif(file: File, options: Options, said: Said) -> Crystal:
    from ase.io.cif import CIFBlock, parse_cif

    lines = [line.strip() for line in file.text.split("\n") if not line.startswith("```")]
    starts = [k for k, line in enumerate(lines) if line.lower().startswith("data_")]
    text = "\n".join(lines[starts[0] :] if starts else ["data_", *lines])
    with _through_ase(said):
        # Newer dictionaries write _cell.length_a for _cell_length_a.
        blocks = [
            (block.name, {tag.replace(".", "_"): value for tag, value in block.items()})
            for block in parse_cif(io.BytesIO(text.encode("ascii", "replace")))  # type: ignore[arg-type, unused-ignore]
        ]
        blocks = [(name, tags) for name, tags in blocks if "_cell_length_a" in tags]
        name, tags = blocks[file.chosen([name for name, _ in blocks], "block with a cell")]
        block = CIFBlock(name, _prepared(tags, said))
        if not block.has_structure():  # type: ignore[no-untyped-call, unused-ignore]
            raise InputError("the CIF lists no atoms with their elements and coordinates")
        atoms = block.get_atoms(store_tags=True)
        _check_hidden_atoms(block.get_unsymmetrized_structure(), atoms)
    return from_atoms(atoms, options, said)


def _check_hidden_atoms(listed: Any, atoms: Any) -> None:
    """ASE leaves out a listed atom that lies on the image of another, even of another element."""
    kinds = atoms.arrays.get("spacegroup_kinds")
    if kinds is None:
        return
    # ASE may wrap a tiny negative number to 1, which the tree would refuse.
    tree = KDTree(atoms.get_scaled_positions() % 1, boxsize=1)
    for symbol, site in zip(
        listed.symbols, tree.query(listed.get_scaled_positions() % 1)[1], strict=True
    ):
        held = atoms.info.get("occupancy", {}).get(str(kinds[site]), [atoms.symbols[site]])
        if symbol not in held:
            raise InputError(
                f"the symmetry operations put {symbol} and {atoms.symbols[site]} on one site. "
                "Check the space group and their coordinates, which must be equal if they share it"
            )


def _prepared(tags: dict[str, Any], said: Said) -> dict[str, Any]:
    """Refuses what ASE would misread in silence, and mends what it would stumble over."""
    from loopworm._cell.space_groups import group_of

    if any("symop_magn" in tag for tag in tags):
        raise InputError(
            "this is a magnetic CIF, whose operations ASE does not apply. Give the CIF of the "
            "crystal, or the magnetic cell in P1"
        )
    for tag in [f"_cell_length_{x}" for x in "abc"] + [
        f"_cell_angle_{x}" for x in ("alpha", "beta", "gamma")
    ]:
        if not isinstance(value := tags.get(tag), int | float) or value <= 0:
            raise InputError(f"{tag} is {value or 'missing'!r:.40}; it needs a positive number")
    tags = {tag: value for tag, value in tags.items() if value not in ("?", ".")}
    operations = next((np.size(tags[tag]) for tag in _OPERATIONS if tag in tags), 0)
    # Operations say all, and ASE does not know every name of a group.
    number, setting = (1, 1) if operations else group_of(tags, said)
    tags = {tag: one for tag, one in tags.items() if not re.search("group_name|setting", tag)}
    tags |= {"_space_group_it_number": number, "_symmetry_space_group_setting": setting}
    operations = _MOST_OPERATIONS if number > 1 else operations
    listed = max(np.size(tags.get(f"_atom_site_{x}_x", [])) for x in ("fract", "cartn"))
    if listed > _MOST_LISTED or listed * operations > _MOST_IMAGES:
        raise InputError(
            f"the CIF is beyond the limits of {_MOST_LISTED} listed atoms and {_MOST_IMAGES} of "
            "their images; give the cell as a POSCAR"
        )
    for tag in (f"_atom_site_fract_{x}" for x in "xyz"):
        if isinstance(tags.get(tag), list):
            tags[tag] = [_unrounded(tag, one) for one in tags[tag]]
    return tags


def _unrounded(tag: str, value: Any) -> float:
    """0.333 stands for 1/3: the operations would make several atoms of it. 0.3325 does not."""
    if isinstance(value, str):
        raise InputError(f"{tag} is {value[:40]!r}, which is not a number")
    sixths = round(6 * value) / 6
    last_digit = 1e-3 if value == round(value, 3) else 1e-4
    return float(sixths if round(6 * value) % 3 and abs(value - sixths) < last_digit else value)


def read_poscar(file: File, options: Options, said: Said) -> Crystal:
    """ASE counts lines and trusts the numbers of atoms, so both are put in order first."""
    from ase.io.vasp import read_vasp

    lines = lines_of(file.text.replace("!", "#"))
    counts = [len(list(takewhile(is_number, line.words))) for line in lines]
    start = next((k for k in range(len(lines) - 6) if counts[k] and counts[k + 1] == 3), None)
    if start is None:
        raise InputError(
            "expected a POSCAR: a title, the scale, and three vectors of three numbers"
        )
    title, rows = lines[start - 1].words if start else [], lines[start:]
    for row in rows[1:4]:
        Line(row.number, row.words[:3]).reals(3, "a vector")
    has_symbols = not is_number(rows[4].words[0])
    amounts = rows[4 + has_symbols]
    total = sum(amounts.whole(word, "a number of atoms", 0, MOST_SITES) for word in amounts.words)
    if has_symbols and len(rows[4].words) != len(amounts.words):
        raise amounts.mistake(f"a number for each of the {len(rows[4].words)} elements")
    if not has_symbols and not (title := _symbols_in(title, len(amounts.words))):
        raise Mistake(amounts.number, "the elements are missing; add a line such as `Eu O` above")
    first = 6 + has_symbols + rows[5 + has_symbols].words[0].lower().startswith("s")
    if len(rows) < first + total:
        raise Mistake(amounts.number, f"the file has fewer positions than these {total} atoms")
    if rows[first - 1].words[0][0].lower() not in "dck":
        raise rows[first - 1].mistake("Direct or Cartesian")
    for row in rows[first : first + total]:
        Line(row.number, row.words[:3]).reals(3, "an atom's position")
    for row in rows[first + total : first + total + 1]:
        # Velocities follow an empty line or a heading.
        if row.number == rows[first + total - 1].number + 1 and is_number(row.words[0]):
            raise Mistake(row.number, f"the file has more positions than its {total} atoms")
    kept = [title, *(row.words for row in rows[: first + total])]
    with _through_ase(said):
        atoms = read_vasp(io.StringIO("".join(" ".join(words) + "\n" for words in kept)))
    return from_atoms(atoms, options, said)


def _symbols_in(title: list[str], elements: int) -> list[str]:
    """VASP 4 has no line of elements, and people put them into the title."""
    from ase.data import chemical_symbols

    words = [word for word in title if re.fullmatch(r"([A-Z][a-z]?\d*)+", word)]
    symbols = re.findall(r"[A-Z][a-z]?", " ".join(words))
    return symbols if len(symbols) == elements and set(symbols) <= set(chemical_symbols) else []
