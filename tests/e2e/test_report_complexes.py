"""The pages of detect and discover, on simulated lanes with planted complexes."""

import re

import numpy as np
import pytest
from browsing import HOSTILE_NAMES
from program import run
from tables import numbers, read_tsv, records, write_gmt, write_tsv
from test_detect import write_profiles

N_FRACTIONS, SIZE = 30, 5
SAMPLES = ["=1+1", "__proto__", 'a"b']
IDS = [*HOSTILE_NAMES, "A;B", *(f"P{i}" for i in range(194))]
PLANTED = {name: IDS[SIZE * i : SIZE * (i + 1)] for i, name in enumerate(HOSTILE_NAMES)}


def simulate_lane(seed, n_planted):
    values = np.random.default_rng(seed).random((len(IDS), N_FRACTIONS)) ** 4
    for i in range(n_planted):
        peak = np.exp(-0.5 * (np.arange(N_FRACTIONS) - 3 - 5 * i) ** 2)
        values[SIZE * i : SIZE * (i + 1)] += 12 * peak
    return values


def write_lanes(folder, lanes):
    return [write_profiles(folder / f"{name}.tsv", IDS, lanes[name]) for name in lanes]


@pytest.fixture
def lanes():
    return {name: simulate_lane(i, len(PLANTED) - i) for i, name in enumerate(SAMPLES)}


@pytest.fixture
def sets(tmp_path):
    unrelated = {f"false {i}": IDS[30 + 4 * i : 34 + 4 * i] for i in range(12)}
    return write_gmt(tmp_path / "sets.gmt", PLANTED | unrelated | {"lone": [IDS[90], "absent"]})


def figure(page, title):
    return next(node for node in page.all("figure") if node.text.startswith(title))


def drawn_lines(page, node):
    """The heights of the lines that span the lane, as shares of each one's top."""
    paths = page.ask(
        "[...arguments[0].querySelectorAll('[clip-path] path')].map(n => n.getAttribute('d'))", node
    )
    floor = page.ask("arguments[0].querySelector('clipPath rect').getBBox()", node)
    lines = [re.findall(r"[ML][\d.]+ ([\d.]+)", path) for path in paths]
    tops = np.array([numbers(line) for line in lines if len(line) == N_FRACTIONS])
    heights = floor["y"] + floor["height"] - 5 - tops
    return heights / heights.max(axis=1, keepdims=True)


def assert_profiles_drawn(page, title, lane, members):
    expected = lane[[IDS.index(member) for member in members]]
    expected = expected / expected.max(axis=1, keepdims=True)
    drawn = drawn_lines(page, figure(page, title))
    errors = np.abs(drawn[:, None] - expected[None]).max(axis=2)
    assert sorted(errors.argmin(axis=1)) == list(range(len(members)))
    assert errors.min(axis=1).max() < 0.01


def view(page, name):
    return page.ask(
        "new Px.Data(JSON.parse(document.querySelector('script[type*=json]').textContent))"
        ".view(arguments[0]).rows.map(row => ({...row}))",
        name,
    )


def choose(page, menu, index):
    page.all("select")[menu].find_elements("css selector", "option")[index].click()
    page.settle()


@pytest.mark.parametrize(("method", "width"), [("rank", 1300), ("mcp", 380)])
def test_detect(browser, lanes, sets, tmp_path, out, method, width):
    markers = write_tsv(tmp_path / "m.tsv", [("fraction", "mass_kda"), (4, 1000), (24, 100)])
    options = ["--sets", sets, "--markers", markers, "--method", method, "--fdr", 0.1]
    run("detect", *write_lanes(tmp_path, lanes), *options, "--out", out)
    page = browser.open(out / "report.html", width)
    complexes = records(read_tsv(out / "complexes.tsv"))
    name = HOSTILE_NAMES[0]
    page.search("complexes", name)
    page.click_row("complexes")
    assert [row["Complex"] for row in page.rows("complexes")] == [name]
    assert_profiles_drawn(page, name, lanes[SAMPLES[0]], PLANTED[name])
    assert (page.rows("peaks")[0]["Apex"], page.rows("peaks")[0]["kDa"]) == ("4", "1,000")
    texts = {node.text: node for node in page.save_figure().iter()}
    assert set(HOSTILE_NAMES) <= set(texts)
    at = {text: float(texts[text].get("x")) for text in ("10", "20", "1,000")}
    assert at["1,000"] == pytest.approx(at["10"] - 0.6 * (at["20"] - at["10"]), abs=0.3)
    heat_map = page.all("figure").index(figure(page, "The members along the lane"))
    assert f"{name}: The members along the lane" in page.save_figure(heat_map).itertext()
    hits = next(row["hits"] for row in complexes if row["set"] == name)
    assert len(page.all("path.edges")) == int(hits) == 10

    choose(page, 0, 2)
    assert_profiles_drawn(page, name, lanes[SAMPLES[2]], PLANTED[name])
    page.search("complexes", "lone")
    page.click_row("complexes")
    assert any(text.startswith("lone is not tested") for text in page.texts("section p"))

    curves = view(page, "decoys")
    for label, sample in zip(SAMPLES, records(read_tsv(out / "samples.tsv")), strict=True):
        p = numbers([row["p"] for row in complexes if row["sample"] == sample["sample"]])
        curve = {r["cutoff"]: r for r in curves if r["sample"] == label}
        assert all(row["targets"] == (p <= cutoff).sum() for cutoff, row in curve.items())
        if method == "mcp":
            decoys = float(sample["decoy_rate"]) * int(sample["testable"])
            assert curve[0.1]["decoys"] == pytest.approx(decoys, abs=1e-4)
        else:
            assert curve[1]["decoys"] == int(sample["testable"])
    jaccard = numbers(read_tsv(out / "agreement.tsv")["jaccard"])
    assert {f"{value:.2f}" for value in jaccard} <= set(figure(page, "Agreement").text.split())
    page.assert_sound()


def test_many_samples_say_what_is_left_out(browser, sets, tmp_path, out):
    inputs = write_lanes(tmp_path, {f"lane{i}": simulate_lane(i, 0) for i in range(25)})
    run("detect", *inputs, "--sets", sets, "--decoys", 0, "--simulations", 5, "--out", out)
    page = browser.open(out / "report.html")
    choose(page, 0, 24)
    said = " ".join(page.texts("section p"))
    for words in ("first 24 of the 25 samples", "no room for these profiles", "No decoys"):
        assert words in said
    page.assert_sound()


def test_discover(browser, lanes, sets, tmp_path, out):
    inputs = write_lanes(tmp_path, lanes)
    run("discover", *inputs, "--sets", sets, "--shuffles", 20, "--out", out)
    page = browser.open(out / "report.html")
    clusters = records(read_tsv(out / "clusters.tsv"))
    for name in HOSTILE_NAMES[1::-1]:
        cluster = next(row["cluster"] for row in clusters if row["best_known"] == name)
        page.search("clusters", cluster)
        page.click_row("clusters")
        assert_profiles_drawn(page, cluster, lanes[SAMPLES[0]], PLANTED[name])
    choose(page, 0, 1)
    assert_profiles_drawn(page, cluster, lanes[SAMPLES[1]], PLANTED[name])
    assert set(HOSTILE_NAMES) <= {node.text for node in page.save_figure(2).iter()}
    curve = view(page, "scores")
    fdr = [(1 + 20 * row["shuffled"]) / (20 * row["real"]) for row in curve]
    for place, row in enumerate(clusters):
        assert min(fdr[place:]) == pytest.approx(float(row["q"]), rel=1e-4)
    page.assert_sound()


def test_discover_without_clusters(browser, tmp_path, out):
    inputs = write_lanes(tmp_path, {"noise": simulate_lane(1, 0)})
    run("discover", *inputs, "--shuffles", 4, "--fdr", 0.001, "--out", out)
    page = browser.open(out / "report.html", 380)
    assert "No cluster reaches q \u2264 0.001." in page.texts("section p")
    page.assert_sound()
