"""Every way to obtain loopworm.

Each test runs on what the checkout's build installs. In the suite `long` it runs again on a build
of its own, after that build's sources and tree are deleted. One unoptimised compilation serves all:
the stand-alone build takes the place of FetchContent's, path for path, and so finds the library's
objects in ccache.
"""

import csv
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from launcher import PROGRAM, REPOSITORY, Job, Launcher

CONSUMER = Path(__file__).parent / "consumer"
SOURCES = ("analysis/src", "apps", "cmake", "docs", "include", "jobs", "src")
TOP_FILES = (
    ".gitattributes",
    "CITATION.cff",
    "CMakeLists.txt",
    "LICENSE",
    "analysis/pyproject.toml",
)
CAMPAIGN = "n = 1\nx = 0.518\nL = [4, 6]\nreplicas = 1\nsamples = 640\nbins = 32\n"
CORES = os.environ.get("LOOPWORM_JOBS", len(os.sched_getaffinity(0)))
PYPROJECT = (REPOSITORY / "analysis" / "pyproject.toml").read_text()
needs_dpkg = pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="no dpkg-dev")


def run(*command, **options):
    job = Job(command, **options)
    try:
        return job.finish(timeout=1200).stdout
    finally:
        job.close()


def build(source, tree, *options, env=None):
    plain = ["-DCMAKE_BUILD_TYPE=None", "-DCMAKE_UNITY_BUILD=ON"]
    run("cmake", "-S", source, "-B", tree, *plain, *options, env=env)
    run("cmake", "--build", tree, "--parallel", CORES, env=env)


def commit_working_tree(directory):
    """Makes a repository of the sources as they are now, and returns its commit."""
    for name in SOURCES:
        shutil.copytree(REPOSITORY / name, directory / name)
    for name in TOP_FILES:
        shutil.copy(REPOSITORY / name, directory / name)
    git = ["git", "-C", directory, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    run(*git, "init", "--initial-branch=main")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message=Snapshot")
    return run(*git, "rev-parse", "HEAD")[:12]


@dataclass
class Delivered:
    directory: Path
    version: str


@pytest.fixture(scope="module", params=["checkout", pytest.param("anew", marks=pytest.mark.long)])
def delivered(request, tmp_path_factory):
    if request.param == "anew":
        return request.getfixturevalue("built_anew")
    scratch, kept = tmp_path_factory.mktemp("scratch"), tmp_path_factory.mktemp("delivered")
    deliver(PROGRAM.parent, scratch, kept)
    return Delivered(kept, run(PROGRAM, "--version"))


def deliver(tree, scratch, kept):
    run("cmake", "--install", tree, "--prefix", scratch / "prefix")
    shutil.move(scratch / "prefix", kept / "moved prefix")
    run("cpack", "-B", kept, cwd=tree)
    shutil.rmtree(kept / "_CPack_Packages")


@pytest.fixture(scope="module")
def built_anew(tmp_path_factory):
    scratch, kept = tmp_path_factory.mktemp("scratch"), tmp_path_factory.mktemp("delivered")
    commit = commit_working_tree(scratch / "origin")
    env = {"CCACHE_DIR": scratch / "ccache", "CCACHE_BASEDIR": None}
    if shutil.which("ccache"):
        env["CMAKE_CXX_COMPILER_LAUNCHER"] = "ccache"

    fetch = [f"-DLOOPWORM_URL=file://{scratch}/origin", f"-DFETCHCONTENT_BASE_DIR={scratch}"]
    build(CONSUMER, scratch / "consumer", *fetch, env=env)
    shutil.copy(scratch / "consumer" / "consumer", kept / "fetched-consumer")

    # From here on the sources are a `git archive`, and no test library can be found.
    source, tree = scratch / "loopworm-src", scratch / "loopworm-build"
    run("git", "-C", source, "archive", "--prefix=loopworm-src/", "-o", scratch / "a.tar", "HEAD")
    shutil.rmtree(source)
    shutil.rmtree(tree)
    run("tar", "-xf", "a.tar", cwd=scratch)
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("GTest", "benchmark")]
    build(source, tree, "-DBUILD_TESTING=OFF", *hidden, env=env)
    deliver(tree, scratch, kept)
    shutil.rmtree(scratch)
    return Delivered(kept, commit)


def run_and_merge(loopworm, **options):
    (loopworm.directory / "a.toml").write_text(CAMPAIGN)
    loopworm("run", "a.toml", "-o", "a.store", **options)
    rows = csv.DictReader(loopworm("merge", "a.store", "--format", "csv").stdout.splitlines())
    return {(row["L"], row["observable"]): (row["mean"], row["error"]) for row in rows}


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    """What the optimised build in the checkout gives."""
    with Launcher(tmp_path_factory.mktemp("expected")) as loopworm:
        results = run_and_merge(loopworm)
    assert float(results["6", "Nb"][0]) > 0
    return results


def unpack(way, directory, target):
    """Returns the prefix."""
    if way == "deb":
        run("dpkg-deb", "--extract", next(directory.glob("*.deb")), target)
        return target / "usr"
    if way == "tarball":
        run("tar", "-xf", next(directory.glob("*.tar.gz")), "-C", target)
        return next(target.glob("loopworm-*"))
    return directory / "moved prefix"


@pytest.mark.parametrize("way", ["install", "tarball", pytest.param("deb", marks=needs_dpkg)])
def test_installed_program_runs_a_campaign(delivered, expected, tmp_path, way):
    prefix = unpack(way, delivered.directory, tmp_path)
    jobs = prefix / "share" / "loopworm" / "jobs"
    with Launcher(tmp_path, prefix / "bin" / "loopworm") as loopworm:
        assert run_and_merge(loopworm, ranks=2) == expected
        assert delivered.version in loopworm("--version").stdout
        for example in (REPOSITORY / "jobs").glob("*.toml"):
            assert (jobs / example.name).read_bytes() == example.read_bytes()
        assert "replicas" in loopworm("run", jobs / "quickstart.toml", "--dry-run").stdout
    assert "SHARDS" in run(jobs / "submit-array.sh", "--help")
    assert (jobs / "run.sbatch").is_file() and (jobs / "merge.sbatch").is_file()


@pytest.mark.parametrize("way", ["install", "tarball", pytest.param("deb", marks=needs_dpkg)])
def test_installed_python_programs_work(delivered, tmp_path, way):
    programs = unpack(way, delivered.directory, tmp_path) / "bin"
    # The .deb must pass over the first python3 on the PATH. The others take it.
    first = tmp_path / "first"
    first.mkdir()
    (first / "python3").write_text(
        "#!/bin/sh\n" + ("exit 9" if way == "deb" else f'exec "{sys.executable}" "$@"')
    )
    (first / "python3").chmod(0o755)
    env = {"PATH": f"{first}:{os.environ['PATH']}", "PYTHONPATH": None, "LOOPWORM": None}
    imports = ["/usr/bin/python3", "-c", "import ase, h5py, matplotlib, scipy, threadpoolctl"]
    if way == "deb" and subprocess.run(imports, check=False).returncode != 0:
        pytest.skip("Debian's python3-ase, -h5py, -matplotlib, -scipy or -threadpoolctl is missing")

    names = re.findall(r"^(loopworm-\w+) =", PYPROJECT, re.MULTILINE)
    assert {path.name for path in programs.iterdir()} == {"loopworm", "loopworm-analyze", *names}
    version = re.search(r'^version = "(.*)"', PYPROJECT, re.MULTILINE)[1]
    for name in names:
        assert version in run(programs / name, "--version", env=env)
    if way != "deb":
        return
    # Debian's libraries are the oldest that the analysis must work with.
    with Launcher(tmp_path, programs / "loopworm") as loopworm:
        loopworm(
            "run",
            "--n",
            1,
            "--x",
            "0.51,0.518,0.526",
            "--L",
            "4,6,8,10",
            "--replicas",
            1,
            "--samples",
            1000,
        )
        loopworm("merge", "loopworm.store", "-o", "merged.h5")
    assert "x_c" in run(programs / "loopworm-analyze", "merged.h5", env=env, cwd=tmp_path)
    assert (tmp_path / "report" / "report.html").is_file()


def test_a_python_program_names_the_packages_that_it_lacks(delivered):
    script = delivered.directory / "moved prefix" / "bin" / "loopworm-analyze"
    bare = subprocess.run(
        ["/usr/bin/python3", "-S", script], capture_output=True, text=True, check=False
    )
    assert bare.returncode == 1
    assert re.search(r"pip install .*'numpy>=.*'scipy>=", bare.stderr)


@needs_dpkg
def test_deb_depends_on_its_libraries_and_on_mpirun(delivered):
    depends = run("dpkg-deb", "--field", next(delivered.directory.glob("*.deb")), "Depends")
    for name in ("libhdf5-openmpi", "libboost-program-options", "libspdlog", "openmpi-bin"):
        assert name in depends
    assert "python3-numpy" in depends and "python3-scipy" in depends


def test_a_program_that_finds_the_library_gives_the_same_numbers(delivered, expected, tmp_path):
    build(CONSUMER, tmp_path, f"-DCMAKE_PREFIX_PATH={delivered.directory}/moved prefix")
    require_the_same_numbers(tmp_path / "consumer", expected, tmp_path)


@pytest.mark.long
def test_a_program_that_fetches_the_library_gives_the_same_numbers(built_anew, expected, tmp_path):
    require_the_same_numbers(built_anew.directory / "fetched-consumer", expected, tmp_path)


def require_the_same_numbers(consumer, expected, tmp_path):
    with Launcher(tmp_path) as loopworm:
        run_and_merge(loopworm)
    lines = [line.split() for line in run(consumer, "a.toml", "a.store", cwd=tmp_path).splitlines()]
    estimated = {key: tuple(map(float, pair)) for key, pair in expected.items() if all(pair)}
    for wanted in ("run", "store"):
        printed = {
            (size, observable): (float(mean), float(error))
            for source, size, observable, mean, error in lines
            if source == wanted
        }
        assert printed == estimated
