"""Starts the program under test, alone or under the real mpirun, and leaves no process behind."""

import contextlib
import functools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
_BUILD = (
    Path(sys.prefix).parent if Path(sys.prefix, "../loopworm").is_file() else REPOSITORY / "build"
)
PROGRAM = Path(os.environ.get("LOOPWORM", _BUILD / "loopworm")).resolve()

MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": "slot:oversubscribe",  # Open MPI 5's spelling
    # One node: looking for a network would take most of each start.
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}

# Under nohup the program would inherit a SIGHUP that is ignored. It cannot inherit a handler.
if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)


@functools.cache
def is_open_mpi_5():
    printed = subprocess.run(["mpirun", "--version"], capture_output=True, check=False).stdout
    return b"(Open MPI) 5." in printed


def mpi_environment(scratch):
    """The environment for MPI on this node, with its temporary files in `scratch`."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM_", "SBATCH_"))}
    private = {"TMPDIR": str(scratch), "OMPI_MCA_btl_vader_backing_directory": str(scratch)}
    return inherited | MPI_ENVIRONMENT | private


def wait_until(condition, what, timeout=60, interval=0.02):
    """Polls until `condition()` is true, and returns its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s for {what}"
        time.sleep(interval)
    return value


class Job(subprocess.Popen):
    """A command in a session of its own. send_signal() reaches mpirun, or the lone program.

    Open MPI gives each rank its own process group, so only the session holds a job together.
    """

    def __init__(self, command, env=None, **options):
        self.scratch = Path(tempfile.mkdtemp(prefix="loopworm-"))
        environment = mpi_environment(self.scratch) | (env or {})
        with open(self.scratch / "stdout", "wb") as out, open(self.scratch / "stderr", "wb") as err:
            super().__init__(
                [os.fspath(word) if isinstance(word, Path) else str(word) for word in command],
                env={name: str(value) for name, value in environment.items() if value is not None},
                start_new_session=True,
                **{"stdin": subprocess.DEVNULL, "stdout": out, "stderr": err} | options,
            )

    def output(self, stream="stderr"):
        """What the job has written so far."""
        return (self.scratch / stream).read_bytes().decode(errors="replace")

    def processes(self):
        """The ids of the job's living processes."""
        found = []
        for pid in filter(str.isdigit, os.listdir("/proc")):
            with contextlib.suppress(OSError):
                stat = Path("/proc", pid, "stat").read_bytes()
                state, _, _, session = stat.rpartition(b")")[2].split()[:4]
                if int(session) == self.pid and state != b"Z":
                    found.append(int(pid))
        return found

    def ranks(self):
        """Maps each rank that mpirun has started to its process id."""
        found = {}
        for pid in self.processes():
            with contextlib.suppress(OSError):
                for entry in Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"):
                    if entry.startswith(b"OMPI_COMM_WORLD_RANK="):
                        found[int(entry.partition(b"=")[2])] = pid
        return found

    def kill_all(self):
        """kill -9 of mpirun and every rank. Returns once all are gone."""
        while pids := self.processes():
            for pid in pids:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            time.sleep(0.005)
        self.wait()

    def finish(self, expect=0, timeout=120):
        """Waits, and checks the exit code unless `expect` is None. Returns a CompletedProcess."""
        try:
            self.wait(timeout)
        except subprocess.TimeoutExpired:
            self.kill_all()
            raise AssertionError(f"{self.args} ran past {timeout} s:\n{self.output()}") from None
        out, err = self.output("stdout"), self.output("stderr")
        assert expect in (None, self.returncode), (
            f"{self.args} exited {self.returncode}, not {expect}:\n{out}\n{err}"
        )
        return subprocess.CompletedProcess(self.args, self.returncode, out, err)

    def close(self):
        self.kill_all()
        shutil.rmtree(self.scratch, ignore_errors=True)


class Launcher:
    """Runs `program` in `directory`.

    ranks=N starts it under mpirun. `prefix` is a command put in front of all, such as prlimit.
    `env` adds variables (None removes one). Other options go to Popen.
    """

    def __init__(self, directory, program=PROGRAM):
        self.directory = directory
        self.program = program
        self._jobs = []

    def __call__(self, *arguments, expect=0, timeout=120, **options):
        return self.start(*arguments, **options).finish(expect, timeout)

    def start(self, *arguments, ranks=None, prefix=(), **options):
        mpirun = ["mpirun", "-n", ranks, "--bind-to", "none"] if ranks else []
        command = [*prefix, *mpirun, self.program, *arguments]
        self._jobs.append(Job(command, **{"cwd": self.directory} | options))
        return self._jobs[-1]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for job in self._jobs:
            job.close()
