"""Fixtures for end-to-end tests of $LOOPWORM (default: build/loopworm); see ../launcher.py.

    loopworm("run", "a.toml", ranks=2).stdout    # must exit 0
    loopworm("run", "--L", 7, expect=2).stderr
    job = loopworm.start("run", "a.toml", ranks=3)
    job.send_signal(signal.SIGUSR1)              # or job.kill_all(), os.kill(job.ranks()[1], ...)
    job.finish(expect=75)
"""  # fmt: skip

import subprocess
from pathlib import Path

import pytest

from launcher import Launcher


@pytest.fixture
def loopworm(tmp_path):
    """Runs the program in the test's tmp_path."""
    with Launcher(tmp_path) as launcher:
        yield launcher


@pytest.fixture(scope="module")
def module_loopworm(tmp_path_factory):
    """The same for results that a module's tests share; they land in its `.directory`."""
    with Launcher(tmp_path_factory.mktemp("module")) as launcher:
        yield launcher


@pytest.fixture(scope="session")
def preload(tmp_path_factory):
    """preload("mock_site", "no_locks") is the environment that loads those C files."""
    directory = tmp_path_factory.mktemp("preload")

    def library(name):
        target, source = directory / f"{name}.so", Path(__file__).with_name(f"{name}.c")
        if not target.exists():
            subprocess.run(["cc", "-shared", "-fPIC", "-o", target, source, "-ldl"], check=True)
        return str(target)

    return lambda *names: {"LD_PRELOAD": ":".join(map(library, names))}
