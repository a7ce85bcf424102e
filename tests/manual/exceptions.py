"""The commands that do not simply run in the quick suite, and the files that a reader brings."""

#: A pattern for the start of a command, and why no test can run it.
EXEMPT = {
    r"tests/run\.sh|\.ci/run": "It is what runs these tests.",
    r"tests/versions/": "It runs these suites again, with other libraries.",
    r"cmake --preset": "It builds and runs the unit tests again, as `.ci/run` does.",
    r"\./submit-array\.sh paper-protocol": "Its slow engines at L = 256 take hours for any sample.",
    r"spack ": "It compiles MPI and HDF5 for hours, from sources that it downloads.",
    r"sudo apt install": "It changes the system. tests/install unpacks the .deb and runs it.",
    r"jupyter lab": "It serves a browser until it is stopped. test_manual.py runs the notebook.",
    r"cd analysis && python -m publish\.atlas\.studies": "Each study takes ten minutes or more.",
    r"cd analysis && python -m publish\.manual": (
        "It runs the tutorial for ten core-minutes. test_manual.py does so on a small budget."
    ),
}
#: Its Python is a notebook's, which analysis/tests/test_manual.py runs and compares with the page.
NOTEBOOK_PAGES = {"docs/tutorial.md"}

#: Commands that download, compile or refit, and so run only in the suite `long`.
LONG = (
    r"pip install jupyter|cmake |cpack|tar -xf loopworm|venvs/|jobs/remake-|-m calibration|bench/"
    r"|analysis/data/"
)
#: These pages take many seconds, so they run only there too.
LONG_PAGES = {"CONTRIBUTING.md", "README.md"} | {
    f"docs/{name}.md" for name in ("analysis", "crystals", "install", "python", "studies")
}
#: In that suite these pages get a clone in which nothing is borrowed.
FRESH_PAGES = {"CONTRIBUTING.md", "docs/install.md", "docs/tutorial.md"}

_HEXAGONS = "EDGES\n1 2 0 0\n1 2 1 0\n1 2 0 1\n"
_CAMPAIGN = "n = 1\nx = [0.517, 0.519]\nL = [4, 6, 8]\nreplicas = 2\nsamples = 400\n"
_BINDER = "lattice,algorithm,n,x,L,observable,mean,error\n" + "".join(
    f"square,wolff,1,{0.44 + k / 1000},{L},U4,{0.61 + k * L / 8000},0.001\n"
    for L in (8, 16, 32, 64)
    for k in range(-2, 3)
)
_EUO = (
    "data_EuO\n_space_group_IT_number 225\n"
    + "".join(f"_cell_length_{axis} 5.144\n" for axis in "abc")
    + "".join(f"_cell_angle_{name} 90\n" for name in ("alpha", "beta", "gamma"))
    + "loop_\n_atom_site_label\n"
    + "".join(f"_atom_site_fract_{axis}\n" for axis in "xyz")
    + "Eu1 0 0 0\nO1 0.5 0.5 0.5\n"
)
_EXCHANGE = "Cell (Angstrom):\n3 0 0\n0 3 0\n0 0 3\nAtoms:\nFe1 0 0 0\nExchange:\n" + "".join(
    f"Fe1 Fe1 ({R.replace('k', k)}) 9.5\n" for R in ("k,0,0", "0,k,0", "0,0,k") for k in ("1", "-1")
)

#: The reader's own files. Each appears when a command first names it, unless it exists by then.
OWN_FILES = {
    "EuO.cif": _EUO,
    "binder.csv": _BINDER,
    "campaign.toml": _CAMPAIGN,
    "exchange.out": _EXCHANGE,
    "mine.toml": "edges = [[0, 1, [0, 0]], [0, 1, [1, 0]], [0, 1, [0, 1]]]\n",
    "my-net.cgd": f"PERIODIC_GRAPH\nID mine\n{_HEXAGONS}END\n",
    "net.cgd": f"PERIODIC_GRAPH\nID mine\n{_HEXAGONS}END\n",
    "rcsr.arc": "key 3 1 2 0 0 0 1 3 0 0 0 1 3 1 0 0 2 4 0 0 0 2 4 0 1 0 3 4 0 0 1\nid ths\nend\n",
}

_RUN = "loopworm run --n 1 --x 0.517,0.519 --L 4,6,8 -o"
#: What a page about stores, or one that sends its reader elsewhere first, takes as done.
GIVEN = {
    "docs/analysis.md": [
        "loopworm-analyze analysis/data/hydrogen-peroxide/n1/merged.h5 -o report --no-figures"
    ],
    "docs/cluster.md": [
        'cmake --install "{build}" --prefix ~/.local',
        "export PATH=~/.local/bin:$PATH",
    ],
    "docs/merge.md": [f"{_RUN} ising.store", "loopworm merge ising.store -o merged.h5"],
    "docs/store.md": [f"{_RUN} ising.store"],
    "submit-array.sh --help": ["cd jobs", "cp quickstart.toml ising.toml"],
    "loopworm merge --help": [f"{_RUN} a.store", f"{_RUN} b.store --seed 1"],
    "loopworm-analyze --help": [
        f"{_RUN} a.store",
        "loopworm merge a.store -o merged.h5 --format csv > merged.csv",
        *(f"{_RUN} {name}.store --lattice {name}" for name in ("bcc", "fcc")),
    ],
}
