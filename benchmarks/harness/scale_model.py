"""A model, not a measurement: efficiency on many ranks, from the costs that a small run records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import log2

# Assumed for a cluster: launching, and a network of 10 Gbit/s.
LAUNCH_SECONDS, NETWORK_BYTES_PER_SECOND = 5.0, 1.25e9
WORK_PER_RANK = 600.0

Stage = Mapping[str, float]


@dataclass(frozen=True)
class Growth:
    """How a stage's costs grow with the whole job's work, as exponents."""

    work: float = 1
    tasks: float = 1  # and with them the bytes that rank 0 moves, combines and saves
    rounds: float = 0
    shared: float = 0


FIXED = Growth(work=0, tasks=0)


def stage_seconds(stage: Stage, growth: Growth, scale: float, ranks: int) -> float:
    """`stage` is from run.json, of two ranks with one thread each."""
    if "tasks" not in stage:
        return float(stage["seconds"] * scale**growth.work)
    work = stage["task_seconds"] * scale**growth.work
    more_tasks, more_rounds = scale**growth.tasks, scale**growth.rounds
    n_tasks, n_rounds = stage["tasks"] * more_tasks, stage["rounds"] * more_rounds
    mean_task = work / n_tasks
    # The runtime's own rule: a batch lasts 2 ms for each thread of the job, within limits.
    n_requests = min(n_tasks, work / min(max(0.02, 0.002 * ranks), 5) + 20 * ranks * n_rounds)
    per_byte = stage["combining_seconds"]
    moving = stage["moved_bytes"] / NETWORK_BYTES_PER_SECOND
    coordinator = n_requests * request_seconds([stage]) + (per_byte + moving) * more_tasks
    # Large broadcasts are pipelined, and take about twice one transfer.
    shared = stage["shared_bytes"] * scale**growth.shared
    sharing = 2 * shared / NETWORK_BYTES_PER_SECOND + n_rounds * 0.002 * log2(ranks)
    return float(sharing + max((work + coordinator) / ranks, coordinator) + n_rounds * mean_task)


def request_seconds(stages: Sequence[Stage]) -> float:
    """Rank 0's time for a request, apart from its results. All is put down to the half that came
    from the other rank."""
    own = sum(s["coordinator_seconds"] - s["combining_seconds"] for s in stages)
    return own / max(sum(s["requests"] for s in stages) / 2, 1)


def efficiency(stages: Mapping[str, Stage], growth: Mapping[str, Growth], ranks: int) -> float:
    """For the same kind of job, enlarged until each rank has ten minutes of work. Stages that
    `growth` does not name grow as its "other"."""
    rules = {name: growth.get(name, growth["other"]) for name in stages}
    fastest = max(rule.work for rule in rules.values())
    work = sum(s.get("task_seconds", 0) for n, s in stages.items() if rules[n].work == fastest)
    scale = ranks * WORK_PER_RANK / work
    alone = sum(
        s.get("task_seconds", s["seconds"]) * scale ** rules[n].work for n, s in stages.items()
    )
    together = sum(stage_seconds(s, rules[n], scale, ranks) for n, s in stages.items())
    return float(alone / ranks / (LAUNCH_SECONDS + together))
