"""The Python package gives what the command line gives, from paths and from objects."""

import gc
import inspect
import json
import os
import shutil
import signal
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import h5py
import numpy as np
import pytest
from program import MPIRUN_ENVIRONMENT, PROGRAM, ROOT, attempt, run
from tables import read_gmt

pd = pytest.importorskip("pandas")

import plexome  # noqa: E402

TOP_DOWN = ROOT / "examples" / "top-down"
CONTRAST = ("case", "control")
QUICK = {"no_report": True, "threads": 1}

pytestmark = pytest.mark.filterwarnings("ignore::plexome.PlexomeWarning")


@pytest.fixture(scope="module", autouse=True)
def environment():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (MPIRUN_ENVIRONMENT | {"PLEXOME": str(PROGRAM)}).items():
            patch.setenv(name, value)
        patch.setenv("PYTHONPATH", str(ROOT / "bindings" / "python"))
        yield


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def simulated(environment):
    return plexome.simulate(samples=6, proteins=200, slices=20, shifted=3, tissues=12, **QUICK)


@pytest.fixture(scope="module")
def lanes(simulated):
    return plexome.open_store(simulated)


@pytest.fixture(scope="module")
def compared(simulated):
    return plexome.compare(simulated, contrast=CONTRAST, sets=simulated / "complexes.gmt")


@pytest.fixture
def wide(lanes):
    """Large enough to go as a store."""
    table = lanes.to_frame()
    table.columns = [f"{sample}_{fraction:02}" for sample, fraction in table.columns]
    return pd.concat([lanes.proteins, table], axis=1)


def read(path):
    return pd.read_csv(path, sep="\t", float_precision="round_trip")


def assert_same(one, other):
    pd.testing.assert_frame_equal(one, other, check_exact=True)


def went_as_store(result):
    return result.record["arguments"][0].endswith(".h5")


def test_every_command_is_called(simulated, compared):
    sets, tissues = simulated / "complexes.gmt", read(simulated / "tissues.tsv")
    fasta, called = TOP_DOWN / "proteins.fasta", set()

    def call(name, *data, **options):
        called.add(name)
        return getattr(plexome, name)(*data, **QUICK | options)

    def has_its_tables(name, *data, **options):
        result = call(name, *data, **options)
        assert any(len(table) for table in result.tables.values()), name
        for table_name, table in result.tables.items():
            header, *rows = (result / f"{table_name}.tsv").read_text().splitlines()
            assert (list(table), len(table)) == (header.split("\t"), len(rows))
        return result

    has_its_tables("simulate", proteins=100, slices=10, shifted=1)
    assert call("browse", simulated).record["command"] == "browse"
    has_its_tables("compare", simulated)
    has_its_tables("align", simulated)
    has_its_tables("detect", simulated, sets=sets)
    has_its_tables("discover", simulated, method="shuffles", shuffles=2)
    has_its_tables("enrich", compared.proteins.set_index("id").log2_ratio, sets=sets)
    groups = {"sets": sets, "members": "partial", "draws": 200}
    shards = [call("null_build", tissues, shard=f"{i}/2", **groups) for i in (1, 2)]
    null = call("null_merge", shards)
    has_its_tables("coreg", tissues, null_db=null, **groups)
    compartments = read(simulated / "compartments.tsv").set_index("id").compartments
    conditions = {"baseline": "control_*", "treatment": "case_*", "annotation": compartments}
    has_its_tables("compartments", read(simulated / "abundances.tsv"), **conditions)

    database = call("mpc_db", fasta)
    has_its_tables("mpc_deconvolve", TOP_DOWN / "native.txt")
    has_its_tables("mpc_identify", TOP_DOWN / "spectra.txt", db=database)
    observations = read(TOP_DOWN / "observations.tsv")[:1]
    has_its_tables("mpc_search", observations, db=database, sets=TOP_DOWN / "complexes.gmt")
    subunit = {"accession": "A", "max_copies": 9, "forms": [{"id": "a", "mass": np.float32(1e4)}]}
    case = {"id": "x", "observed_mass": 40000, "complexes": [{"id": "C", "subunits": [subunit]}]}
    assert "a:4" in has_its_tables("mpc_assemble", {"cases": [case]}).complexes.iloc[0].tolist()

    store = call("import_", simulated)
    assert call("info", store, json=True).json()["proteins"] == 200
    exported = call("export", store)
    assert len(read(exported)) == 200
    step = {"command": "compare", "input": str(store.path), "sets": str(sets)}
    Path("job.json").write_text(json.dumps({"steps": [step]}))
    job = has_its_tables("run", "job.json", out="job")
    assert "#SBATCH" in call("slurm", "job.json").text
    assert job._repr_html_() is None
    call("report", job, no_report=False)
    assert job._repr_html_().startswith("<iframe")
    with call("serve", matrix=tissues, null_db=null, port=0) as server:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert "coreg" in direct.open(server.url + "api/info").read().decode()
    assert "stopped" in repr(server)

    names = {line.split("\t")[0] for line in run("--options").stdout.splitlines()[1:]}
    assert {name.removesuffix("_").replace("_", " ") for name in called} == names
    assert called == set(plexome.commands()) <= set(dir(plexome))


def test_every_option_is_a_documented_keyword():
    functions = {name.rstrip("_"): function for name, function in plexome.commands().items()}
    for line in run("--options").stdout.splitlines()[1:]:
        command, option = (cell.strip("-").replace("-", "_") for cell in line.split("\t")[:2])
        function = functions[command.replace(" ", "_")]
        if option != "input":
            assert option in inspect.signature(function).parameters
            assert f"\n{option}" in function.__doc__
    assert inspect.signature(plexome.compare).parameters["warp"].default == "auto"


def test_tables_are_those_of_the_command_line(simulated, compared, out):
    words = ["--contrast", "case,control", "--sets", simulated / "complexes.gmt", "--no-report"]
    run("compare", simulated / "profiles.h5", *words, "--out", out)
    assert {f"{name}.tsv" for name in compared.tables} == {p.name for p in out.glob("*.tsv")}
    for name in "proteins", "complexes", "peaks":
        ours, theirs = compared.tables[name], read(out / f"{name}.tsv")
        numbers = ours.select_dtypes("number").columns
        np.testing.assert_allclose(
            ours[numbers].to_numpy(float, na_value=np.nan), theirs[numbers], rtol=1e-14
        )
        for column in ours.columns.drop(numbers):
            assert ours[column].fillna("-").tolist() == theirs[column].fillna("-").tolist()
    types = compared.proteins.dtypes
    assert (types["p"], types["lanes_a"]) == ("float64", "int64")
    assert_same(plexome.open_result(out).proteins, compared.proteins)


def test_whole_numbers_with_a_gap_stay_whole(compared, out):
    shutil.copytree(compared, out)
    with h5py.File(out / "results.h5", "r+") as file:
        file["extra/a%2Fb"] = [2.0, np.nan]
        file["extra/a%2Fb"].attrs["is_integer"] = 1
    assert_same(plexome.open_result(out).extra, pd.DataFrame({"a/b": [2, None]}, dtype="Int64"))


def test_each_layout_gives_the_result_of_the_store(lanes, wide, compared):
    pytest.importorskip("anndata")
    wide.to_csv("gels.tsv", sep="\t")
    sheet = lanes.samples.assign(file="gels.tsv")
    levels = lanes.to_frame().set_index(lanes.proteins.gene, append=True)
    for data, samples, is_store in [
        (wide, lanes.samples.group.to_dict(), True),
        (wide.reset_index(), lanes.samples, True),
        (levels.iloc[:, ::-1], lanes.samples, True),
        (lanes.to_anndata(), None, True),
        (lanes, None, True),
        ("gels.tsv", lanes.samples.group, False),
        (sheet, None, False),
    ]:
        result = plexome.compare(data, samples=samples, contrast=CONTRAST, **QUICK)
        assert_same(result.proteins, compared.proteins)
        assert went_as_store(result) == is_store


def renamed(table, row, name):
    return table.rename(index={table.index[row]: name})


@pytest.mark.parametrize(
    "change, options",
    [
        (lambda t: t.mask(t == 0).assign(mito=np.arange(len(t)) % 2), {}),
        (lambda t: t.assign(log2_mass=np.arange(len(t)) + 0.5), {}),
        (lambda t: renamed(t, 150, "CON__P1"), {}),
        (lambda t: renamed(t, 150, "Total"), {}),
        (lambda t: renamed(t, 150, t.index[140]), {"duplicates": "most-abundant"}),
        (lambda t: np.log2(t.drop(columns="gene") + 2), {"scale": "log2"}),
        (lambda t: t.drop(columns=["case1_07"]).iloc[:, ::-1], {"direction": "light-first"}),
    ],
    ids=["gaps", "annotation", "contaminant", "total", "repeat", "logarithms", "lost slice"],
)
def test_a_large_frame_is_read_as_its_file_is(wide, change, options):
    table = change(wide)
    table.to_csv("gels.tsv", sep="\t")
    ours, theirs = (plexome.import_(data, **options) for data in (table, "gels.tsv"))
    assert ours.path.read_bytes() == theirs.path.read_bytes()


def test_names_stay_text(wide, lanes):
    names = ["NA", "001", "1e5", "nan", "-x", 'a "b"\tc', "βé", "$(touch x)"]
    table = wide.rename(index=dict(zip(wide.index[20:], names, strict=False)))
    table.iloc[0, 0] = None
    for rows in table, table[:60]:
        result = plexome.compare(rows, samples=lanes.samples, **QUICK)
        assert sorted(result.proteins.id) == sorted(rows.index)
        assert result.proteins.gene.isna().sum() == 1
    assert plexome.open_store(result).proteins.index.tolist() == rows.index.tolist()


def test_a_dash_or_a_shell_word_stays_a_value(simulated, lanes):
    groups = lanes.samples.group.map({"case": "--force", "control": "$(touch x); -h"})
    plexome.export(simulated, out="--help")
    contrast = ["--force", "$(touch x); -h"]
    result = plexome.compare("--help", samples=groups, contrast=contrast, out="-o *", **QUICK)
    assert result.record["options"]["contrast"] == ",".join(contrast)
    assert not result.record["options"]["force"]
    assert plexome.info("--help", json=True).json()["proteins"] == 200
    assert sorted(os.listdir()) == ["--help", "-o *"]


def test_sets_lists_and_masses_from_objects(simulated, lanes):
    ids, markers = lanes.proteins.index[:150], read(simulated / "markers.tsv")
    Path("ids.txt").write_text("\n".join(ids))
    masses = read(simulated / "truth_proteins.tsv").set_index("id").mass_kda
    files = {"sets": simulated / "complexes.gmt", "markers": simulated / "markers.tsv"}
    files |= {"only": "list:ids.txt", "monomer_mass": simulated / "truth_proteins.tsv"}
    objects = {"sets": read_gmt(files["sets"]), "markers": dict(markers.to_numpy())}
    objects |= {"only": set(ids), "monomer_mass": masses}
    ours, theirs = (plexome.compare(simulated, **given, **QUICK) for given in (objects, files))
    assert_same(ours.proteins, theirs.proteins)
    assert_same(ours.complexes.drop(columns="name"), theirs.complexes.drop(columns="name"))


def test_anndata_as_a_matrix_brings_its_groups(simulated):
    anndata = pytest.importorskip("anndata")
    table = read(simulated / "abundances.tsv").set_index("id")
    groups = pd.DataFrame({"group": ["b"] * 4 + ["t"] * 4}, index=table.columns)
    data = anndata.AnnData(obs=groups, var=pd.DataFrame({"n": 1.5}, index=table.index))
    data.X = table.to_numpy().T
    common = {"annotation": simulated / "compartments.tsv", **QUICK}
    ours = plexome.compartments(data, baseline="b", treatment="t", **common)
    theirs = plexome.compartments(table, baseline="control_*", treatment="case_*", **common)
    assert_same(ours.proteins.select_dtypes("number"), theirs.proteins.select_dtypes("number"))


def test_a_store_opens_whole(study, store):
    opened = plexome.open_store(store)
    assert opened.proteins.index.tolist() == study.ids
    assert opened.samples.group.tolist() == study.groups
    for sample, lane in zip(opened.samples.index, study.lanes.values(), strict=True):
        np.testing.assert_array_equal(opened.to_frame()[sample], lane)


def test_errors_have_the_programs_message(simulated, wide):
    refusal = attempt("compare", simulated / "profiles.h5", "--contrast", "x,y", "--out", "o")
    with pytest.raises(plexome.InputError) as caught:
        plexome.compare(simulated, contrast=("x", "y"))
    assert f"plexome: error: {caught.value}\n" == refusal.stderr
    wide.iloc[150, 3] = -1
    with pytest.raises(plexome.InputError, match=r"<profiles>, line 152.*negative"):
        plexome.compare(wide, out="o")
    assert os.listdir() == []
    for wrong in {"contrats": "a,b"}, {"force": "no"}, {"seed": True}, {"sets": {"A": "P1"}}:
        with pytest.raises(TypeError):
            plexome.compare(simulated, **wrong)
    with pytest.raises(plexome.InputError, match="commas"):
        plexome.compare(simulated, contrast=["a,b"])
    with pytest.raises(plexome.InputError, match="no result folder"):
        plexome.open_result(".")


def test_a_missing_or_crashing_program_is_an_error(monkeypatch):
    monkeypatch.setenv("PLEXOME", "./program")
    with pytest.raises(plexome.PlexomeError, match="no program"):
        plexome.commands()
    script = f'#!/bin/sh\n[ "$1" != --describe ] || exec "{PROGRAM}" --describe\nkill -9 $$\n'
    Path("program").write_text(script)
    Path("program").chmod(0o755)
    with pytest.raises(plexome.PlexomeError, match="killed by signal 9"):
        plexome.info("x")


def test_warnings_are_warnings(wide):
    wide.iloc[150, 0] = "2-Sep"
    with pytest.warns(plexome.PlexomeWarning, match="<profiles>.*dates") as caught:
        result = plexome.import_(wide)
    assert [str(w.message) for w in caught] == result.warnings
    assert caught[0].filename == __file__


def test_a_temporary_result_goes_with_its_object(simulated):
    result = plexome.import_(simulated)
    folder = result.path.parent
    assert folder.is_dir()
    del result
    gc.collect()
    assert not folder.exists()


def test_a_large_frame_gives_the_same_store_again(wide):
    first = plexome.import_(wide, out="o", resume=True)
    time.sleep(1)  # HDF5 can record times, in seconds
    assert json.loads(Path(f"{first.path}.run.json").read_text())["arguments"][0].endswith(".h5")
    assert "finished already" in plexome.import_(wide, out="o", resume=True).notes[0]


def test_a_result_keeps_its_tables_when_its_folder_is_replaced(simulated):
    first = plexome.compare(simulated, contrast=CONTRAST, out="o", **QUICK)
    ratios = read("o/proteins.tsv").log2_ratio
    plexome.compare(simulated, contrast=CONTRAST[::-1], out="o", force=True, **QUICK)
    np.testing.assert_allclose(first.proteins.log2_ratio, ratios, rtol=1e-14)


def test_the_report_draws_inside_a_notebook(compared, browser):
    Path("notebook.html").write_text(f"<meta charset=utf-8>{compared._repr_html_()}", "utf-8")
    driver = browser.driver
    driver.get(Path("notebook.html").absolute().as_uri())
    driver.switch_to.frame(0)
    assert compared.findings[0] in driver.find_element("tag name", "main").text
    assert driver.find_elements("tag name", "svg")
    driver.switch_to.default_content()


STOPPED_CALL = """
import json, pandas, plexome, sys
try:
    plexome.coreg(pandas.read_pickle("tissues.pickle"), **json.loads(sys.argv[1]))
except KeyboardInterrupt as stop:
    print(stop.out)
"""


@pytest.mark.parametrize("ranks", [1, 2])
def test_ctrl_c_leaves_a_checkpoint(simulated, ranks, tmp_path):
    if ranks > 1 and "mpi\tnone" in run("--features").stdout:
        with pytest.raises(plexome.InputError, match="without MPI"):
            plexome.compare(simulated, ranks=ranks)
        return
    options = {"sets": str(simulated / "complexes.gmt"), "members": "partial", "draws": 40_000}
    options |= QUICK
    tissues = read(simulated / "tissues.tsv")
    tissues.to_pickle("tissues.pickle")
    stopped = json.dumps(options | {"ranks": ranks, "checkpoint_every": 0.01})
    with subprocess.Popen(
        [sys.executable, "-c", STOPPED_CALL, stopped],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        start_new_session=True,
    ) as python:
        while python.poll() is None and not list(tmp_path.glob("plexome-*/*/checkpoint.state")):
            time.sleep(0.005)
        os.killpg(python.pid, signal.SIGINT)  # as a terminal does, and Jupyter
        out = python.communicate()[0].strip()
    assert Path(out, "checkpoint.state").exists()
    resumed = plexome.coreg(tissues, out=out, resume=True, ranks=3 - ranks, **options)
    assert resumed.record["ranks"] == 3 - ranks
    assert sum(stage.get("resumed_tasks", 0) for stage in resumed.record["stages"]) > 0
    assert_same(resumed.groups, plexome.coreg(tissues, **options).groups)


def test_the_notebook_draws_a_volcano_plot(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    pytest.importorskip("matplotlib")
    cells = json.loads((ROOT / "examples" / "volcano.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            assert cell["outputs"] == []
            exec("".join(cell["source"]), names)
    assert any("MaxQuant" in note for note in names["result"].notes)
    assert Path("volcano.png").read_bytes().startswith(b"\x89PNG")
    others, hits = (len(points.get_offsets()) for points in names["axes"].collections)
    assert 5 < hits < others and hits + others == len(names["tested"])
