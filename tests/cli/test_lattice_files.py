"""`loopworm lattices`, and the forms in which a lattice file may come."""

import ctypes
import ctypes.util
import json
import re
import shlex

import pytest

from launcher import REPOSITORY

HEX = "edges = [[0, 1, [0, 0]], [0, 1, [1, 0]], [0, 1, [0, 1]]]\n"
FORMATS = {
    "hex.toml": '# réseau\nname = "hex-é"\n' + HEX,
    "hex.cgd": "# réseau\nPERIODIC_GRAPH\nID hex-é\nEDGES\n1 2 0 0\n1 2 1 0\n1 2 0 1\nEND\n",
    "hex.arc": "key 2 1 2 0 0 1 2 1 0 1 2 0 1\nversion 1.0\nid hex-é\nend\n",
}


def described(loopworm, *lattice):
    return json.loads(loopworm("lattices", *lattice, "--format", "json").stdout)


def standard_toml(text):
    return pytest.importorskip("tomllib").loads(text)


def hex_id():
    """From the definition in docs/lattices.md."""

    class Hash(ctypes.Structure):
        _fields_ = (("low", ctypes.c_uint64), ("high", ctypes.c_uint64))

    function = ctypes.CDLL(ctypes.util.find_library("xxhash")).XXH3_128bits
    function.argtypes = [ctypes.c_char_p, ctypes.c_size_t]
    function.restype = Hash
    text = b"2;0 1 0 0;0 1 0 1;0 1 1 0"
    digest = function(text, len(text))
    return f"graph:{digest.high:016x}{digest.low:016x}"


def test_the_list_has_each_built_in_lattice_and_its_sites(loopworm):
    sites = {
        each["name"]: each["torus_sites_factor"] * 10 ** each["dimension"]
        for each in described(loopworm)
    }
    assert sites == {
        "hydrogen-peroxide": 1000,
        "honeycomb": 200,
        "star": 600,
        "square-octagon": 400,
        "hyperhoneycomb": 4000,
        "square": 100,
        "triangular": 100,
        "kagome": 300,
        "cubic": 1000,
        "bcc": 2000,
        "fcc": 4000,
        "diamond": 8000,
        "pyrochlore": 16000,
        "hcp": 2000,
    }
    table = loopworm("lattices").stdout
    assert [line.split()[0] for line in table.splitlines()[1:15]] == list(sites)
    assert described(loopworm, "Square_Octagon")["built_in"]


def test_a_file_with_unlike_sites_is_described_in_80_columns(loopworm, tmp_path):
    # One site of the honeycomb has become a triangle.
    (tmp_path / "martini.toml").write_text(
        "edges = [[1, 2, [0, 0]], [2, 3, [0, 0]], [3, 1, [0, 0]],\n"
        "         [0, 1, [0, 0]], [0, 2, [1, 0]], [0, 3, [0, 1]]]\n"
    )
    text = loopworm("lattices", "martini.toml").stdout
    for line in [
        "name +martini",
        r"sites +4 in a cell, 4 L\^2 in a torus",
        "shortest ring +3",
        "smallest L +1",
        "  3 sites +3, 4, 8, 12, 11, 18, 19, 18, 28, 26",  # OEIS A319980
        "  1 site +3, 6, .*",
    ]:
        assert re.search(f"^{line}$", text, re.MULTILINE), text
    text += loopworm("lattices").stdout + loopworm("lattices", "--help").stdout
    assert max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize("name", ["hydrogen-peroxide", "star"])
def test_the_printed_toml_is_standard_and_reads_back(loopworm, tmp_path, name):
    text = loopworm("lattices", name, "--format", "toml").stdout
    (tmp_path / "copy.toml").write_text(text)
    original, copy = described(loopworm, name), described(loopworm, "copy.toml")
    for key, value in standard_toml(text).items():
        assert original[key] == copy[key] == value
    assert not copy["built_in"]
    assert copy["torus_sites_factor"] == original["sites_per_cell"]


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\n"),
        ("utf-32", "\n"),
        ("cp1252", "\r"),
    ],
)
def test_encodings_and_line_ends(loopworm, tmp_path, encoding, line_end):
    for name, text in FORMATS.items():
        (tmp_path / name).write_bytes(text.replace("\n", line_end).encode(encoding))
        lattice = described(loopworm, name)
        assert (lattice["name"], lattice["id"]) == ("hex-é", hex_id())
    (tmp_path / "wrong").write_bytes(
        FORMATS["hex.cgd"].replace("1 2 1 0", "1 2 1").replace("\n", line_end).encode(encoding)
    )
    assert "wrong:6: this edge's offset has 1" in loopworm("lattices", "wrong", expect=2).stderr


def test_the_remedy_for_an_archive_works_with_a_hash_in_the_path_and_the_entry(loopworm, tmp_path):
    first = FORMATS["hex.arc"].replace("hex-é", '"it\'s #1"')
    (tmp_path / "nets #2.arc").write_text(first + FORMATS["hex.arc"])
    message = loopworm("lattices", "nets #2.arc", expect=2).stderr
    assert described(loopworm, *shlex.split(message.split("as in")[1]))["name"] == "it's #1"


def test_a_hostile_name_stays_text(loopworm, tmp_path):
    (tmp_path / "a.toml").write_text(HEX + r'name = "=\"a\"\u001b[2J\nedges = \\"')
    shown = r'="a"\x1b[2J\nedges = ' + "\\"
    assert loopworm("lattices", "a.toml").stdout.splitlines()[0].endswith(shown)
    assert described(loopworm, "a.toml")["name"] == shown
    assert standard_toml(loopworm("lattices", "a.toml", "--format", "toml").stdout)["name"] == shown
    (tmp_path / "\x1b[2J.cgd").write_text("PERIODIC_GRAPH\n\x1b[31m 2 0 0\nEND\n")
    assert "\x1b" not in loopworm("lattices", "\x1b[2J.cgd", expect=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["stra"], "Did you mean `star`?"),
        (["gone.arc#ths"], "There is no file `gone.arc`"),
        (["."], "this is a directory"),
        (["/dev/zero"], "larger than the limit"),
        (["bare.cgd"], "bare.cgd:1: expected PERIODIC_GRAPH"),
        (["star", "honeycomb"], "one lattice at a time"),
        (["--format", "toml"], "prints one lattice"),
    ],
)
def test_mistakes(loopworm, tmp_path, arguments, message):
    (tmp_path / "bare.cgd").write_text("1 2 0 0\n")
    result = loopworm("lattices", *arguments, expect=2)
    assert message in result.stderr
    assert not result.stdout


def test_the_manual_s_examples_are_the_honeycomb(loopworm, tmp_path):
    page = (REPOSITORY / "docs" / "lattices.md").read_text()
    examples = re.findall(r"```\w*\n((?:edges|PERIODIC_GRAPH|key).*?)```", page, re.DOTALL)
    assert len(examples) == 3
    for example in examples:
        (tmp_path / "example").write_text(example)
        assert described(loopworm, "example")["id"] == hex_id()
