"""The model of many ranks, checked against the real runtime with work that sleeps."""

import json
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.analyses.scale_cluster import LARGE_JOBS, LargeJob
from benchmarks.harness.bench import Bench, Benchmark, launcher, output_of
from benchmarks.harness.growth import Costs
from benchmarks.harness.measure import Figure
from benchmarks.harness.scale_model import (
    COSTS,
    Cluster,
    Network,
    Stage,
    timeline,
    total_seconds,
    tree_levels,
    work_seconds,
)

# The last has so many threads that batches go in bundles.
CLUSTERS = (Cluster(16, 1), Cluster(64, 1), Cluster(8, 32))
SECONDS_FOR_EACH_THREAD = 2
PROBE_ROUNDS, MEGABYTE = 4, 1 << 20
MOST_BYTES = 4e9
WHOLE_JOB = "the whole job"
OUTSIDE_THE_RUNTIME = ("serial", "on rank 0's threads", "waiting for it")


def held_bytes(stage: Stage) -> float:
    """A sum is also held on its way in, and on its way out."""
    return (stage["shared_bytes"] + 4 * stage["sum_bytes"]) / max(stage["rounds"], 1)


def size_for(bench: Bench, large: LargeJob, cluster: Cluster) -> int:
    """Large enough that no rank is idle from the start, if all ranks' copies then fit in memory."""
    size = large.small_sizes[0]
    while work_seconds(costs := large.costs(bench, size)) < cluster.cores * SECONDS_FOR_EACH_THREAD:
        if cluster.ranks * max(held_bytes(stage) for stage in costs.values()) > MOST_BYTES:
            break
        size += size // 10
    return size


def replay(bench: Bench, costs: Costs, cluster: Cluster) -> dict[str, float]:
    """The seconds of each stage's spread part, and of the whole job."""
    path = bench.scratch / "costs.json"
    path.write_text(json.dumps(costs))
    driver = bench.build / "benchmarks" / "replay"
    held = int(max(map(held_bytes, costs.values()))) + 4 * MEGABYTE
    lines = output_of(*launcher(cluster.ranks), driver, path, cluster.threads, held).splitlines()
    return {name: float(seconds) for name, seconds in (line.split("\t") for line in lines)}


def probe_of(costs: Costs, cost: str) -> Stage:
    """A few rounds of the stage that has most of these bytes, and nothing else."""
    stage = max(costs.values(), key=lambda stage: stage[cost])
    rounds = min(max(stage["rounds"], 1), PROBE_ROUNDS)
    return {"rounds": rounds, cost: max(stage[cost] / max(stage["rounds"], 1), MEGABYTE) * rounds}


def measure_network(bench: Bench, costs: Costs, ranks: int) -> Network:
    """Here all ranks copy their bytes on a few cores, which is unlike a cluster's network. So the
    model is given the rates of stages that only move bytes, in messages of the job's own size."""
    empty = dict.fromkeys(COSTS, 0.0) | {"rounds": 1, "tasks": 1}
    probes = {
        "nothing": empty,
        "result_bytes": empty | {"tasks": 4 * ranks, "result_bytes": 4 * ranks * MEGABYTE},
        "shared_bytes": {**empty, **probe_of(costs, "shared_bytes")},
        "sum_bytes": {**empty, **probe_of(costs, "sum_bytes")},
    }
    probes["sum_bytes"]["tasks"] = probes["sum_bytes"]["rounds"] * ranks
    seconds = replay(bench, probes, Cluster(ranks, 1))

    def rate(cost: str) -> float:
        moving = seconds[cost] - probes[cost]["rounds"] * seconds["nothing"]
        return probes[cost][cost] / max(moving, seconds[cost] / 10)

    return Network(
        with_rank_zero=rate("result_bytes"),
        to_all_ranks=rate("shared_bytes"),
        up_one_level=rate("sum_bytes") * tree_levels(ranks),
    )


def check(bench: Bench, large: LargeJob, cluster: Cluster) -> Iterator[Figure]:
    size = size_for(bench, large, cluster)
    costs = large.costs(bench, size)
    whole = timeline(costs, replace(cluster, network=measure_network(bench, costs, cluster.ranks)))
    spread = [part for part in whole if part.cause not in OUTSIDE_THE_RUNTIME]
    seen = replay(bench, costs, cluster)
    job = seen.pop(WHOLE_JOB)
    errors = {n: total_seconds([p for p in spread if p.stage == n]) - seen[n] for n in seen}
    worst = max(errors, key=lambda name: abs(errors[name]))
    for name, parts, replayed in (
        ("the job", whole, job),
        ("its spread stages", spread, sum(seen.values())),
    ):
        model = total_seconds(parts)
        yield Figure(
            f"model's error for {name}, {size:,} {large.unit} "
            f"on {cluster.ranks} ranks x {cluster.threads} sleeping threads",
            [100 * abs(model / replayed - 1)],
            "%",
            at_most=10,
            detail=f"[model {model:.2f} s, replayed {replayed:.2f} s; "
            f"{worst} {errors[worst]:+.2f} s]",
        )


def replayed(large: LargeJob) -> Benchmark:
    def benchmark(bench: Bench) -> Iterator[Figure]:
        for cluster in CLUSTERS:
            yield from check(bench, large, cluster)

    benchmark.__name__ = large.recipe.__name__
    return benchmark


BENCHMARKS = [replayed(large) for large in LARGE_JOBS]
