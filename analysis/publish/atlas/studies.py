"""`python -m publish.atlas.studies`, from analysis/: runs the studies that the atlas still lacks.

Each has one core, so start the command once for each core: they share out the studies. A finished
one joins data/atlas/, and the same command continues an unfinished one.
"""

import argparse
import shutil
import sys
import time
import warnings
from pathlib import Path

import loopworm as lw
from publish.atlas.compact import compact
from publish.atlas.plan import REPEATS, STUDIES, Study

ROOT = Path(__file__).resolve().parents[3]
RECORDED = ROOT / "analysis/data/atlas"
REHEARSED = ROOT / "build/atlas-rehearsal"


def run(study: Study, work: Path, data: Path, seconds: float | None) -> None:
    found = lw.study(
        study.n,
        **study.keywords,
        budget=study.budget,
        seed=study.seed,
        directory=work,
        launcher="",
        time_limit=seconds and f"{seconds:.0f}s",
        figures=False,
    )
    if found.finished:
        data.mkdir(parents=True, exist_ok=True)
        for name in ("campaign.toml", "study.json"):
            shutil.copy(work / name, data)
        compact(work / "merged.h5", data / "merged.h5")  # Last, since it marks the study as done.
    print(study.name, found, sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m publish.atlas.studies")
    parser.add_argument("names", nargs="*", metavar="STUDY", help="by default all, in their order")
    parser.add_argument("--rehearsal", action="store_true", help=f"brief ones, into {REHEARSED}")
    parser.add_argument("--minutes", type=float, help="start no study that would end later")
    given = parser.parse_args()
    planned = (*STUDIES, *REPEATS.values())
    studies = {study.name: study.rehearsed() if given.rehearsal else study for study in planned}
    if unknown := set(given.names) - set(studies):
        parser.error(f"there is no study {min(unknown)!r}; choose from {', '.join(studies)}")
    end = given.minutes and time.monotonic() + 60 * given.minutes
    data = REHEARSED if given.rehearsal else RECORDED
    work = ROOT / "build/studies" / data.name
    warnings.simplefilter("ignore")
    for study in (studies[name] for name in given.names or studies):
        left = end and end - time.monotonic()
        if (data / study.name / "merged.h5").exists() or (left and left < 1.05 * study.budget + 5):
            continue
        try:
            run(study, work / study.name, data / study.name, left)
        except RuntimeError as error:
            if "another study is running" not in str(error):
                sys.exit(f"{study.name}: {error}")


if __name__ == "__main__":
    main()
