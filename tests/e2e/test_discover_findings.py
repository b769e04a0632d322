"""What discover says of its clusters and of known complexes, on simulated lanes."""

import numpy as np
import pytest
from browsing import HOSTILE_NAMES
from program import run
from tables import read_tsv, records, write_gmt, write_tsv
from test_detect import write_profiles

N_FRACTIONS, SIZE = 40, 6
IDS = [HOSTILE_NAMES[0], *HOSTILE_NAMES[3:], *(f"P{i}" for i in range(297))]
GROUPS = ["whole", "hidden", "part", "novel", "top", "front"]
MEMBERS = {name: IDS[SIZE * i : SIZE * (i + 1)] for i, name in enumerate(GROUPS)}
APEXES = [[10, 16, 22, 28, 1, 38], [11, 25, 17, 31, 2, 37], [30, 19, 8, 24, 13, 35]]
KNOWN = {
    "whole": MEMBERS["whole"],
    "hidden": MEMBERS["hidden"][1:],
    "sub": MEMBERS["whole"][1:],
    "large": MEMBERS["part"][:4] + IDS[100:120],
    "far": MEMBERS["novel"][:2] + IDS[120:160],
    "top": MEMBERS["top"][1:],
} | {f"random {i}": IDS[160 + 4 * i : 164 + 4 * i] for i in range(30)}
LANES = ["down", "up", "exchange"]


def simulate_lane(lane):
    """From heavy to light. Planted proteins have one band, and the others three."""
    random, at = np.random.default_rng(lane), np.arange(N_FRACTIONS)
    bands = random.uniform(4, 35, (len(IDS), 3, 1))
    bands[: SIZE * len(GROUPS)] = np.repeat(APEXES[lane], SIZE)[:, None, None]
    values = np.exp(-0.5 * ((at - bands) / 1.2) ** 2).sum(axis=1)
    return (100 * values * random.lognormal(0, 0.05, values.shape)).round(2)


VALUES = [simulate_lane(0), simulate_lane(1)[:, ::-1], simulate_lane(2)]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("findings")
    sheet = [["sample", "group", "file", "direction"]]
    for name, values, way in zip(
        LANES, VALUES, ["heavy-first", "light-first", "none"], strict=True
    ):
        sheet.append([name, "a", write_profiles(folder / f"{name}.tsv", IDS, values).name, way])
    markers = [["sample", "fraction", "mass_kda"], ["down", 1, 1000], ["down", 40, 10]]
    write_tsv(folder / "markers.tsv", [*markers, ["up", 1, 10], ["up", 40, 1000]])
    write_tsv(folder / "sheet.tsv", sheet)
    write_gmt(folder / "sets.gmt", KNOWN)
    return folder


@pytest.fixture(scope="module", params=["network", "shuffles"])
def result(study, request):
    out = study / request.param
    known = ["--sets", study / "sets.gmt", "--markers", study / "markers.tsv"]
    run("discover", study / "sheet.tsv", *known, "--method", request.param, "--out", out)
    return out


def planted_clusters(result):
    rows = records(read_tsv(result / "clusters.tsv"))
    return {
        name: next(row for row in rows if set(members) <= set(row["members"].split(";")))
        for name, members in MEMBERS.items()
    }


def test_only_a_resembling_complex_names_a_cluster(result):
    clusters = planted_clusters(result)
    said = {
        name: [clusters[name][column] for column in ("best_known", "best_known_name", "overlaps")]
        for name in ("whole", "part", "novel", "front")
    }
    assert said == {
        "whole": ["whole", "whole", "NA"],
        "part": ["large", "NA", "large"],
        "novel": ["far", "NA", "NA"],
        "front": ["NA", "NA", "NA"],
    }
    novel = records(read_tsv(result / "novel_clusters.tsv"))
    assert [name for name, row in clusters.items() if row in novel] == ["novel", "front"]
    for name in ("clusters.gmt", "proteins.tsv", "network.graphml"):
        text = (result / name).read_text()
        assert "whole" in text
        assert "far" not in text


def test_piles_and_masses_follow_each_lanes_direction(result):
    for i, (name, row) in enumerate(planted_clusters(result).items()):
        assert row["piled_at"] == (name if name in ("top", "front") else "NA")
        mass = 1000 / 100 ** ((APEXES[0][i] + APEXES[1][i]) / 2 / (N_FRACTIONS - 1))
        assert float(row["apparent_mass_kda"]) == pytest.approx(mass, rel=1e-4)


def test_hidden_members_are_proposed(result):
    rows = records(read_tsv(result / "new_members.tsv"))
    assert {(row["set"], row["protein"], row["listed_in"], row["piled_at"]) for row in rows} == {
        ("hidden", MEMBERS["hidden"][0], "NA", "NA"),
        ("top", MEMBERS["top"][0], "NA", "top"),
        ("sub", MEMBERS["whole"][0], "whole", "NA"),
    }
    assert rows[-1]["set"] == "sub"
    pairs = {
        frozenset((row["protein_a"], row["protein_b"])): float(row["probability"])
        for row in records(read_tsv(result / "pairs.tsv"))
    }
    for row in rows:
        own = [pairs[frozenset((row["protein"], member))] for member in KNOWN[row["set"]]]
        assert float(row["mean_probability"]) == pytest.approx(np.mean(own), abs=1e-3)
        assert int(row["n_links"]) == sum(p >= 0.5 for p in own)
    assert "1 protein is proposed for 1 known complex" in (result / "run.json").read_text()


def test_the_page(browser, result):
    page = browser.open(result / "report.html")
    protein = MEMBERS["hidden"][0]
    decoded = page.ask(
        "(cohort => [0, 1, 2].map(lane => cohort.profile(cohort.byId.get(arguments[0]), lane)))"
        "(new Px.Cohort(new Px.Data(JSON.parse(document.getElementById('data').textContent))))",
        protein,
    )
    expected = np.array(VALUES)[:, IDS.index(protein)]
    assert np.abs(decoded - expected / expected.max(axis=1, keepdims=True)).max() < 0.008

    page.search("partners_of", "onerror")
    page.click_row("partners_of")
    partners = {next(iter(row.values())) for row in page.rows("partners")[:5]}
    assert partners == {name for name in MEMBERS["whole"] if "onerror" not in name}
    page.all(".only-novel")[0].click()
    novel = read_tsv(result / "novel_clusters.tsv")["cluster"]
    assert [row["Cluster"] for row in page.rows("clusters")] == novel[:15]
    page.settle()
    boxes = page.ask("[...document.querySelectorAll('rect.node')].map(n => n.getBBox())")
    assert len(boxes) >= (SIZE if result.name == "network" else 0)
    for i, a in enumerate(boxes):
        for b in boxes[:i]:
            is_beside = a["x"] > b["x"] + b["width"] or b["x"] > a["x"] + a["width"]
            assert is_beside or abs(a["y"] - b["y"]) > a["height"]
    titles = page.texts("figure header span")
    assert {"Precision against recall", "Predicted against observed precision"} <= set(titles)
    page.assert_sound()
