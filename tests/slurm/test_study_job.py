"""jobs/study.sbatch on a real SLURM."""

import json
import shutil
import sys

import pytest

from launcher import PROGRAM, REPOSITORY, wait_until


@pytest.mark.long
def test_a_warned_study_requeues_itself_and_finds_x_c(slurm, tmp_path):
    study, log = shutil.which("loopworm-study", path=f"{sys.prefix}/bin"), tmp_path / "job.log"
    assert study, "loopworm-study is not beside this Python; run tests/run.sh slurm"
    command = ["sbatch", "--parsable", "-p", "main", "-N2", "--ntasks-per-node=1"]
    command += [f"--output={log}", REPOSITORY / "jobs/study.sbatch", "-o", "my study"]
    command += ["--lattice=honeycomb", "--n=0", "--target=3e-4", "--budget=1m", "--no-figures"]
    job = slurm(*command, env={"LOOPWORM": PROGRAM, "LOOPWORM_STUDY": study}, cwd=tmp_path).strip()

    directory = tmp_path / "my study"
    wait_until(lambda: any(directory.glob("study.store/part-*")), "the first round", 180)
    slurm("scancel", "--batch", "--signal=USR1", job)
    slurm.wait_for(job, lambda fields: fields["JobState"] not in ("RUNNING", "COMPLETING"))
    slurm.release(job)
    fields = slurm.wait_for_end(job)

    assert (fields["JobState"], fields["Restarts"]) == ("COMPLETED", "1"), log.read_text()
    assert "--time-limit 0:14" in log.read_text()  # The job has 14,400 seconds.
    assert "on 2 ranks" in (directory / "study.log").read_text()
    (record,) = json.loads((directory / "study.json").read_text())
    assert record["status"] == "reached"
    assert abs(record["x_c"] - (2 + 2**0.5) ** -0.5) < 4 * record["x_c_error"]
