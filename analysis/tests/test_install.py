"""The wheel holds the whole package, and works away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from made_up import Model, only, rows, write_csv

PACKAGE = Path(__file__).parents[1]


def test_the_wheel_is_complete(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(PACKAGE / "src", source / "src", ignore=shutil.ignore_patterns("*.egg-info"))
    shutil.copy(PACKAGE / "pyproject.toml", source)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    shutil.rmtree(source)

    def files(root):
        found = (root / "loopworm").rglob("*.*")
        return {path.relative_to(root) for path in found if path.suffix != ".pyc"}

    assert files(site) == files(PACKAGE / "src")
    (scripts,) = site.glob("*.dist-info/entry_points.txt")
    assert "loopworm-analyze = loopworm._cli:main" in scripts.read_text()
    write_csv(tmp_path / "merged.csv", only(rows(Model(), 1, (8, 16, 32, 64)), "R", "dR_dx"))
    done = subprocess.run(
        [sys.executable, "-m", "loopworm", "merged.csv", "--no-figures"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "x_c" in done.stdout
    assert (tmp_path / "report/report.html").exists()
