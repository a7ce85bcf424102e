import csv
import os
import subprocess
import sys
from pathlib import Path

# The matrices are tiny, so more threads only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest


@pytest.fixture(scope="session", autouse=True)
def private_mpi_scratch(tmp_path_factory):
    """Two `mpirun` that share a scratch directory can remove it under each other."""
    os.environ.update(OMPI_MCA_orte_tmpdir_base=str(tmp_path_factory.mktemp("mpi")))


@pytest.fixture(scope="session")
def program():
    """Runs $LOOPWORM, or the program of this venv's build, and returns its standard output."""
    built = Path(sys.prefix).parent / "loopworm"
    default = built if built.is_file() else Path(__file__).parents[2] / "build/loopworm"
    binary = os.environ.setdefault("LOOPWORM", str(default))
    if not os.access(binary, os.X_OK):
        pytest.fail(f"there is no program at {binary}; run tests/run.sh analysis, or set LOOPWORM")

    def run(*arguments):
        done = subprocess.run(
            [binary, *map(str, arguments)], capture_output=True, text=True, timeout=600, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def command(tmp_path, capsys):
    """Runs loopworm-analyze into tmp_path/report: its exit code, output and fits.csv."""
    from loopworm._cli import main

    def run(path, *options, figures=False):
        arguments = [str(path), "-o", str(tmp_path / "report"), *options]
        code = main(arguments if figures else [*arguments, "--no-figures"])
        printed, fits = capsys.readouterr(), {}
        if code == 0:
            with (tmp_path / "report/fits.csv").open(encoding="utf-8") as file:
                for row in csv.DictReader(file):
                    fits[float(row["n"]), row["observable"], row["parameter"]] = row
        return code, printed.out + printed.err, fits

    return run
