"""The package finds and launches the program, however it was started itself."""

import os
import subprocess
import sys
import venv

import pytest


@pytest.mark.parametrize("place", ["build/loopworm", "build/venv/bin/loopworm"])
def test_a_study_finds_the_program_beside_its_environment(program, tmp_path, place):
    venv.create(tmp_path / "build/venv", symlinks=True)
    (tmp_path / place).symlink_to(os.environ["LOOPWORM"])
    code = "import loopworm as lw; lw.study(1, budget=3, directory='d', launcher='')"
    subprocess.run(
        [tmp_path / "build/venv/bin/python", "-c", code],
        cwd=tmp_path,
        env={"PATH": os.devnull, "PYTHONPATH": os.pathsep.join(sys.path)},
        check=True,
    )
    assert any(tmp_path.glob("d/study.store/part-*"))
