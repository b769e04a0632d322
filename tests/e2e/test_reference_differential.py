"""`coreg --contrast`, `--subgroups` and `--departures` on real tumours and tissues."""

import numpy as np
from program import PROGRAM, run
from tables import read_tsv

from benchmarks.calibration.differential import Cohort, column, losses, null_splits
from benchmarks.harness.bench import Bench


def test_null_splits_of_tumours_hold_and_losses_are_found(shared, tmp_path):
    cohort = Cohort.read(Bench(PROGRAM.parent, shared, tmp_path), "tumours")
    random = np.random.default_rng(2)
    rate, _ = null_splits(cohort, random, 87, 10)
    assert 0.03 <= rate.value <= 0.07
    rate, _ = null_splits(cohort, random, 40, 10, lacking=0.4)
    assert rate.value <= 0.07
    assert np.mean(column(losses(cohort, random, 1), "p") <= 0.05) >= 0.9


def test_the_proteasome_parts_with_the_subunits_of_the_immunoproteasome(shared, out):
    core = ",".join(f"PSM{ring}{i}" for ring in "AB" for i in range(1, 8))
    matrix = shared / "data" / "coreg" / "wang2019_tissues.tsv.gz"
    options = ["--log", "--center", "--members", "partial", "--draws", 10, "--no-report"]
    run("coreg", matrix, "--group", core, *options, "--subgroups", "--departures", "--out", out)
    table = read_tsv(out / "subgroups.tsv")
    parts = [set(table[side][0].split(";")) for side in ("first", "second")]
    assert {"PSMB5", "PSMB6", "PSMB7"} in parts
    assert float(table["p"][0]) < 0.01
    listed = read_tsv(out / "departures.tsv")
    assert ("PSMB6", "spleen") in zip(listed["protein"], listed["sample"], strict=True)
