"""`python -m calibration made-up|together|chains`, from analysis/: the pulls in the docs."""

import argparse
import tempfile
from pathlib import Path

from calibration import pulls

parser = argparse.ArgumentParser(prog="python -m calibration")
parser.add_argument("data", choices=("made-up", "together", "chains"))
parser.add_argument("--sets", type=int, default=48, help="independent data sets")
parser.add_argument(
    "--noise", type=float, default=1e-3, help="of made-up data; 1e-3 is the paper's"
)
parser.add_argument("--shared", action="store_true", help="made-up observables share a correction")
parser.add_argument("--uneven", action="store_true", help="one has a far larger correction")
parser.add_argument(
    "--g", type=float, nargs="+", default=(1, 0.03, -0.4), help="of the models fitted together"
)
parser.add_argument("--samples", type=float, default=1e5, help="of a chain of the smallest size")
parser.add_argument(
    "--keep", type=Path, metavar="DIR", help="keep the stores here, to use them again"
)
given = parser.parse_args()

with tempfile.TemporaryDirectory() as scratch:
    folder = given.keep or Path(scratch)
    folder.mkdir(parents=True, exist_ok=True)
    if given.data == "chains":
        print(pulls.table(pulls.of_real_chains(folder, given.sets, given.samples)))
    elif given.data == "together":
        print(pulls.table(pulls.of_families(folder, given.sets, given.g, given.noise)))
    else:
        found = pulls.of_made_up_data(
            folder, given.sets, given.shared, given.uneven, noise=given.noise
        )
        print(pulls.table(found))
