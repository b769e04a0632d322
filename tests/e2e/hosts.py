"""Test hosts: network namespaces on one bridge, with no route to anywhere else.

They live in process and mount namespaces of their own, whose first process ends with its standard
input. So no daemon, mount or link outlives the tests, even if these are killed.
"""

import os
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from program import MPIRUN_ENVIRONMENT, TIMEOUT_SECONDS, Outcome, Word

SUBNET = "192.0.2"  # reserved for examples
SEARCH_PATH = os.environ["PATH"] + ":/usr/sbin:/sbin"
ISOLATE = ["unshare", "--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]

BUILD_NETWORK = f"""
mount -t tmpfs tmpfs /run
mount --bind hosts /etc/hosts
mount --bind nsswitch.conf /etc/nsswitch.conf
ip link add name switch up type bridge
number=0
for host; do
    number=$((number + 1))
    ip netns add $host
    ip link add name $host up master switch type veth peer name eth0 netns $host
    ip -netns $host address add {SUBNET}.$number/24 dev eth0
    ip -netns $host link set eth0 up
    ip -netns $host link set lo up
done
echo ready
read -r _
"""

# Runs a command on a host, as ssh would. Hosts share files, but no memory.
ENTER_HOST = """#!/bin/sh
exec ip netns exec "$1" unshare --uts --ipc sh -ec '
    hostname "$0"
    mount -t tmpfs tmpfs /dev/shm
    exec "$@"' "$@"
"""


def require(*programs: str) -> None:
    missing = [name for name in programs if not shutil.which(name, path=SEARCH_PATH)]
    if missing:
        pytest.skip(f"not installed: {', '.join(missing)}; see scripts/setup cluster")


@dataclass
class Network:
    folder: Path
    holder: int
    environment: dict[str, str]

    def command(self, host: str, words: Sequence[Word], cwd: Path | None = None) -> list[str]:
        spaces = f"/proc/{self.holder}/ns"
        enter = ["nsenter", f"--net={spaces}/net", f"--mount={spaces}/mnt"]
        enter += [f"--pid={spaces}/pid_for_children", "env", f"--chdir={cwd or self.folder}"]
        return [*enter, str(self.folder / "enter"), host, *map(str, words)]

    def attempt(self, host: str, *words: Word, cwd: Path | None = None) -> Outcome:
        return subprocess.run(
            self.command(host, words, cwd),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            env=self.environment,
            timeout=TIMEOUT_SECONDS,
        )

    def run(self, host: str, *words: Word, cwd: Path | None = None) -> str:
        outcome = self.attempt(host, *words, cwd=cwd)
        assert outcome.returncode == 0, outcome.stderr
        return outcome.stdout


def write_script(path: Path, text: str) -> Path:
    path.write_text(text)
    path.chmod(0o755)
    return path


@contextmanager
def private_network(folder: Path, hosts: Sequence[str]) -> Iterator[Network]:
    require("unshare", "nsenter", "ip")
    probe = subprocess.run([*ISOLATE, "true"], capture_output=True, text=True)
    if probe.returncode != 0:
        pytest.skip(f"no right to make namespaces: {probe.stderr.strip()}")

    names = [f"{SUBNET}.{number} {host}\n" for number, host in enumerate(hosts, 1)]
    (folder / "hosts").write_text("".join(["127.0.0.1 localhost\n", *names]))
    (folder / "nsswitch.conf").write_text("passwd: files\ngroup: files\nhosts: files\n")
    write_script(folder / "enter", ENTER_HOST)
    # The tests may themselves run in a job, whose settings must not reach these hosts.
    foreign = ("SLURM", "SBATCH_", "SRUN_", "SQUEUE_", "SCANCEL_", "SINFO_", "PMI", "OMPI_")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(foreign)}
    environment |= MPIRUN_ENVIRONMENT | {"PATH": SEARCH_PATH}

    with subprocess.Popen(
        [*ISOLATE, "bash", "-ec", BUILD_NETWORK, "network", *hosts],
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=environment,
    ) as holder:
        assert holder.stdout.readline() == "ready\n", "the test hosts could not be set up"
        yield Network(folder, holder.pid, environment)
