"""A model, not a measurement: a job's time on many ranks, from the costs that run.json records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil, log2
from typing import Any

from benchmarks.harness.growth import Costs

# Assumed, as are disks that keep up with the processors.
LAUNCH_SECONDS = 5.0
# Rank 0's time for a request without its bytes, and the time for a message to be noticed.
REQUEST_SECONDS, POLL_SECONDS = 50e-6, 1e-3
CHECKPOINT_INTERVAL = 60

COUNTS = ("rounds", "tasks", "local_rounds", "local_tasks")
BYTES = ("shared_bytes", "feed_bytes", "result_bytes")
WORK = ("serial", "local", "background", "tasks", "feeding", "combining", "meanwhile")
TIMES = (*WORK, "longest_tasks", "adding", "gathering", "fetching")
COSTS = (
    *COUNTS,
    *BYTES,
    *(f"{key}_seconds" for key in TIMES),
    *("sum_bytes", "whole_sum_bytes", "fetched_bytes", "is_beside_background"),
)

UNRECORDED = "start and exit"
# These begin together, on two threads. The record has the second where it ends.
EARLY_TEXT, EARLY_STORE = "early tables", "early results.h5"

Stage = Mapping[str, float]


@dataclass(frozen=True)
class Network:
    """Bytes in a second. Those of 10 Gbit/s are assumed, unless they have been measured."""

    with_rank_zero: float = 1.25e9
    # Large broadcasts are pipelined, and take about twice one transfer.
    to_all_ranks: float = 1.25e9 / 2
    up_one_level: float = 1.25e9


@dataclass(frozen=True)
class Cluster:
    ranks: int
    threads: int
    network: Network = Network()

    @property
    def cores(self) -> int:
        return self.ranks * self.threads


@dataclass(frozen=True)
class Part:
    """A stretch of the job's wall time."""

    stage: str
    cause: str
    seconds: float


def tree_levels(ranks: int) -> int:
    """Of the tree in which sums are added up. Rank 0 takes in one sum at each."""
    return ceil(log2(ranks))


def costs_of(record: Mapping[str, Any], rank_zero_seconds: float) -> Costs:
    """`record` is a run.json of several ranks. What rank 0 does once that is made, such as freeing
    memory, shows only in the processor time of its whole process."""
    others, levels = record["ranks"] - 1, tree_levels(record["ranks"])
    costs = {}
    for stage in record["stages"]:
        own = {key: stage.get(key, 0) for key in (*COUNTS, *BYTES)}
        own |= {f"{key}_seconds": stage["processor_seconds"].get(key, 0) for key in TIMES}
        own["is_beside_background"] = float(stage.get("beside_background", 0))
        # For each sum that reaches rank 0; and as if every task ran on another rank.
        own["sum_bytes"] = stage.get("gathered_bytes", 0) / levels
        own["whole_sum_bytes"] = stage.get("sum_bytes", 0)
        own["gathering_seconds"] /= levels
        own["fetched_bytes"] = stage.get("fetched_bytes", 0) * record["ranks"] / others
        own["fetching_seconds"] *= record["ranks"] / others
        costs[stage["name"]] = own
    if EARLY_STORE in costs:
        both = [costs[name]["background_seconds"] for name in (EARLY_TEXT, EARLY_STORE)]
        costs[EARLY_TEXT]["background_seconds"] = max(both)
        costs[EARLY_STORE]["background_seconds"] = 0
    recorded = sum(stage["processor_seconds"].get("rank_zero", 0) for stage in record["stages"])
    rest = {"serial_seconds": max(0, rank_zero_seconds - recorded)}
    return costs | {UNRECORDED: dict.fromkeys(COSTS, 0.0) | rest}


def work_seconds(costs: Costs) -> float:
    """What one core would need."""
    return sum(stage[f"{key}_seconds"] for stage in costs.values() for key in WORK)


def count_requests(stage: Stage, cluster: Cluster) -> float:
    """The runtime's own rule: a batch lasts 2 ms for each thread of the job, within limits. At both
    ends of a round they are short, and go to the other ranks in bundles."""
    cores, parts = cluster.cores, min(max(1, cluster.threads // 2), 16)
    by_time = stage["tasks_seconds"] / min(max(0.02, 0.002 * cores), 5)
    by_size = max(stage["feed_bytes"], stage["result_bytes"]) / (2 << 20)
    usual = max(by_time, by_size) + 2 * cores
    short = max(0, min(stage["tasks"] - usual, 20 * cores * stage["rounds"]))
    for_each_short = (1 + (cluster.ranks - 1) / parts) / cluster.ranks
    return min(stage["tasks"], usual + short * for_each_short)


def spread_seconds(stage: Stage, cluster: Cluster) -> dict[str, float]:
    """Whatever goes on side by side takes as long as its slowest strand."""
    cores, others, rounds = cluster.cores, cluster.ranks - 1, stage["rounds"]
    tasks = max(stage["tasks"], rounds)
    mean = stage["tasks_seconds"] / tasks
    longest = min(max(mean, stage["longest_tasks_seconds"] / rounds), mean * tasks / rounds)
    waves = ceil(tasks / rounds / cores)
    rounds_of_tasks = rounds * ((waves - 1) * mean + longest)
    moved = stage["feed_bytes"] + stage["result_bytes"] + stage["fetched_bytes"]
    network, adding = cluster.network, stage["gathering_seconds"]
    one_sum = stage["sum_bytes"] / network.with_rank_zero + adding
    # Packing a sum for the next level is taken to cost as much as adding one.
    one_level = stage["sum_bytes"] / network.up_one_level + 2 * adding
    one_level += rounds * POLL_SECONDS * (one_sum > 0)
    passing = stage["feeding_seconds"] + stage["combining_seconds"]
    passing += moved * others / cluster.ranks / network.with_rank_zero
    coordinating = (
        passing
        + count_requests(stage, cluster) * REQUEST_SECONDS
        + rounds_of_tasks / CHECKPOINT_INTERVAL * others * one_sum / rounds
    )
    beside = coordinating + stage["meanwhile_seconds"] + stage["fetching_seconds"]
    strands = {
        # The first wave of tasks waits for its feeds, and the last one's results follow it.
        "tasks": rounds_of_tasks + beside / cores + passing / waves,
        "rank 0 feeding and combining": coordinating,
        "rank 0's work meanwhile": stage["meanwhile_seconds"],
        "rank 0 answering fetches": stage["fetching_seconds"] / cluster.threads,
        "each rank adding to its sum": stage["adding_seconds"] / cluster.ranks,
    }
    slowest = max(strands, key=lambda cause: strands[cause])
    evenly = stage["tasks_seconds"] / cores
    return {
        "even work": evenly,
        "waiting for the last tasks" if slowest == "tasks" else slowest: strands[slowest] - evenly,
        "broadcasts": stage["shared_bytes"] / network.to_all_ranks,
        "starting rounds": rounds * POLL_SECONDS * (2 + 2 * log2(cluster.ranks)),
        "gathering sums": tree_levels(cluster.ranks) * one_level,
    }


def timeline(costs: Costs, cluster: Cluster) -> list[Part]:
    """Without the launch. HDF5 writes one file at a time, so work in the background forms a queue.
    It must be done by the next stage that was not seen beside it."""
    parts, queued, writer = [], 0.0, ""
    for name, stage in costs.items():
        if not stage["is_beside_background"]:
            parts.append(Part(writer, "waiting for it", queued))
            queued = 0
        if stage["background_seconds"] > queued:
            writer = name
        seconds = {"serial": stage["serial_seconds"]}
        if stage["local_tasks"]:
            threads = min(cluster.threads, max(1, stage["local_tasks"] / stage["local_rounds"]))
            seconds["on rank 0's threads"] = stage["local_seconds"] / threads
        if stage["tasks"]:
            seconds |= spread_seconds(stage, cluster)
        parts += [Part(name, cause, value) for cause, value in seconds.items()]
        queued = max(0, queued + stage["background_seconds"] - sum(seconds.values()))
    return parts


def total_seconds(parts: Sequence[Part]) -> float:
    return sum(part.seconds for part in parts)


def efficiency(costs: Costs, cluster: Cluster) -> float:
    together = LAUNCH_SECONDS + total_seconds(timeline(costs, cluster))
    return work_seconds(costs) / cluster.cores / together


def losses(costs: Costs, cluster: Cluster, count: int) -> list[Part]:
    """The longest parts in which cores are idle."""
    parts = [Part("launch", "assumed", LAUNCH_SECONDS), *timeline(costs, cluster)]
    return sorted((p for p in parts if p.cause != "even work"), key=lambda p: -p.seconds)[:count]
