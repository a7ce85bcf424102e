"""The space group of a CIF that lists no operations. ASE would take its own setting in silence."""

import re
from typing import Any

from ase.spacegroup.spacegroup import Spacegroup, SpacegroupError

from loopworm._cell.crystal import Said
from loopworm._errors import InputError

_NAMES = ("_space_group_name_h-m_alt", "_symmetry_space_group_name_h-m")
_NUMBERS = ("_space_group_it_number", "_symmetry_int_tables_number")
_HALL = ("_space_group_name_hall", "_symmetry_space_group_name_hall")
_RHOMBOHEDRAL = (146, 148, 155, 160, 161, 166, 167)
#: Those for which the International Tables, volume A, give two origins.
_TWO_ORIGINS = {48, 50, 59, 68, 70, 85, 86, 88, 125, 126, 129, 130, 133, 134, 137, 138, 141, 142}
_TWO_ORIGINS |= {201, 203, 222, 224, 227, 228}
#: The axes of the monoclinic and orthorhombic groups may be chosen in several ways.
_FREE_AXES = range(3, 75)
#: After a name: ":2" and "Z" mean the second origin, and "H" and "R" the kind of axes.
_SUFFIX = re.compile(r"(?: ?: ?([12HR])| ([SZHR]))$", re.IGNORECASE)
_REMEDY = "List the operations under _symmetry_equiv_pos_as_xyz, or give the cell as a POSCAR"


def group_of(tags: dict[str, Any], said: Said) -> tuple[int, int]:
    """Its number, and ASE's setting."""
    name, number, hall = (
        next((str(tags[tag]).strip()[:40] for tag in some if tag in tags), "")
        for some in (_NAMES, _NUMBERS, _HALL)
    )
    if not name and not number:
        if hall.replace(" ", "") not in ("", "P1"):
            raise InputError(f"the CIF has only the Hall symbol {hall!r}. {_REMEDY}")
        said.remarks.append("the CIF names no space group, so P1 is assumed")
        return 1, 1
    suffix = _SUFFIX.search(name)
    origin = suffix[suffix.lastindex or 0].upper() if suffix else ""
    origin = origin or str(tags.get("_space_group_it_coordinate_system_code", ""))
    group = _standard(_SUFFIX.sub("", name), number)

    setting = 1
    if group.no in _RHOMBOHEDRAL:
        setting = 1 if tags["_cell_angle_gamma"] == 120 else 2
    elif group.no in _TWO_ORIGINS and origin in ("2", "Z"):
        setting = 2
    elif group.no in _TWO_ORIGINS and origin not in ("1", "S"):
        said.remarks.append(
            f"the group {group.symbol} has two origins, and the first is assumed. For the second, "
            f"which most databases use, give its name as '{group.symbol} :2'"
        )
    if group.no in _FREE_AXES:
        said.remarks.append(
            f"the CIF lists no symmetry operations, so the standard axes of {group.symbol} are "
            "assumed. Check the number of atoms and the lengths"
        )
    return group.no, setting


def _standard(name: str, number: str) -> Spacegroup:
    # ASE knows only today's short names: P21/c for P 1 2_1/c 1, and Fm-3m for Fm3m.
    short = re.sub(r"^(\w) 1 (\S+) 1$", r"\1 \2", name.replace("_", ""))
    short = re.sub(r"(?<=[mnad])( ?)3", r"\1-3", short)
    try:
        group = Spacegroup(int(number) if number else short)
    except (SpacegroupError, ValueError):
        raise InputError(f"ASE knows no space group {number or name!r}. {_REMEDY}") from None
    # In another setting the centring or the planes differ, as in Pbnm for Pnma. An e is two glides.
    planes = re.sub("[^a-z]", "", group.symbol.lower()).replace("e", "[abce]")
    if name and not re.fullmatch(planes, re.sub("[^a-z]", "", name.lower())):
        raise InputError(
            f"the group {name!r} is not the standard setting of number {group.no}, {group.symbol}, "
            f"and ASE has no other. {_REMEDY}"
        )
    return group
