"""The stores that earlier versions wrote, in tests/stores, against h5py's reading of them."""

import base64
import json
import re
import shutil

import h5py
import numpy as np
import openpyxl
import pytest
from program import ROOT, info, run
from tables import assert_close, numbers, read_tsv, strings
from topdown import Spectrum, best_hits, fragments, write_mass_list

KEPT = ROOT / "tests" / "stores"
SIX_DIGITS, FIFTEEN_DIGITS = 5.2e-6, 1e-14
MODELS = ["mcom", "pcom", "fams", "faml"]
VARIANT = 3


def each(pattern):
    paths = sorted(KEPT.glob(f"*/{pattern}"))
    assert paths, pattern
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(KEPT)))


def content(path):
    """Every dataset by its path: a list of texts, or an array."""
    found = {}

    def keep(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = strings(item) if item.dtype.kind in "SO" else item[:]

    with h5py.File(path, "r") as file:
        file.visititems(keep)
    return found


def tables_under(stored, prefix):
    tables = {}
    for name, values in stored.items():
        if found := re.fullmatch(rf"{prefix}([^/]+)/([^/]+)", name):
            tables.setdefault(found[1], {})[found[2]] = values
    return tables


def assert_same_column(cells, stored, relative):
    if len(stored) == 0:
        assert len(cells) == 0
    elif isinstance(stored, list):
        assert [cell or "NA" for cell in cells] == [text or "NA" for text in stored]
    else:
        assert_close(numbers(["NA" if cell is None else cell for cell in cells]), stored, relative)


def test_every_kind_in_the_manual_is_kept():
    manual = (ROOT / "docs" / "stores.md").read_text()
    described = re.findall(r"^## (\w+), version (\d+)$", manual, re.MULTILINE)
    kept = set()
    for path in KEPT.glob("*/*.h5"):
        with h5py.File(path, "r") as file:
            kind = np.asarray(file.attrs["plexome_kind"], dtype=str).item()
            kept.add((kind.capitalize(), str(file.attrs["format_version"])))
    assert described
    assert set(described) <= kept


@each("profiles.h5")
def test_profiles(path, tmp_path):
    run("export", path, "--out", tmp_path / "all.tsv", "--sheet", tmp_path / "sheet.tsv")
    stored = content(path)
    table, sheet = read_tsv(tmp_path / "all.tsv"), read_tsv(tmp_path / "sheet.tsv")
    assert (sheet["sample"], sheet["group"]) == (stored["samples/name"], stored["samples/group"])
    assert table.pop("id") == stored["proteins/id"]
    for i, name in enumerate(stored["proteins/annotation_names"], 1):
        assert table.pop(name) == stored[f"proteins/annotation_{i}"]
    for i in range(1, len(sheet["sample"]) + 1):
        lane = [numbers(table.pop(name)) for name in stored[f"slice_names/{i}"]]
        assert_close(np.transpose(lane), stored[f"profiles/{i}"])
    assert not table


def assert_drawn(matrix, stored):
    """A page has each row's range, and then a byte for each value."""
    layout = np.dtype([("range", "<f4", 2), ("codes", np.uint8, (matrix["columns"],))])
    rows = np.frombuffer(base64.b64decode(matrix["bytes"]), layout, matrix["rows"])
    (low, high), codes = rows["range"].T[:, :, None], rows["codes"]
    assert ((codes == 255) == np.isnan(stored)).all()
    errors = abs(low + (codes / 254) ** 2 * (high - low) - stored)
    assert (errors <= (high - low) / 250)[codes != 255].all()


@each("results-*.h5")
def test_results(path, tmp_path):
    shutil.copy(path, tmp_path / "results.h5")
    run("report", tmp_path)
    stored, book = content(path), openpyxl.load_workbook(tmp_path / "results.xlsx")
    tables = tables_under(stored, "")
    assert tables
    for name, columns in tables.items():
        sheet = {header: cells for header, *cells in zip(*book[name].values, strict=True)}
        assert set(sheet) == set(columns)
        for column, values in columns.items():
            assert_same_column(sheet[column], values, FIFTEEN_DIGITS)

    html = (tmp_path / "report.html").read_text()
    page = json.loads(re.search(r'id="data">([^<]*)', html)[1])
    assert page["run"] == json.loads(stored["run"][0])
    views = {view["name"]: view["columns"] for view in page["views"]}
    for name, columns in tables_under(stored, "figure_data/tables/").items():
        if not name.startswith("sheet_"):
            shown = {column["name"]: column["values"] for column in views[name]}
            for column, values in columns.items():
                assert_same_column(shown[column], values, SIX_DIGITS)
    matrices = {matrix["name"]: matrix for matrix in page["matrices"]}
    for name, values in tables_under(stored, "figure_data/").get("matrices", {}).items():
        if not name.startswith("sheet_"):
            assert_drawn(matrices[name], values)
    if "figure_data/matrices/sheet_profiles" in stored:
        rows = list(book["normed_not_aligned"].values)[-len(tables["scores"]["id"]) :]
        names = next(row for row in book["normed_not_aligned"].values if "id" in row)
        slices = [i for i, name in enumerate(names) if re.fullmatch(r"c\w+\d_\d+", str(name))]
        heat_map = np.array([[row[i] for i in slices] for row in rows], float)
        assert_close(heat_map, stored["figure_data/matrices/sheet_profiles"], SIX_DIGITS)


@each("null.h5")
@pytest.mark.parametrize("parts", [["null.h5"], ["shard2.h5", "shard1.h5"]], ids=["one", "shards"])
def test_merging_gives_every_stored_score(path, parts, out):
    run("null", "merge", *(path.with_name(part) for part in parts), "--out", out)
    merged, stored = content(out), content(path)
    for name, values in stored.items():
        assert np.array_equal(merged[name], values), name


@each("null.h5")
def test_extending_gives_what_is_drawn_today(path, tmp_path):
    words = ["null", "build", path.with_name("tissues.tsv"), "--isa", "plain"]
    words += ["--max-size", 4, "--draws", 80]
    run(*words, "--extend", path, "--out", tmp_path / "extended.h5")
    run(*words, "--out", tmp_path / "fresh.h5")
    extended = content(tmp_path / "extended.h5")
    for name, values in content(tmp_path / "fresh.h5").items():
        assert np.array_equal(extended[name], values), name


@each("null.h5")
def test_a_query_counts_the_stored_scores(path, tmp_path, out):
    matrix, sets = path.with_name("tissues.tsv"), tmp_path / "sets.gmt"
    ids = read_tsv(matrix)["id"]
    groups = [ids[i : i + n] for n in (2, 3) for i in range(len(ids) - 2)]
    sets.write_text("".join("\t".join([f"g{i}", "", *g]) + "\n" for i, g in enumerate(groups)))
    run("coreg", matrix, "--sets", sets, "--null-db", path, "--no-report", "--out", out)
    stored, table = content(path), read_tsv(out / "groups.tsv")
    keys = {(n, t): (count, start) for n, t, count, start in stored["keys"]}
    used = set()
    for row in (
        dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)
    ):
        if row["status"] != "tested":
            continue
        n, t = int(row["n_proteins"]), int(row["n_samples"])
        count, start = keys[n, t]
        used.add((n, t))
        assert int(row["draws"]) == count
        for m, model in enumerate(MODELS):
            null, score = stored["scores"][start + m * count * (n + 1) :][:count], float(row[model])
            as_high = round(float(row[f"{model}_p"]) * (count + 1)) - 1
            # A random group may be this very one, and its score was rounded to float32.
            assert (null > score + 1e-6).sum() <= as_high <= (null >= score - 1e-6).sum()
    assert len(used) > len(keys) / 2


@each("tail.h5")
def test_a_tail_gives_the_p_values_of_drawing(path, tmp_path):
    query = ["coreg", path.with_name("tissues.tsv"), "--null", "is", "--group", "SIMG1,SIMG9"]
    query += ["--draws", 5000, "--isa", "plain", "--no-report"]
    run(*query, "--out", tmp_path / "drawn")
    run(*query, "--null-db", path, "--out", tmp_path / "stored")
    drawn, stored = (read_tsv(tmp_path / side / "proteins.tsv") for side in ("drawn", "stored"))
    exact, found = (numbers([p for m in MODELS for p in t[f"{m}_p"]]) for t in (drawn, stored))
    assert ((exact > 0.25) & (exact < 1)).any()  # so the grid is read
    assert (exact <= found).all()
    assert (found <= 1.01 * exact).all()


def stored_forms(stored):
    """Each form's sequence, and the masses that its modifications add at its positions."""
    columns = ("isoform", "start", "end", "first_change", "n_changes")
    for isoform, start, end, first, count in zip(
        *(stored[f"forms/{name}"] for name in columns), strict=True
    ):
        offset = stored["isoforms/first_residue"][isoform]
        letters, shifts = list(map(chr, stored["residues"][offset + start : offset + end])), {}
        for change in range(first, first + count):
            at = stored["changes/position"][change] - start
            if stored["changes/placement"][change] == VARIANT:
                letters[at] = chr(stored["changes/modification"][change])
            else:
                shifts[at] = shifts.get(at, 0) + stored["changes/mono"][change]
        yield "".join(letters), shifts


@each("proteoforms.h5")
def test_every_proteoform_is_found_by_its_fragments(path, tmp_path, out):
    stored = content(path)
    forms = list(stored_forms(stored))
    assert info(path)["proteoforms"] == len(forms) > 0
    spectra = [
        Spectrum(f"form{i}", stored["forms/mono"][i], fragments(*form))
        for i, form in enumerate(forms)
    ]
    masses = write_mass_list(tmp_path / "masses.txt", spectra)
    run("mpc", "identify", masses, "--db", path, "--no-decoys", "--no-report", "--out", out)
    hits, isoforms = best_hits(out), stored["forms/isoform"]
    entries = stored["isoforms/entry"][isoforms]
    assert hits["isoform"] == [stored["isoforms/id"][i] for i in isoforms]
    for column in ("accession", "gene"):
        assert hits[column] == [stored[f"entries/{column}"][i] for i in entries]
    for column in ("mono", "average", "end"):
        assert_close(numbers(hits[column]), stored[f"forms/{column}"])
    assert_close(numbers(hits["start"]), stored["forms/start"] + 1)
    assert hits["n"] == hits["f"]
    for proforma, (sequence, shifts) in zip(hits["proforma"], forms, strict=True):
        labels = re.findall(r"\[(.*?)\]", proforma)
        assert re.sub(r"\[.*?\]-?", "", proforma) == sequence
        assert len(labels) == len(shifts)
        assert set(labels) <= set(stored["modifications"])


@each("costs.h5")
def test_costs(path, out):
    words = ["align", path.with_name("profiles.h5"), "--isa", "plain", "--no-report"]
    said = run(*words, "--reuse", path.parent, "--out", out).stderr
    stored = content(path)
    assert info(path)["lanes"] == len(stored["lanes/key"])
    pairs, merges = read_tsv(out / "pair_costs.tsv"), read_tsv(out / "merges.tsv")
    assert_close(numbers(pairs["cost"]), stored["pairs/cost"], FIFTEEN_DIGITS)
    assert_close(numbers(pairs["path_length"]), stored["pairs/length"])
    assert_close(numbers(merges["merge_cost"]), stored["merges/cost"], FIFTEEN_DIGITS)
    assert_close(numbers(merges["length"]), stored["merges/length"])
    assert np.array_equal(content(out / "costs.h5")["merges/steps"], stored["merges/steps"])
    assert "reused 6 of 6 pair costs and 3 of 3 merges" in said
    run(*words, "--reuse", "none", "--force", "--out", out)
    for name, values in content(out / "costs.h5").items():
        assert np.array_equal(values, stored[name]), name
