"""A real SLURM cluster of two nodes on this machine: loopback only, all files in one folder."""

import contextlib
import getpass
import ipaddress
import os
import pty
import re
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from launcher import mpi_environment, wait_until

NODES = ("node1", "node2")
ENDED = {"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT"}


class Unavailable(Exception):
    """This machine, or this user, cannot run the daemons."""


def free_ports(address, count):
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server((address, 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in sockets]


def own_loopback_address():
    """SLURM binds to whatever the host's name resolves to."""
    try:
        address = socket.gethostbyname(socket.gethostname())
    except OSError as error:
        raise Unavailable(f"this host's name does not resolve: {error}") from error
    if not ipaddress.ip_address(address).is_loopback:
        raise Unavailable(f"the daemons would listen on {address}, which is not loopback")
    return address


class PrivateSlurm:
    def __init__(self):
        # Not pytest's tmp_path: the path of a Unix socket is short, and munged wants it public.
        self.directory = Path(tempfile.mkdtemp(prefix="slurm-", dir="/tmp"))
        self.directory.chmod(0o755)
        self.daemons = []
        self.environment = mpi_environment(self.directory) | {
            "SLURM_CONF": str(self.directory / "slurm.conf"),
            "PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin",
            # Both nodes have one host name, which would confuse shared memory.
            "OMPI_MCA_btl": "self,tcp",
            "OMPI_MCA_btl_tcp_if_include": "lo",
        }

    def start(self):
        for program in ("munged", "slurmctld", "slurmd", "sbatch"):
            if not shutil.which(program, path=self.environment["PATH"]):
                raise Unavailable(f"{program} is not installed")
        self._write_configuration(own_loopback_address())
        key = self.directory / "munge.key"
        key.touch(0o600)
        key.write_bytes(os.urandom(128))
        files = [f"--{kind}-file={self.directory}/munge.{kind}" for kind in ("key", "pid", "seed")]
        self._spawn("munged", "--foreground", f"--socket={self.directory}/munge.socket", *files)
        self._await((self.directory / "munge.socket").exists, "munged")
        self._spawn("slurmctld", "-D")
        for node in NODES:
            self._spawn("slurmd", "-D", "-N", node)
        self._await(lambda: self.run("sinfo", "-hNo%t").stdout.split() == ["idle"] * 2, "the nodes")

    def stop(self):
        try:
            if len(self.daemons) == 2 + len(NODES) and self._all_alive():
                self.cancel_all()
        finally:
            for daemon in reversed(self.daemons):
                daemon.terminate()
                try:
                    daemon.wait(20)
                except subprocess.TimeoutExpired:
                    daemon.kill()
                    daemon.wait()
            shutil.rmtree(self.directory, ignore_errors=True)

    def run(self, *command, env=None, cwd=None):
        """Runs a command that talks to this cluster alone."""
        return subprocess.run(
            [str(word) for word in command],
            env=self._environment_with(env),
            cwd=cwd or self.directory,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )

    def __call__(self, *command, **options):
        """The output of a command that must succeed."""
        result = self.run(*command, **options)
        assert result.returncode == 0, f"{command}:\n{result.stdout}{result.stderr}"
        return result.stdout

    def type_at_shell(self, command, line, env=None, cwd=None):
        """Types a line at the shell that `command` opens on a terminal. Returns all that shows."""
        ours, theirs = pty.openpty()
        options = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        options |= {"env": self._environment_with(env), "cwd": cwd or self.directory}
        command = ["setsid", "--ctty", "timeout", "--foreground", "180", *command]
        with subprocess.Popen(command, **options) as shell:
            os.close(theirs)
            shown = b""
            with contextlib.suppress(OSError):  # Linux reports the end as an error.
                while chunk := os.read(ours, 4096):
                    if not shown:
                        os.write(ours, f"{line}; exit\n".encode())
                    shown += chunk
            os.close(ours)
        text = shown.decode(errors="replace")
        assert shell.returncode == 0, text
        return text

    def job(self, job):
        """The one-word fields of `scontrol show job`."""
        return dict(re.findall(r"(?<!\S)(\w+)=(\S*)", self("scontrol", "show", "job", job)))

    def wait_for(self, job, condition, timeout=180):
        def met():
            fields = self.job(job)
            return fields if condition(fields) else None

        return wait_until(met, f"job {job}", timeout, interval=0.25)

    def wait_for_end(self, job):
        return self.wait_for(job, lambda fields: fields["JobState"] in ENDED)

    def release(self, job):
        """Waits until the job has requeued itself, and lets it start again."""
        fields = self.wait_for(job, lambda fields: fields["JobState"] in ENDED | {"PENDING"})
        assert fields["JobState"] == "PENDING", fields
        # A node refuses a job in the second in which it ended that job's last launch.
        self("scontrol", "update", f"JobId={job}", "StartTime=now+2")

    def cancel_all(self):
        self.run("scancel", "--partition=main")
        wait_until(lambda: not self("squeue", "-h"), "the jobs to end", interval=0.25)

    def _environment_with(self, env):
        """None removes a variable."""
        variables = self.environment | (env or {})
        return {name: str(value) for name, value in variables.items() if value is not None}

    def _spawn(self, *command):
        with open(self.directory / "daemons.log", "ab") as log:
            self.daemons.append(
                subprocess.Popen(
                    command, env=self.environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
                )
            )

    def _all_alive(self):
        return all(daemon.poll() is None for daemon in self.daemons)

    def _await(self, condition, what):
        with contextlib.suppress(AssertionError):
            wait_until(lambda: not self._all_alive() or condition(), what, interval=0.1)
            if self._all_alive():
                return
        log = (self.directory / "daemons.log").read_text(errors="replace")
        raise Unavailable(f"{what} did not start:\n{log[-2000:]}")

    def _write_configuration(self, address):
        controller_port, *node_ports = free_ports(address, 1 + len(NODES))
        here, user = self.directory, getpass.getuser()
        settings = {
            "ClusterName": "test",
            "SlurmctldHost": f"localhost({address})",
            "SlurmctldPort": controller_port,
            "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
            "SlurmUser": user,
            "SlurmdUser": user,
            # cred_expire also holds a requeued job: here, until a test releases it.
            "AuthInfo": f"socket={here}/munge.socket,cred_expire=1800",
            "StateSaveLocation": f"{here}/state",
            "SlurmctldPidFile": f"{here}/slurmctld.pid",
            "SlurmdPidFile": f"{here}/%n.pid",
            "SlurmdSpoolDir": f"{here}/%n",
            "TmpFS": f"{here}/%n",
            "ProctrackType": "proctrack/linuxproc",
            "SelectType": "select/cons_tres",
            "SelectTypeParameters": "CR_CPU",
            "SchedulerParameters": "batch_sched_delay=0,sched_interval=1",
            "SlurmdParameters": "config_overrides",  # The nodes may claim more CPUs than exist.
            "MessageTimeout": 60,
            "MinJobAge": 3600,
            "ReturnToService": 2,
            "MailProg": "/bin/true",
        }
        lines = [f"{name}={value}" for name, value in settings.items()]
        for node, port in zip(NODES, node_ports, strict=True):
            lines.append(f"NodeName={node} NodeAddr={address} Port={port} CPUs=4 RealMemory=4000")
            (here / node).mkdir()
        # No default partition: a job whose options were not passed on is refused.
        lines.append("PartitionName=main Nodes=ALL State=UP")
        (here / "state").mkdir()
        (here / "slurm.conf").write_text("\n".join(lines) + "\n")
