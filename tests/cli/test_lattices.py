"""Campaigns on lattices from files: paths, sizes, and what is pooled under which name."""

import json
import re

import h5py
import pytest

from stores import campaign, merged, status

# One site of the honeycomb has become a triangle, so the sites are of two kinds.
MARTINI = [[1, 2, [0, 0]], [2, 3, [0, 0]], [3, 1, [0, 0]]]
MARTINI += [[0, 1, [0, 0]], [0, 2, [1, 0]], [0, 3, [0, 1]]]
HEX = [[0, 1, [0, 0]], [0, 1, [1, 0]], [0, 1, [0, 1]]]
# Edges from a site to its own image, one of them two cells long.
LADDERS = [[0, 0, [1, 0]], [0, 1, [0, 0]], [1, 1, [2, 1]]]
BRIEF = campaign(4, sizes="3", replicas=2, per_bin=100)


def save(path, edges, name=None):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"edges = {edges}\n" + (f"name = {json.dumps(name)}\n" if name else ""))
    return path


def digits(loopworm, file):
    """Those that tell apart two graphs of one name."""
    return json.loads(loopworm("lattices", file, "--format", "json").stdout)["id"][6:14]


def replicas_by_name(records):
    return {record["lattice"]: int(record["replicas"]) for record in records}


def walk_sums(edges, L, x):
    """Σ x^N and Σ N x^N over the self-avoiding walks of a torus, for the mean starting site."""
    neighbours = {}
    for i in range(L):
        for j in range(L):
            for u, v, (a, b) in edges:
                ends = (u, i, j), (v, (i + a) % L, (j + b) % L)
                for here, there in (ends, ends[::-1]):
                    neighbours.setdefault(here, []).append(there)
    walks = [[site] for site in neighbours if site[1:] == (0, 0)]
    starts = len(walks)
    for walk in walks:
        walks += [[*walk, site] for site in neighbours[walk[-1]] if site not in walk]
    steps = [len(walk) - 1 for walk in walks]
    return sum(x**N for N in steps) / starts, sum(N * x**N for N in steps) / starts


@pytest.mark.parametrize(("edges", "L"), [(MARTINI, 2), (LADDERS, 3)])
def test_walks_on_a_file_agree_with_a_direct_count(loopworm, tmp_path, edges, L):
    save(tmp_path / "net.toml", edges)
    flags = ["--n", 0, "--x", 0.6, "--L", L, "--samples", "1e5", "--spacing", 30]
    loopworm("run", "--lattice", "net.toml", *flags, "-o", "s")
    rows = {record["observable"]: record for record in merged(loopworm, "s")}
    chi, bonds = walk_sums(edges, L, 0.6)
    for name, exact in [("chi", chi), ("Nb", bonds / chi)]:
        error = float(rows[name]["error"])
        assert abs(float(rows[name]["mean"]) - exact) < 4 * error < 0.04 * exact


def test_paths_start_from_the_campaign_and_a_flag_s_from_here(loopworm, tmp_path):
    save(tmp_path / "study" / "net.toml", MARTINI, "beside")
    save(tmp_path / "net.toml", HEX, "here")
    (tmp_path / "study" / "nets #1.arc").write_text("key 2 1 2 0 0 1 2 1 0 1 2 0 1\nid hex\nend\n")
    (tmp_path / "study" / "c.toml").write_text(
        '[[scan]]\nlattice = "net.toml"\n[[scan]]\nlattice = "nets #1.arc#hex"\n'
    )
    loopworm("run", "study/c.toml", *BRIEF, "-o", "one")
    loopworm("run", "study/c.toml", *BRIEF, "-o", "three", ranks=3)
    assert replicas_by_name(merged(loopworm, "one")) == {"beside": 2, "hex": 2}
    assert merged(loopworm, "three") == merged(loopworm, "one")
    for value, name in [("net.toml", "here"), ("study/nets #1.arc#hex", "hex")]:
        loopworm("run", "study/c.toml", "--lattice", value, *BRIEF, "-o", name)
        assert replicas_by_name(merged(loopworm, name)) == {name: 2}


@pytest.mark.parametrize(
    ("lattice", "L", "message"),
    [
        ("ladders.toml", 2, r"c\.toml:2: L = 2: .*\b3\b"),
        ("hyperhoneycomb", 646, r"c\.toml:2: L = 646: .*\b645\b"),
        ("honeycomb", 3, r"c\.toml:2: L = 3: .*even"),
        ("short.toml", 4, r"short\.toml:1: the graph falls apart"),
        ("stripes.toml", 5, r"c\.toml:2: L = 5: .*period of two cells.*Use 4 or 6"),
        ("frustrated.toml", 4, r"frustrated\.toml:1: .*frustrated: the ring of 3 edges"),
        ("gone.toml", 4, r"c\.toml:1: .*no file `gone\.toml`"),
    ],
)
def test_a_wrong_size_or_file_makes_no_store(loopworm, tmp_path, lattice, L, message):
    save(tmp_path / "ladders.toml", LADDERS)
    save(tmp_path / "short.toml", HEX[:2])
    save(tmp_path / "stripes.toml", [*HEX[:2], [*HEX[2], -1]])
    save(tmp_path / "frustrated.toml", [[*edge, -1] for edge in MARTINI])
    (tmp_path / "c.toml").write_text(f'lattice = "{lattice}"\nL = {L}\nn = 1\nx = 0.5\n')
    assert re.search(message, loopworm("run", "c.toml", expect=2).stderr)
    assert not (tmp_path / "c.store").exists()


def test_two_graphs_under_one_name_are_never_pooled(loopworm, tmp_path):
    apart = []
    for store, edges in [("first", MARTINI), ("second", HEX)]:
        save(tmp_path / "net.toml", edges)
        loopworm("run", "--lattice", "net.toml", *BRIEF, "-o", store)
        loopworm("run", "--lattice", "net.toml", *BRIEF, "-o", "both")
        name = "net@" + digits(loopworm, "net.toml")
        apart += [record | {"lattice": name} for record in merged(loopworm, store)]
    apart.sort(key=lambda record: record["lattice"])
    assert merged(loopworm, "both") == merged(loopworm, "first", "second") == apart
    assert {p["lattice"] for p in status(loopworm, "both")["points"]} == set(
        replicas_by_name(apart)
    )


def test_couplings_units_and_aspects_are_kept_and_never_pooled(loopworm, tmp_path):
    doubled = f"edges = {[[*edge, -2] for edge in HEX]}\n"
    texts = [f"edges = {HEX}\n", doubled, doubled + 'unit = "meV"\n']
    names = []
    for text in texts:
        (tmp_path / "net.toml").write_text(text)
        loopworm("run", "--lattice", "net.toml", *BRIEF, "-o", "s")
        names.append("net@" + digits(loopworm, "net.toml"))
    wide = [*campaign(4, sizes="4", replicas=2, per_bin=100), "--aspect", "2,1", "-o", "s"]
    for lattice in ["net.toml", "honeycomb"]:
        loopworm("run", "--lattice", lattice, *wide)
    (tmp_path / "net.toml").unlink()
    names += [names[-1] + ":2x1", "honeycomb:2x1"]
    before = merged(loopworm, "s")
    assert replicas_by_name(before) == dict.fromkeys(names, 2)

    loopworm("merge", "s", "-o", "s.h5")
    with h5py.File(tmp_path / "s.h5") as results:
        groups = {group.attrs["name"]: group for group in results["lattices"].values()}
        assert set(groups) == set(names)
        assert groups["honeycomb:2x1"].attrs["built_in"]
        group = groups[names[3]]
        assert (list(group["aspect"]), list(group["couplings"])) == ([2, 1], [-2, -2, -2])
        assert (group.attrs["unit"], group.attrs["staggered"]) == ("meV", 1)
        assert group.attrs["temperature_scale"] == pytest.approx(2 * 11.604518)
        (tmp_path / "back.toml").write_text(group.attrs["toml"])
    assert "nothing to do" in loopworm("run", "--lattice", "back.toml", *wide).stderr


def test_a_file_does_not_pass_for_a_built_in_lattice_of_its_name(loopworm, tmp_path):
    save(tmp_path / "star.toml", MARTINI)
    loopworm("run", "--lattice", "star.toml", *BRIEF, "-o", "s")
    loopworm("run", "--lattice", "star", *BRIEF, "-o", "s")
    impostor = "star@" + digits(loopworm, "star.toml")
    assert replicas_by_name(merged(loopworm, "s")) == {"star": 2, impostor: 2}


def test_one_graph_under_two_names_is_one_lattice(loopworm, tmp_path):
    save(tmp_path / "a.toml", MARTINI)
    save(tmp_path / "b.toml", [[v, u, [-i, -j]] for u, v, (i, j) in reversed(MARTINI)])
    loopworm("run", "--lattice", "a.toml", *BRIEF, "-o", "s")
    before = merged(loopworm, "s")
    loopworm("run", "--lattice", "b.toml", *BRIEF, "-o", "s")
    assert merged(loopworm, "s") == before
    loopworm("run", "--lattice", "b.toml", *BRIEF, "--seed", 7, "-o", "t")
    assert replicas_by_name(merged(loopworm, "t", "s")) == {"a": 4}


def test_a_store_needs_no_lattice_file_and_gives_it_back(loopworm, tmp_path):
    file = save(tmp_path / "net.toml", MARTINI)
    loopworm("run", "--lattice", "net.toml", *BRIEF, "-o", "s")
    before = merged(loopworm, "s")
    file.unlink()
    assert merged(loopworm, "s") == before
    assert status(loopworm, "s")["total"]["finished"]

    loopworm("merge", "s", "-o", "s.h5")
    with h5py.File(tmp_path / "s.h5") as results:
        (tmp_path / "back.toml").write_text(results["lattices/0"].attrs["toml"])
    longer = ["--lattice", "back.toml", *campaign(8, sizes="3", replicas=2, per_bin=100)]
    loopworm("run", *longer, "-o", "s")
    loopworm("run", *longer, "-o", "unbroken")
    assert merged(loopworm, "s") == merged(loopworm, "unbroken")


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ('=1+1,"a"\x1b[2J\nerror: {0} %s', r'=1+1,"a"\x1b[2J\nerror: {0} %s'),
        ("#" + "é" * 49, "#" + "é" * 49),
        ("../a/b; L=4", "../a/b; L=4"),
    ],
)
def test_hostile_names_stay_text(loopworm, tmp_path, name, shown):
    save(tmp_path / "net.toml", MARTINI, name)
    run = ["run", "--lattice", "net.toml", *BRIEF, "-o", "s"]
    for command in [[*run, "--dry-run"], run, ["status", "s"], ["merge", "s", "-o", "s.h5"]]:
        result = loopworm(*command)
        text = result.stdout + result.stderr
        assert "\x1b" not in text
        assert "\nerror:" not in text
        assert shown in text or command is run

    in_csv = "'" + shown if shown.startswith("=") else shown
    assert replicas_by_name(merged(loopworm, "s")) == {in_csv: 2}
    records = json.loads(loopworm("merge", "s", "--format", "json").stdout)
    assert replicas_by_name(records) == {shown: 2}
    with h5py.File(tmp_path / "s.h5") as results:
        assert set(results["results/lattice"].asstr()) == {shown}
        assert results["lattices/0"].attrs["name"] == shown
