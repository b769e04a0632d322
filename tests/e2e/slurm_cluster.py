"""A real SLURM on test hosts: a controller and two nodes. It knows nothing of any other SLURM."""

import re
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from hosts import Network, private_network, require
from program import PROGRAM, TIMEOUT_SECONDS, Word

HEAD, NODES = "head", ["node1", "node2"]
ENDED = {"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "NODE_FAIL"}

# The nodes claim more than the machine has, so that the scripts' own requests fit.
CONFIGURATION = """
ClusterName=test
SlurmctldHost={head}
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/%n
TmpFS={folder}/%n
SlurmdLogFile={folder}/%n-steps.log
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd-%n.pid
SlurmdParameters=config_overrides
MessageTimeout=60
MinJobAge=3600
SchedulerType=sched/builtin
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
NodeName={nodes} CPUs=64 RealMemory=256000
PartitionName=all Nodes=ALL Default=YES DefMemPerCPU=100
"""


@dataclass
class Slurm:
    network: Network

    def run(self, *words: Word, cwd: Path | None = None) -> str:
        return self.network.run(HEAD, *words, cwd=cwd)

    def submit(self, *words: Word, cwd: Path) -> str:
        return self.run("sbatch", "--parsable", *words, cwd=cwd).strip()

    def show(self, job: str, field: str) -> list[str]:
        """A field of the job, or of each task of an array."""
        values = re.findall(rf"\b{field}=(\S+)", self.run("scontrol", "show", "job", job))
        assert values, f"job {job} has no {field}"
        return values

    def wait_until(self, is_reached: Callable[[], object], what: str, pause: float = 0.3) -> None:
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not is_reached():
            if time.monotonic() > deadline:
                logs = [log.read_text()[-3000:] for log in self.network.folder.glob("*.log")]
                pytest.fail("\n".join([f"waited in vain for {what}", *logs]))
            time.sleep(pause)

    def finish(self, job: str) -> set[str]:
        """Waits for the job to end, and gives the states of its tasks."""
        hurried = {"0"}

        def has_ended() -> bool:
            states = set(self.show(job, "JobState"))
            # A requeued job would wait two minutes, but need only start in a later second.
            if states == {"PENDING"} and (restarts := self.show(job, "Restarts")[0]) not in hurried:
                hurried.add(restarts)
                self.run("scontrol", "update", f"JobId={job}", "StartTime=now+2")
            return states <= ENDED

        self.wait_until(has_ended, f"the end of job {job}")
        return set(self.show(job, "JobState"))


@contextmanager
def private_slurm(folder: Path) -> Iterator[Slurm]:
    require("slurmctld", "slurmd", "sbatch", "srun", "scontrol", "scancel", "sinfo")
    configuration = folder / "slurm.conf"
    configuration.write_text(CONFIGURATION.format(head=HEAD, nodes=",".join(NODES), folder=folder))
    (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")  # v2 would call on systemd
    for name in "state", *NODES:
        (folder / name).mkdir()

    daemons = []
    try:
        with private_network(folder, [HEAD, *NODES]) as network:
            network.environment |= {"SLURM_CONF": str(configuration), "PLEXOME": str(PROGRAM)}
            for host in HEAD, *NODES:
                command = network.command(host, ["slurmctld" if host == HEAD else "slurmd", "-D"])
                with (folder / f"{host}.log").open("w") as log:
                    daemons.append(
                        subprocess.Popen(command, stdout=log, stderr=log, env=network.environment)
                    )
            slurm = Slurm(network)

            def nodes_are_idle() -> bool:
                assert all(daemon.poll() is None for daemon in daemons), f"see the logs in {folder}"
                states = network.attempt(HEAD, "sinfo", "--noheader", "--Node", "--format=%t")
                return states.stdout.split() == ["idle"] * len(NODES)

            slurm.wait_until(nodes_are_idle, "the nodes")
            yield slurm
    finally:
        for daemon in daemons:  # they end with the network
            daemon.wait()
