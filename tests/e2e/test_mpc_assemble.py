"""mpc assemble on simulated cases, against brute force."""

import itertools
import json
import math

import numpy as np
import pytest
from program import assert_refused, run
from scipy.special import logsumexp
from tables import assert_close, assert_same_tables, numbers, read_tsv


def subunit(name, masses, least=1, most=2, mixed=False):
    forms = [{"id": f"{name}-{i}", "mass": float(mass)} for i, mass in enumerate(masses)]
    return {
        "accession": name,
        "min_copies": least,
        "max_copies": most,
        "forms": forms,
        "mixed": mixed,
    }


def case(name, mass, subunits):
    return {"id": name, "observed_mass": mass, "complexes": [{"id": "X", "subunits": subunits}]}


def wide(name, n_subunits, n_forms):
    masses = np.random.default_rng(1).uniform(2e4, 4e4, (n_subunits, n_forms))
    return case(name, 45e3 * n_subunits, [subunit(f"S{i}", m) for i, m in enumerate(masses)])


def write(folder, cases, encoding="utf-8"):
    (folder / "cases.json").write_text(json.dumps({"cases": cases}, indent=1), encoding=encoding)
    return folder / "cases.json"


def choices(of):
    for copies in range(of["min_copies"], of["max_copies"] + 1):
        for drawn in itertools.combinations_with_replacement(of["forms"], copies):
            ids = [form["id"] for form in drawn]
            if of["mixed"] or len(set(ids)) < 2:
                label = ";".join(f"{i}:{ids.count(i)}" for i in sorted(set(ids)))
                yield sum(form["mass"] for form in drawn), label or f"{of['accession']}:0"


def test_random_cases_equal_brute_force(tmp_path):
    random = np.random.default_rng(7)

    def some_subunit(name):
        masses = random.uniform(2e3, 2e4) + random.uniform(0, 900, random.integers(2, 4))
        return subunit(name, masses, int(random.integers(2)), 7, bool(random.integers(2)))

    def some_complex(weight):
        subunits = [some_subunit(name) for name in "AB"]
        return {"id": "X", "proteoform_likelihood": weight, "subunits": subunits}

    cases = [
        {"id": f"c{i}", "observed_mass": mass, "complexes": [some_complex(0.2), some_complex(0.8)]}
        for i, mass in enumerate(random.uniform(1e3, 15e4, 40))
    ]
    run("mpc", "assemble", write(tmp_path, cases, "utf-16"), "--top", 4, "--out", tmp_path / "o")
    top, summary = read_tsv(tmp_path / "o/complexes.tsv"), read_tsv(tmp_path / "o/cases.tsv")
    for i, each in enumerate(cases):
        listed = []
        for known in each["complexes"]:
            for a, b in itertools.product(*map(choices, known["subunits"])):
                off = abs(each["observed_mass"] - a[0] - b[0])
                ln = max(-((off / 200) ** 2) / 2, math.log(1e-300))
                listed.append((-ln - math.log(known["proteoform_likelihood"]), off, a[1], b[1]))
        listed.sort()
        assert int(summary["candidates"][i]) == len(listed)
        assert top["composition"][4 * i : 4 * i + 4] == [";".join(c[2:]) for c in listed[:4]]
        rest = logsumexp([-c[0] for c in listed[1:]])
        assert_close(float(summary["ln_rest"][i]), rest, absolute=1e-8)


def test_same_for_any_ranks_and_threads(tmp_path):
    path = write(tmp_path, [wide("twenty", 20, 2), wide("fourteen", 14, 3), wide("five", 5, 2)])
    for name, threads, ranks in ("a", 1, None), ("b", 2, None), ("c", 1, 3):
        run("mpc", "assemble", path, "--threads", threads, "--out", tmp_path / name, ranks=ranks)
        assert_same_tables(tmp_path / "a", tmp_path / name)


def test_billions_of_ties_equal_the_closed_form(tmp_path):
    tied = case("tied", 3e5, [subunit(f"S{i}", [1e4, 1e4]) for i in range(20)])
    run("mpc", "assemble", write(tmp_path, [tied]), "--out", tmp_path / "o")
    total = numbers(read_tsv(tmp_path / "o/cases.tsv")["ln_marginal"])
    assert_close(total, [math.log(math.comb(20, 10) * 2**20)], absolute=1e-9)


def test_one_case_past_the_limit_leaves_the_rest(tmp_path):
    mixed = [subunit("PK", 58e3 + 7 * np.arange(13) ** 2, most=50, mixed=True)]
    cases = [wide("huge", 40, 3), case("far", 1e3, [subunit("A", [5e3])]), case("pk", 232e3, mixed)]
    said = run("mpc", "assemble", write(tmp_path, cases), "--out", tmp_path / "o").stderr
    assert "3 sigma off in 1 of 3 cases ('far')" in said
    assert "1 of 3 cases are not scored" in said
    assert "not scored: complex 'X'" in read_tsv(tmp_path / "o/cases.tsv")["note"][0]
    assert read_tsv(tmp_path / "o/complexes.tsv")["composition"][2] == "PK-0:4"


@pytest.mark.parametrize(
    ("content", "mentions"),
    [
        ([wide("huge", 40, 3)], ["case 'huge'", "complex 'X'", "limit"]),
        ([case("c", 1e4, [subunit("A", [-5])])], ["case 'c'", "form 'A-0'", "possible mass"]),
        ([case("c", "1", [])], ["case 'c'", "'observed_mass' must be a number"]),
        ([case("c", 1e4, [subunit("A", [5], 3, 2)])], ["subunit 'A'", "'min_copies'"]),
        ('{"cases":\n[{"id": "c', ["line 2", "cut off"]),
        ("[" * 1000, ["deeper"]),
    ],
)
def test_bad_input_is_named(tmp_path, content, mentions):
    path = write(tmp_path, content)
    if isinstance(content, str):
        path.write_text(content)
    assert_refused("mpc", "assemble", path, out=tmp_path / "o", mentions=mentions)
