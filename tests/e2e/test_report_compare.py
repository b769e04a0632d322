"""The page and the workbook of `compare`: what they show is what the result files hold."""

import shutil

import h5py
import numpy as np
import openpyxl
import pytest
from browsing import HOSTILE_NAMES
from drawings import FIGURE, labels, paths, titles
from program import run, run_record
from studies import random_study
from tables import read_lanes, read_records, write_tsv

RED, BLUE = (f"[stroke='{color}']:not([stroke-dasharray])" for color in ("#d55e00", "#0072b2"))
DOTS = "[stroke='#1c2430'][stroke-linecap]"


def values_of(rows, column):
    return np.array([float(row[column]) for row in rows])


def simulated(folder, *options):
    run("simulate", "--slices", 30, "--shifted", 3, *options, "--no-report", "--out", folder)
    return [
        *(folder / "profiles.h5", "--contrast", "case,control", "--sets", folder / "complexes.gmt"),
        *("--markers", folder / "markers.tsv"),
        *("--monomer-mass", f"table:{folder / 'truth_proteins.tsv'}"),
    ]


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    arguments = simulated(folder / "study", "--proteins", 300, "--samples", 6)
    run("compare", *arguments, "--threads", 1, "--out", folder / "result")
    return arguments, folder / "result"


def summed_lanes(out, ids, group):
    with h5py.File(out / "aligned.h5") as store:
        known = list(store["proteins/id"].asstr())
    rows = [known.index(name) for name in ids]
    lanes = read_lanes(out / "aligned.h5")
    return np.array([lane[rows].sum(axis=0) for name, lane in lanes.items() if group in name])


def assert_means_drawn(page, title, out, ids):
    label = "".join(text for text in labels(page, title) if "\u00d7 10" in text)
    power = int(label[-2].translate(str.maketrans("⁴⁵⁶⁷⁸⁹", "456789"))) if label else 0
    means = [summed_lanes(out, ids, group).mean(axis=0) for group in ("case", "control")]
    for selector, expected in zip((RED, BLUE), means, strict=True):
        (line,) = paths(page, title, selector)
        np.testing.assert_allclose(line[:, 1] * 10**power, expected, atol=0.01 * np.max(means))


def significant(out, table):
    return [
        row for row in read_records(out / table) if row["q"] != "NA" and float(row["q"]) <= 0.05
    ]


def test_the_page_opens_on_the_best_complex_with_its_peaks(browser, planted):
    _, out = planted
    page = browser.open(out / "report.html")
    best = significant(out, "complexes.tsv")[0]
    assert page.texts("h2")[:2] == ["Complexes", "Proteins"]
    assert_means_drawn(page, best["name"], out, best["members"].split(","))
    marks = {text for text in labels(page, best["name"]) if text.startswith(("lost", "gained"))}
    assert marks == {
        f"{peak['change']} at {float(peak['apex_kda']):,.0f} kDa"
        for peak in read_records(out / "complex_peaks.tsv")
        if peak["set"] == best["set"] and peak["change"] in ("lost", "gained")
    }
    assert marks
    for title in ("amounts", "profiles", "assembled shares"):
        assert set(best["genes"].split(",")) <= set(labels(page, f"Its members' {title}"))

    image = page.ask(
        f"['x', 'width'].map(a => +{FIGURE}.querySelector('image').getAttribute(a))",
        f"{best['name']} in each lane",
    )
    line = page.ask(f"{FIGURE}.querySelector('g path' + arguments[1]).getBBox()", best["name"], RED)
    half_cell = image[1] / len(read_records(out / "positions.tsv")) / 2
    assert line["x"] == pytest.approx(image[0] + half_cell, abs=0.2)
    assert line["width"] == pytest.approx(image[1] - 2 * half_cell, abs=0.3)
    page.assert_sound()


def test_volcanoes_and_warps_are_those_of_the_tables(browser, planted):
    _, out = planted
    page = browser.open(out / "report.html")
    for test, column, scale in (("amount", "log2_ratio", 1), ("shape", "moved_share", 100)):
        hits = [
            row for row in read_records(out / "proteins.tsv") if row["change"] in (test, "both")
        ]
        (dots,) = paths(page, f"Proteins: {test}", DOTS)
        expected = (scale * values_of(hits, column), -np.log10(values_of(hits, f"{test}_p")))
        for drawn, values in zip(dots.T, expected, strict=True):
            np.testing.assert_allclose(drawn, values, atol=0.01 * np.abs(values).max())
    warps = read_records(out / "warps.tsv")
    expected = [values_of(warps, lane) for lane in warps[0] if "case" in lane]
    expected.append(np.mean(expected, axis=0))
    drawn = [line[:, 1] for line in paths(page, "Warps", RED)]
    np.testing.assert_allclose(drawn, expected, atol=0.02 * np.abs(expected).max())


def test_searches_and_clicks_draw_what_was_asked_for(browser, planted):
    _, out = planted
    page = browser.open(out / "report.html")
    last = read_records(out / "complexes.tsv")[-1]
    member = last["members"].split(",")[0]
    page.search("complexes", member)
    assert last["name"] in [row["complex"] for row in page.rows("complexes")]
    page.search("proteins", member)
    page.click_row("proteins")
    assert_means_drawn(page, last["genes"].split(",")[0], out, [member])

    hit = next(
        row for row in read_records(out / "proteins.tsv") if row["change"] in ("shape", "both")
    )
    page.ask(
        f"(dots => {{ const svg = dots.ownerSVGElement, box = svg.getBoundingClientRect(), "
        "[x, y] = dots.getAttribute('d').match(/[\\d.]+/g).map(Number); svg.dispatchEvent("
        "new MouseEvent('click', {clientX: box.left + x + .5, clientY: box.top + y + .5})) })"
        f"({FIGURE}.querySelector('g path' + arguments[1]))",
        "Proteins: shape",
        DOTS,
    )
    assert hit["gene"] in titles(page)
    page.assert_sound()


def views(out):
    with h5py.File(out / "results.h5") as store:
        return {name: values[()] for name, values in store["figure_data/matrices"].items()}


def test_single_lanes_and_spreads_are_those_of_the_aligned_store(planted):
    _, out = planted
    best, stored = read_records(out / "complexes.tsv")[0], views(out)
    members = best["members"].split(",")
    lanes = summed_lanes(out, members, "")
    unit = lanes.sum(axis=1).max()
    np.testing.assert_allclose(stored["complexes_lanes"][0], lanes.ravel() / unit, atol=1e-5)
    groups = [summed_lanes(out, members, group) / unit for group in ("case", "control")]
    bands = [(group.mean(axis=0), group.std(axis=0, ddof=1)) for group in groups]
    np.testing.assert_allclose(stored["complexes_bands"][0], np.ravel(bands), atol=1e-5)


def test_figures_do_not_depend_on_how_the_job_ran(planted, out):
    arguments, first = planted
    run("compare", *arguments, "--threads", 3, "--memory", "1M", "--no-report", "--out", out)
    np.testing.assert_equal(views(out), views(first))


def test_a_later_report_is_the_same(planted, out):
    shutil.copytree(planted[1], out)
    run("report", out)
    for name in ("report.html", "results.xlsx"):
        assert (out / name).read_bytes() == (planted[1] / name).read_bytes()


def test_the_workbook_opens_on_the_findings_and_the_hits(planted):
    _, out = planted
    book = openpyxl.load_workbook(out / "results.xlsx")
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["changes"]
    rows, findings = list(book.active.values), run_record(out)["findings"]
    assert [row[0] for row in rows[: len(findings)]] == findings
    header = next(i for i, row in enumerate(rows) if row[0] == "name")
    listed = [dict(zip(rows[header], row, strict=True)) for row in rows[header + 1 :]]
    leaders = [row for row in significant(out, "complexes.tsv") if row["assembly"] == row["set"]]
    hits = leaders + significant(out, "proteins.tsv")
    assert leaders
    assert [row["id"] for row in listed] == [row.get("set") or row["id"] for row in hits]
    for column in ("q", "log2_ratio"):
        np.testing.assert_allclose([row[column] for row in listed], values_of(hits, column))


def test_a_cohort_is_drawn_by_its_groups_and_says_so(browser, tmp_path, out):
    run("compare", *simulated(tmp_path / "study", "--proteins", 400, "--samples", 26), "--out", out)
    page = browser.open(out / "report.html", width=400)
    best = read_records(out / "proteins.tsv")[0]
    assert_means_drawn(page, best["gene"], out, [best["id"]])
    assert not any("in each lane" in title for title in titles(page))
    remarks = " ".join(page.texts("p.soft"))
    assert "all 26 lanes, which are too many" in remarks
    assert f"500 of the {len(read_records(out / 'peaks.tsv')):,} rows of peaks.tsv" in remarks
    page.assert_sound()


@pytest.mark.parametrize("sizes", [(2, 2, 2), (1, 3, 2)])
def test_names_stay_text_with_three_groups_or_one_lane(browser, tmp_path, out, sizes):
    study = random_study(seed=1)
    study.lanes = dict(zip([*HOSTILE_NAMES, "F"], study.lanes.values(), strict=True))
    groups = [HOSTILE_NAMES[i] + "1" for i in (0, 3, 4)]
    study.groups = list(np.repeat(groups, sizes))
    study.annotations["gene"][:5] = HOSTILE_NAMES
    for lane in study.lanes.values():
        lane[4] = 0
    sets = write_tsv(tmp_path / "sets.gmt", [["S", f"{HOSTILE_NAMES[3]} set", *study.ids[:6]]])
    options = ["--contrast", ",".join(groups[:2]), "--sets", sets, "--warp", "none"]
    run("compare", study.write(tmp_path), *options, "--out", out)
    page = browser.open(out / "report.html")
    assert f"{HOSTILE_NAMES[3]} set" in titles(page)
    assert ("Proteins: amount and shape" in titles(page)) == (sizes[0] == 1)
    assert any("were not warped: each" in text for text in page.texts("section p"))
    for protein, name in zip(study.ids, HOSTILE_NAMES, strict=False):
        page.search("proteins", protein)
        page.click_row("proteins")
        assert f"{groups[2]} (2 lanes)" in labels(page, name)
        page.assert_sound()
    for menu in page.all("label select")[:2]:
        menu.send_keys("Shape")
    assert "Share of the total (%)" in labels(page, HOSTILE_NAMES[4])
    page.assert_sound()
