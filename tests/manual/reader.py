"""Someone who follows the manual: one shell and one Python, in an environment with nothing set."""

import contextlib
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from exceptions import OWN_FILES
from launcher import wait_until
from shortening import shortened_campaign, shortened_command, shortened_python

#: What a login gives: the language, a site's modules, and the way to a package index.
_INHERITED = re.compile(
    r"USER|LOGNAME|LANG|LC_\w+|LD_LIBRARY_PATH|CMAKE_PREFIX_PATH|SPACK_ENV|LOOPWORM_NO_INSTALL"
    r"|PIP_\w+|SSL_CERT_\w+|REQUESTS_CA_BUNDLE|(?i:\w+_proxy)"
)
#: The README tells root to set these for a `mpirun` of its own.
_AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
_SUBMITS = re.compile(r"\b(sbatch|squeue|salloc|srun|submit-array\.sh) ")
_INTERPRETER = """
import json, os, sys
names, replies = {}, os.fdopen(os.dup(1), "w")
os.dup2(2, 1)
for line in sys.stdin:
    exec(json.loads(line), names)
    print("done", file=replies, flush=True)
"""
#: The refit of the atlas takes five core-minutes, and shares its core with the other suites.
TIMEOUT = 3600


def login_environment(home):
    folders = os.environ["PATH"].split(os.pathsep)
    ours = {one for one in folders if any(Path(one).glob("loopworm*"))}
    inherited = {name: value for name, value in os.environ.items() if _INHERITED.fullmatch(name)}
    return inherited | {
        "HOME": str(home),
        "PATH": os.pathsep.join(one for one in folders if one not in ours),
    }


class Reader:
    """Starts in `directory`, whose parent is the home. `cluster()` gives SLURM when needed."""

    def __init__(self, directory, cluster=None):
        self.directory, self._cluster = directory, cluster
        # Other tests run MPI at the same time, and the path of a socket must be short.
        self._scratch = Path(tempfile.mkdtemp(prefix="reader-"))
        self.environment = login_environment(directory.parent) | {"TMPDIR": str(self._scratch)}
        self._python = None

    def follow(self, step):
        """Does what the step says, on a small budget, and returns what it prints."""
        if step.kind == "file":
            name = step.text.split()[1]
            (self.directory / name).write_text(shortened_campaign(step.text))
            return ""
        for name in set(re.findall(r"(?<![\w/.-])[\w.-]+", step.text)) & set(OWN_FILES):
            if not (self.directory / name).exists():
                (self.directory / name).write_text(OWN_FILES[name])
        if step.kind == "python":
            return self._run_python(shortened_python(step.text))

        command = shortened_command(step.text)
        output = self.run(f"({command})" if step.kind == "inline" else command)
        if "--gtest_list_tests" in command:
            assert re.search(r"(?m)^  \w", output), f"`{step.text}` selects no test"
        return output

    def run(self, command):
        """The directory and the variables that a command leaves hold for the next."""
        extra = dict(_AS_ROOT) if os.geteuid() == 0 and re.match(r"\(?mpirun ", command) else {}
        if slurm := _SUBMITS.search(command) and "--help" not in command and self._cluster():
            site = ("SLURM_CONF", "OMPI_MCA_", "PRTE_MCA_")
            extra |= {k: v for k, v in slurm.environment.items() if k.startswith(site)}
            earlier = _jobs(slurm)

        state, log = self._scratch / "variables", self._scratch / "output"
        script = f"trap 'env -0 > {shlex.quote(str(state))}' EXIT\nset -ae -o pipefail\n{command}"
        with log.open("wb") as file:
            shell = self._start(["bash", "-c", script], extra, stdout=file, stderr=file)
            try:
                code = shell.wait(TIMEOUT)
            finally:
                _end(shell)
        output = log.read_text(errors="replace")
        allowed = {0, *map(int, re.findall(r"# exit (\d+)", command))}
        assert code in allowed, f"`{command}` exited {code}:\n{output[-3000:]}"

        variables = dict(entry.split("=", 1) for entry in state.read_text().split("\0")[:-1])
        self.directory = Path(variables["PWD"])
        self.environment = {k: v for k, v in variables.items() if k not in {*extra, "SHLVL"}}
        if slurm:
            wait_until(lambda: not slurm("squeue", "-h"), "the jobs to end", TIMEOUT, 0.25)
            for job in _jobs(slurm) - earlier:
                fields = slurm.job(job)
                assert fields["JobState"] == "COMPLETED", Path(fields["StdOut"]).read_text()
        return output

    def _run_python(self, code):
        log = self._scratch / "python"
        if not self._python:
            with log.open("wb") as file:
                pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": file}
                self._python = self._start(["python", "-c", _INTERPRETER], text=True, **pipes)
        print(json.dumps(code), file=self._python.stdin, flush=True)
        assert self._python.stdout.readline(), log.read_text(errors="replace")[-3000:]
        return ""

    def _start(self, command, extra=None, **options):
        return subprocess.Popen(
            command,
            cwd=self.directory,
            env=self.environment | (extra or {}),
            preexec_fn=os.setpgrp,
            **{"stdin": subprocess.DEVNULL} | options,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self._python:
            with self._python:
                _end(self._python)
        shutil.rmtree(self._scratch, ignore_errors=True)


def _end(process):
    if process.poll() is None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.wait()


def _jobs(slurm):
    return set(slurm("squeue", "-h", "--states=all", "--format=%A").split())
