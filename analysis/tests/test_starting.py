"""The package finds and launches the program, however it was started itself."""

import os
import shlex
import subprocess
import sys
import venv
from pathlib import Path

import pytest

import loopworm as lw
from loopworm._launch.launcher import Launcher

KEYS = {"n": 1, "x": 0.52, "L": 6, "replicas": 4, "samples": 200, "bins": 2}
STUDY = [Path(sys.executable).with_name("loopworm-study"), "--n=1", "--budget=4s", "-o", "d"]
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n"]
CPUS = len(os.sched_getaffinity(0))


@pytest.fixture
def start(program, tmp_path):
    """Starts a command in tmp_path, with no setting for MPI but where its scratch files go."""
    (tmp_path / "scratch").mkdir()
    kept = {name: os.environ[name] for name in ("PATH", "LOOPWORM")}
    kept |= {
        "HOME": tmp_path,
        "TMPDIR": tmp_path / "scratch",
        "PYTHONPATH": os.pathsep.join(sys.path),
    }

    def started(*command, **variables):
        return subprocess.Popen(
            ["timeout", "300", *command] if "PATH" not in variables else command,
            cwd=tmp_path,
            env={name: value for name, value in (kept | variables).items() if value},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    return started


def output(process, expect=0):
    text = process.communicate(timeout=330)[0]
    assert process.returncode == expect, text
    return " ".join(text.split())


def python(*lines):
    return [sys.executable, "-c", "\n".join(["import loopworm as lw", f"keys = {KEYS}", *lines])]


@pytest.mark.parametrize("place", ["build", "build/venv/bin", ".local/bin"])
def test_a_study_finds_the_program_with_an_empty_path(start, tmp_path, place):
    venv.create(tmp_path / "build/venv", symlinks=True)
    (tmp_path / place).mkdir(parents=True, exist_ok=True)
    (tmp_path / place / "loopworm").symlink_to(os.environ["LOOPWORM"])
    command = [
        tmp_path / "build/venv/bin/python",
        *python("lw.study(1, budget=2, directory='d')")[1:],
    ]
    said = output(start(*command, PATH=os.devnull, LOOPWORM=None))
    assert said.count("Using 1 rank: mpirun is not on the PATH" if CPUS > 1 else "Using 1") == 1
    assert any(tmp_path.glob("d/study.store/part-*"))


def test_a_study_runs_as_the_only_rank_of_mpirun(start, tmp_path):
    said = output(start(*MPIRUN, "1", *STUDY, "--launcher=mpirun -n 2"))
    assert "Using 2 ranks on 1 node" in said
    assert (tmp_path / "d/study.log").read_text().count("on 2 ranks") > 1

    output(start(*MPIRUN, "1", *STUDY[:-1], "e"))
    assert (tmp_path / "e/study.log").read_text().count("finished") > 1


def test_a_study_on_several_ranks_is_refused_before_it_writes(start, tmp_path):
    assert '--launcher "mpirun -n 2"' in output(start(*MPIRUN, "2", *STUDY), expect=2)
    assert not (tmp_path / "d").exists()


def test_a_script_on_several_ranks_joins_one_run_or_runs_its_own(start, tmp_path):
    script = python(
        "import os, pytest",
        "lw.run(**keys, store='joined')",
        "pytest.raises(lw.InputError, lw.run, **keys).match('--launcher \"\"')",
        "lw.run(**keys, store=os.environ['OMPI_COMM_WORLD_RANK'], launcher='')",
    )
    said = output(start(*MPIRUN, "2", *script))
    assert (said.count("on 2 ranks"), said.count("on 1 rank")) == (1, 2)
    assert {path.parent.name for path in tmp_path.glob("*/part-*.h5")} == {"joined", "0", "1"}


def test_mpi4py_is_no_hindrance(start, tmp_path):
    script = python(
        "import os, subprocess",
        "from mpi4py import MPI",
        "lw.study(1, budget=2, directory='d', launcher='mpirun -n 2')",
        "lw.run(**keys, store='python')",
        "flags = [f'--{key}={value}' for key, value in keys.items()]",
        "for store in 'ab':",
        "    subprocess.run([os.environ['LOOPWORM'], 'run', *flags, '-o', store], check=True)",
        "MPI.COMM_WORLD.Barrier()",
    )
    assert output(start(*script)).count("on 1 rank") == 3
    assert "on 2 ranks" in (tmp_path / "d/study.log").read_text()


@pytest.mark.long
def test_launches_at_one_instant_share_neither_cores_nor_scratch(start, tmp_path):
    """Nor does it stop one that the user is root, or that it has more ranks than cores."""
    noting = tmp_path / "noting"
    noting.write_text(
        '#!/bin/sh\n[ $1 != run ] || echo "$(nproc) $PMIX_SERVER_TMPDIR" >>notes\n'
        f'exec {shlex.quote(os.environ["LOOPWORM"])} "$@"\n'
    )
    noting.chmod(0o755)
    many = min(CPUS, 7) + 1
    launches = [
        start(*python(f"lw.run(**keys, store='{store}', {how})"), LOOPWORM="./noting")
        for store, how in enumerate(["ranks=2", "launcher='mpirun -n 2'", f"ranks={many}"])
    ]
    said = [output(launch) for launch in launches]
    assert f"Using {many} ranks: as asked{', though' * (many > CPUS)}" in said[2]
    notes = [line.split(" ", 1) for line in (tmp_path / "notes").read_text().splitlines()]
    assert [int(cpus) for cpus, _ in notes] == [CPUS] * (4 + many)
    assert len({Path(path).relative_to(tmp_path).parts[1] for _, path in notes}) == 3
    assert not any((tmp_path / "scratch").iterdir())


@pytest.mark.usefixtures("program")
@pytest.mark.parametrize(
    ("keys", "error", "cause"),
    [
        ({"launcher": "mpirun --host localhost:1 -n 2"}, RuntimeError, "not enough slots"),
        ({"ranks": 2, "L": 7}, lw.InputError, r"(?s)\A--L 7: (?!.*terminated)"),
        ({"ranks": 0}, lw.InputError, "1 or more ranks"),
        ({"ranks": "many"}, lw.InputError, 'ranks="all"'),
        ({"launcher": "mpirun 'a"}, lw.InputError, "cannot read the launcher"),
    ],
)
def test_a_failed_launch_names_its_cause(tmp_path, keys, error, cause):
    with pytest.raises(error, match=cause):
        lw.run(**KEYS | keys, store=tmp_path / "s", progress=False)


@pytest.mark.usefixtures("program")
def test_ranks_without_mpirun_are_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", os.devnull)
    with pytest.raises(lw.InputError, match="mpirun is not on the PATH"):
        lw.run(**KEYS, ranks=2, store=tmp_path / "s")


@pytest.mark.usefixtures("program")
@pytest.mark.parametrize("command", ["mpirun", "nice mpiexec"])
def test_an_option_always_stands_between_mpirun_and_the_program(command):
    """Otherwise Open MPI 5.0.0 to 5.0.5 reads the program's flags as its own."""
    launcher = Launcher(command)
    assert launcher.command([])[len(command.split())].startswith("-")
    assert launcher.ranks >= 1
