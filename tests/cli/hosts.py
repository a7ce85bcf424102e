"""Hosts on one machine: namespaces with their own names and network, and no way out of it.

They live in a user namespace, so that no privilege is needed, and vanish with their processes.
"""

import contextlib
import os
import shlex
import shutil
import signal
import subprocess

from launcher import Job, wait_until


class Unavailable(Exception):
    """This machine, or this user, cannot make the namespaces."""


class Hosts:
    """Host 0 holds the bridge that the others are plugged into. All share the files."""

    def __init__(self, directory, count):
        self.directory = directory
        self.names = [f"host{i}" for i in range(count)]
        self._holders = []
        self._path = f"{os.environ['PATH']}:/usr/sbin:/sbin"

    def start(self):
        for program in ("unshare", "nsenter", "ip"):
            if not shutil.which(program, path=self._path):
                raise Unavailable(f"{program} is not installed")
        table = [f"{self._address(i)} {name}\n" for i, name in enumerate(self.names)]
        (self.directory / "hosts").write_text("".join(["127.0.0.1 localhost\n", *table]))
        (self.directory / "nsswitch.conf").write_text("passwd: files\nhosts: files\n")
        for i, name in enumerate(self.names):
            self._hold(self.enter(0) if i else [], ["--map-root-user", "--mount"] if i == 0 else [])
            self.run(i, f"hostname {name} && ip link set lo up")
            if i == 0:
                self.run(0, "mount --bind hosts /etc/hosts")
                self.run(0, "mount --bind nsswitch.conf /etc/nsswitch.conf")
                self.run(0, "ip link add eth0 type bridge")
            else:
                peer = f"peer name eth0 netns {self._holders[i].pid}"
                self.run(0, f"ip link add port{i} type veth {peer}")
                self.run(0, f"ip link set port{i} master eth0 up")
            self.run(i, f"ip address add {self._address(i)}/24 dev eth0 && ip link set eth0 up")

        cases = [
            f"{name}) enter={shlex.quote(shlex.join(self._enter_network(i)))} ;;"
            for i, name in enumerate(self.names)
        ]
        agent = self.directory / "agent"
        agent.write_text(
            f'#!/bin/sh\ncase $1 in {" ".join(cases)} esac\nshift\nexec $enter sh -c "$*"\n'
        )
        agent.chmod(0o755)
        (self.directory / "hostfile").write_text(
            "".join(f"{name} slots=1\n" for name in self.names)
        )

    def launch_options(self, env=None):
        """For a Launcher: mpirun runs on host 0, and puts one rank on each host."""
        settings = {
            "plm_rsh_agent": self.directory / "agent",
            "plm_rsh_no_tree_spawn": 1,
            "orte_default_hostfile": self.directory / "hostfile",
            "btl": "self,tcp",
            "btl_tcp_if_include": "eth0",
            "oob_tcp_if_include": "eth0",
        }
        variables = {f"OMPI_MCA_{name}": value for name, value in settings.items()}
        variables |= {  # Open MPI 5's spelling
            "PRTE_MCA_plm_ssh_agent": settings["plm_rsh_agent"],
            "PRTE_MCA_plm_ssh_no_tree_spawn": 1,
            "PRTE_MCA_prte_default_hostfile": settings["orte_default_hostfile"],
            "PRTE_MCA_prte_if_include": "eth0",
            "PRTE_MCA_oob_tcp_if_include": "eth0",
        }
        return {"prefix": self.enter(0), "env": variables | (env or {})}

    def enter(self, host):
        inside = ["--user", "--mount", "--preserve-credentials", "--wd=."]
        return [*self._enter_network(host), *inside]

    def run(self, host, line):
        result = subprocess.run(
            [*self.enter(host), "sh", "-c", line],
            cwd=self.directory,
            env=os.environ | {"PATH": self._path},
            capture_output=True,
            text=True,
            check=False,
        )
        if result.returncode != 0:
            raise Unavailable(f"`{line}` failed: {result.stderr}")
        return result.stdout

    def unplug(self, host):
        self.run(0, f"ip link set port{host} down")

    def processes(self, host):
        """What runs on the host, but for the process that keeps it in being."""
        holder = self._holders[host].pid
        network, found = os.readlink(f"/proc/{holder}/ns/net"), []
        for pid in map(int, filter(str.isdigit, os.listdir("/proc"))):
            with contextlib.suppress(OSError):
                if pid != holder and os.readlink(f"/proc/{pid}/ns/net") == network:
                    found.append(pid)
        return found

    def kill(self, host):
        def is_empty():
            pids = self.processes(host)
            for pid in pids:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            return not pids

        wait_until(is_empty, f"the processes of host {host} to end")

    def stop(self):
        for host, holder in enumerate(self._holders):
            self.kill(host)
            holder.close()

    def _hold(self, prefix, options):
        command = ["unshare", *options, "--net", "--uts", "sh", "-c", "echo up && exec sleep 900"]
        holder = Job([*prefix, *command], cwd=self.directory)
        wait_until(lambda: holder.output("stdout") or holder.poll() is not None, "a namespace")
        if holder.poll() is not None:
            reason = holder.output()
            holder.close()
            raise Unavailable(reason)
        self._holders.append(holder)

    def _enter_network(self, host):
        return ["nsenter", f"--target={self._holders[host].pid}", "--net", "--uts"]

    @staticmethod
    def _address(host):
        return f"10.77.0.{host + 1}"
