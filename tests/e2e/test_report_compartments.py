"""The page of compartments, on a simulated time series with planted shifts and outliers."""

import numpy as np
import pytest
from browsing import HOSTILE_NAMES
from program import run, run_record
from tables import read_tsv, records, write_gmt, write_tsv
from test_report_complexes import choose, figure

SIZE = 150
IDS = [*HOSTILE_NAMES, *(f"P{i}" for i in range(3 * SIZE - len(HOSTILE_NAMES)))]
GROUPS = HOSTILE_NAMES[:3]
TIMES = ["first", "<b>", "__proto__"]


@pytest.fixture
def command(tmp_path):
    """With each time, the first group doubles, and its first five proteins rise further."""
    random = np.random.default_rng(3)
    times = np.repeat(np.arange(3), 3)
    values = random.normal(20, 2, (len(IDS), 1)) + random.normal(0, 0.2, (len(IDS), 9))
    values[:SIZE] += times
    values[:5] += 2 * times
    header = ["id", *(f"{TIMES[time]}_{i % 3}" for i, time in enumerate(times))]
    rows = ([name, *row] for name, row in zip(IDS, values, strict=True))
    groups = {name: IDS[SIZE * i : SIZE * (i + 1)] for i, name in enumerate(GROUPS)}
    table = write_tsv(tmp_path / "table.tsv", [header, *rows])
    return ["compartments", table, "--sets", write_gmt(tmp_path / "groups.gmt", groups)]


def count_points(page, title, color):
    return page.ask(
        "[...arguments[0].querySelectorAll(`[clip-path] [stroke='${Px.colors[arguments[1]]}']`)]"
        ".map(n => n.getAttribute('d')).join('').split('M').length - 1",
        figure(page, title),
        color,
    )


def test_a_time_series(browser, command, out):
    design = ["--baseline", "first_*", "--treatment", "<b>_*;__proto___*", "--time-series"]
    run(*command, *design, "--out", out)
    page = browser.open(out / "report.html")
    choose(page, 0, 1)
    contrast = read_tsv(out / "summary.tsv")["contrast"][-1]

    def own(table):
        return [row for row in records(read_tsv(out / table)) if row["contrast"] == contrast]

    for name, group in (("P400", GROUPS[2]), (HOSTILE_NAMES[3], GROUPS[0])):
        page.search("proteins", name)
        page.click_row("proteins")
        assert [row["Protein"] for row in page.rows("proteins")] == [name]
        assert name in figure(page, f"The fit of {group}").text
        assert group in figure(page, f"{name} over time").text
    values = [row for row in own("cnv.tsv") if row["group"] == GROUPS[0]]
    higher = sum(row["hit"] == "1" and float(row["cnv"]) > 0 for row in values)
    assert count_points(page, "The fit of", "red") == higher >= 5
    summary = {row["key"]: row["value"] for row in own("summary.tsv")}
    for key, color in (("cnv_only", "red"), ("both_hits", "green"), ("limma_only", "blue")):
        assert summary[key] in figure(page, "Overlap").text.split()
        for title in ("Volcano plot of CNV", "Volcano plot of the moderated"):
            assert count_points(page, title, color) == int(summary[key])
    assert f"{GROUPS[0]} ({SIZE})" in {node.text for node in page.save_figure().iter()}
    assert all(group in figure(page, "Groups over time").text for group in GROUPS)

    middles = page.ask(
        "(data => data.view('distributions').rows.map((row, i) => {"
        "const bins = data.matrix('bins').row(i), top = bins.indexOf(Math.max(...bins));"
        "return row.from + (top + 0.5) / bins.length * (row.to - row.from); }))"
        "(new Px.Data(JSON.parse(document.querySelector('script[type*=json]').textContent)))"
    )
    np.testing.assert_allclose(middles, [0, 1, 0, 0, 0, 2, 0, 0], atol=0.2)
    page.assert_sound()


@pytest.mark.parametrize(
    ("design", "finding", "shown"),
    [
        (["--treatment", "first_0", "--min-size", 100], "only a ranking", "Rank in the group"),
        (["--baseline", "first_0", "--treatment", "<b>_0", "--min-size", 200], "rise 2.", "no fit"),
    ],
)
def test_other_designs(browser, command, out, design, finding, shown):
    run(*command, *design, "--normalize", "none", "--out", out)
    assert finding in run_record(out)["findings"][0]
    page = browser.open(out / "report.html", 380)
    assert shown in " ".join(page.texts("figure"))
    page.assert_sound()
