"""Layouts of set files, and the several names of a protein, on simulated profiles."""

import json

import numpy as np
import pytest
from program import assert_refused, attempt, info, run, run_record
from tables import read_tsv, write_tsv

IDS = [f"Q{10000 + i}" for i in range(60)]
GENES = [f"GEN{i}" for i in range(60)]
SETS = {"CX1": IDS[:4], "CX2": IDS[4:7], "CX3": IDS[7:9]}
GENE_OF = dict(zip(IDS, GENES, strict=True))
PAIRS = [(name, member) for name, members in SETS.items() for member in members]


def gel(path, ids, extra=None, lane="F"):
    """Each four rows share two bands."""
    random = np.random.default_rng(1)
    bands = np.repeat(random.uniform(size=(15, 2, 1)), 4, axis=0)
    values = np.exp(-(((np.linspace(0, 1, 40) - bands) / 0.05) ** 2)).sum(axis=1) + 0.01
    values *= 1000 * random.lognormal(0, 0.05, values.shape)
    extra = extra or {}
    header = ["id", *extra, *(f"{lane}{i + 1}" for i in range(40))]
    rows = zip(ids, *extra.values(), *values.T, strict=True)
    return write_tsv(path, [header, *rows])


def detect(table, sets, out, *options):
    return run("detect", table, "--sets", sets, "--out", out, "--no-report", *options)


def found_sizes(table, sets, out, *options):
    """With --max-size 2, the larger sets show in untested_sets.tsv."""
    detect(table, sets, out, "--max-size", 2, "--force", *options)
    return [int(n) for n in read_tsv(out / "untested_sets.tsv")["n_found"]]


def lines(rows, separator="\t"):
    return "".join(separator.join(row) + "\n" for row in rows)


def genes(members):
    return [GENE_OF[member] for member in members]


def columns(descriptions):
    body = [[m[i] if i < len(m) else "" for m in SETS.values()] for i in range(4)]
    return lines([list(SETS), descriptions, *body])


WITH_GENES = {
    "hu.MAP": "HuMAP3_ID,ComplexConfidence,Uniprot_ACCs,genenames\n"
    + lines(([k, "1", " ".join(v), " ".join(genes(v))] for k, v in SETS.items()), ","),
    "CYC2008": "ORF\tName\tComplex\tPubMed_id\n" + lines([m, GENE_OF[m], k, "1"] for k, m in PAIRS),
    "PomBase": "acc\tGO_name\tsystematic_id\tsymbol\n"
    + lines([k, "a name", m, GENE_OF[m]] for k, m in PAIRS),
}
LAYOUTS = [
    *WITH_GENES.items(),
    ("GMT", lines([k, "", *v] for k, v in SETS.items())),
    ("GMT", lines([k, k.lower(), *v] for k, v in SETS.items())),
    ("GMT", lines([v[0], "na", *v] for v in SETS.values())),
    ("GMX", columns(["na"] * 3)),
    ("GMX", columns([""] * 3)),
    ("GMX", columns(["#FF0000", "#0f0", "0x0000ff"])),
    ("GMX", columns(["#FF0000", "", ""])),
    ("GMX", columns(["na"] * 3).replace("\n", "\n# a remark\n", 3)),
    ("GMT", lines([k, f"#00FF0{k[-1]}", *v] for k, v in SETS.items())),
    ("members only", lines(SETS.values())),
    ("members only", lines(SETS.values(), " ")),
    ("members only", lines(SETS.values(), ",")),
    ("members in one cell", lines([k, ";".join(v)] for k, v in SETS.items())),
    ("members in one cell", lines([k, "a name", ", ".join(v)] for k, v in SETS.items())),
    (
        "members in one cell",
        "MitoPathway\tMitoPathways Hierarchy\tGenes\n"
        + lines([k, "a > b", ", ".join(v)] for k, v in SETS.items()),
    ),
]


@pytest.mark.parametrize(("layout", "text"), LAYOUTS, ids=[name for name, _ in LAYOUTS])
def test_each_layout_gives_the_same_sets(layout, text, tmp_path):
    (tmp_path / "sets").write_text(text)
    facts = info(tmp_path / "sets")
    assert (facts["format"], facts["sets"], facts["memberships"]) == (layout, 3, 9)
    assert facts["first_set_members"] == SETS["CX1"]


@pytest.mark.parametrize("layout", WITH_GENES)
def test_a_layouts_genes_match_and_name_rows(layout, tmp_path, out):
    sets = tmp_path / "sets"
    sets.write_text(WITH_GENES[layout])
    assert found_sizes(gel(tmp_path / "g.tsv", IDS[:2] + GENES[2:]), sets, out) == [4, 3]
    run("discover", gel(tmp_path / "g.tsv", IDS), "--sets", sets, "--out", out, "--force")
    assert read_tsv(out / "proteins.tsv")["gene"][:9] == GENES[:9]


@pytest.mark.parametrize(
    "text",
    [
        "id\tF1\tF2\tF3\nQ10000\t1.5\t2\t3\nQ10001\t1\t2.5\t3\n",
        "id\tF1\tF2\tF3\nQ10000\t1\t2\t3\nQ10001\t1\t2\t3\n",
        "id\tF1\tF2\n1\t1\t1\n2\t5\t2\n3\t4\t4\n",
        '{"a": 1, "b": 2, "c": 3}\n',
        "Dear all,\nthese are red, green, and blue sets\nof no use\n",
        ">Q10000 a, b, c\nMKV\n",
        "this is a letter\nand no list of sets\n",
    ],
)
def test_other_files_are_not_gmt(text, tmp_path, out):
    (tmp_path / "sets").write_text(text)
    words = ["detect", gel(tmp_path / "g.tsv", IDS), "--sets", tmp_path / "sets"]
    assert_refused(*words, out=out, mentions=["no set with members", "--sets-format"])


def test_a_doubtful_gmt_is_said_and_the_option_settles_it(tmp_path, out):
    names = ["TOP", "RAN", "FUS", "MYC", "JUN", "FOS", "SRC", "ABL", "KIT", "MET", "RET", "ALK"]
    table = gel(tmp_path / "g.tsv", names + IDS[12:])
    sets = write_tsv(tmp_path / "sets", [names[:4], names[4:8], names[8:]])
    assert "--sets-format members" in detect(table, sets, out).stderr
    sets.write_text(sets.read_text() + "Q10020\tQ10021\n")
    assert found_sizes(table, sets, out, "--sets-format", "members") == [4, 4, 4]


def test_mitocarta_gives_pathways_on_request(tmp_path, out):
    header = ["Symbol", "UniProt", "MitoCarta3.0_List", "MitoCarta3.0_MitoPathways"]
    paths = ["a > b", "a > b | c", "a | c", "0"]
    rows = [[GENES[i], IDS[i], "MitoCarta3.0", path] for i, path in enumerate(paths)]
    sets = write_tsv(tmp_path / "m.tsv", [header, *rows])
    assert info(sets)["sets"] == 1
    table = gel(tmp_path / "g.tsv", IDS)
    assert found_sizes(table, sets, out, "--sets-format", "pathways") == [4, 3]


def test_synonyms_match_unless_another_gene_has_them(tmp_path, out):
    header = ["ComplexID", "ComplexName", "subunits(UniProt IDs)", "subunits(Gene name)"]
    rows = [
        [1, "each way", "Q10000;P00001;P00002", "GENX0;GEN1;GENX2", "None;None;OLD GEN2"],
        [2, "another's symbol", "P00003;P00004", "GENX3;GENX4", "GEN1;None"],
        [3, "a shared synonym", "P00005;P00006", "GENX5;GENX6", "GEN5;GEN5"],
        [4, "two rows", "P00007;P00008", "GENX7;GEN9", "GEN7, GEN8;"],
        [5, "not parallel", "P00010;P00011;P00012", "GEN10;GEN11", "GEN12"],
        [6, "another's row", "P00013;P00014", "GENX13;GENX14", "GEN0;"],
        [7, "a namesake", "P00015;P00016", "ABC1;ABC2", "GEN15;"],
    ]
    sets = write_tsv(tmp_path / "c.txt", [[*header, "subunits(Gene name syn)"], *rows])
    outcome = detect(gel(tmp_path / "g.tsv", IDS, {"gene": GENES}), sets, out, "--max-size", 2)
    untested = read_tsv(out / "untested_sets.tsv")
    assert untested["set"] == ["1", "2", "3", "4", "6", "7"]
    assert untested["n_found"] == ["3", "0", "0", "1", "0", "0"]
    assert untested["unmatched"][1:4] == ["P00003;P00004", "P00005;P00006", "P00007"]
    assert untested["unmatched_genes"][1] == "GENX3;GENX4"
    assert untested["reason"][:2] == ["more than 2 members found", "fewer than 2 members found"]
    assert read_tsv(out / "renamed_members.tsv")["id"] == ["Q10002"]
    assert "GENX2 as GEN2" in outcome.stderr
    assert "6 members stay unmatched" in outcome.stderr
    id_map = write_tsv(tmp_path / "map.tsv", [["id", "gene"], *GENE_OF.items()])
    mapped = found_sizes(gel(tmp_path / "bare.tsv", IDS), sets, out, "--id-map", id_map)
    assert mapped == [3, 0, 0, 1, 0, 0]


@pytest.mark.parametrize(
    ("row", "member"),
    [
        ("ZK{}.1 | a protein; putative", "ZK{}.1"),
        ("ZK{}.1|a protein", "ZK{}.1"),
        ("AT1G{}.2 | a protein", "At1g{}"),
        ("Q{}-2 a protein", "Q{}"),
        ("ENSP000000{}.4", "ENSP000000{}"),
    ],
)
def test_identifiers_match_inside_their_cell(row, member, tmp_path, out):
    table = gel(tmp_path / "g.tsv", [row.format(i[1:]) for i in IDS])
    rows = ([k, "", *(member.format(m[1:]) for m in v)] for k, v in SETS.items())
    assert found_sizes(table, write_tsv(tmp_path / "s.gmt", rows), out) == [4, 3]


MAPS = {
    "export": "Entry\tLength\tGene Names\n"
    + lines([i, "9", f"{g} X{g}"] for i, g in GENE_OF.items()),
    "fasta": "".join(f">sp|{i}|N{i}_HUMAN a protein GN={g} PE=1\nMK\n" for i, g in GENE_OF.items()),
    "pairs": lines(GENE_OF.items()),
    "reversed": lines(zip(GENES, IDS, strict=True), ","),
}


@pytest.mark.parametrize("kind", MAPS)
def test_an_id_map_joins_tables_and_matches_sets(kind, tmp_path, out):
    names = tmp_path / "names"
    names.write_text(MAPS[kind])
    tables = [gel(tmp_path / "a.tsv", IDS, lane="A"), gel(tmp_path / "b.tsv", GENES, lane="B")]
    run("discover", *tables, "--id-map", names, "--out", out, "--no-report")
    proteins = read_tsv(out / "proteins.tsv")
    assert (proteins["id"], proteins["gene"]) == (IDS, GENES)
    assert str(names) in json.dumps(run_record(out)["inputs"])
    sets = write_tsv(tmp_path / "s.gmt", ([k, "", *v] for k, v in SETS.items()))
    assert found_sizes(tables[1], sets, out, "--id-map", names) == [4, 3]


def test_ambiguous_rows_are_named_and_stay_apart(tmp_path, out):
    names = write_tsv(tmp_path / "names", [*GENE_OF.items(), (IDS[1], GENES[0])])
    tables = [gel(tmp_path / "a.tsv", IDS, lane="A"), gel(tmp_path / "b.tsv", GENES, lane="B")]
    assert "--id-map" in run("discover", *tables, "--out", out, "--no-report").stderr
    outcome = run("discover", *tables, "--id-map", names, "--out", out, "--no-report", "--force")
    assert "ambiguous for them ('GEN0')" in outcome.stderr
    assert read_tsv(out / "proteins.tsv")["id"] == [*IDS, "GEN0"]


def test_a_job_file_finds_its_id_map_beside_it(tmp_path, out):
    write_tsv(tmp_path / "names", GENE_OF.items())
    gel(tmp_path / "a.tsv", IDS)
    job = {"defaults": {"id-map": "names"}, "steps": [{"command": "discover", "input": "a.tsv"}]}
    (tmp_path / "job.json").write_text(json.dumps(job))
    run("run", tmp_path / "job.json", "--out", out)
    assert read_tsv(out / "discover" / "proteins.tsv")["gene"] == GENES


def test_clusters_serve_a_table_of_gene_symbols(tmp_path, out):
    descriptions = [f"a protein OS=Homo sapiens GN={gene} PE=1" for gene in GENES]
    run("discover", gel(tmp_path / "g.tsv", IDS, {"description": descriptions}), "--out", out)
    clusters = [line.split("\t")[2:] for line in (out / "clusters.gmt").read_text().splitlines()]
    assert clusters
    assert [";".join(row) for row in clusters] == read_tsv(out / "clusters.tsv")["members"]
    words = ["coreg", gel(tmp_path / "m.tsv", GENES), "--log", "--sets", out / "clusters.gmt"]
    run(*words, "--draws", 20, "--out", tmp_path / "c")
    assert read_tsv(tmp_path / "c" / "untested_sets.tsv")["set"] == []


def test_an_annotation_places_isoforms_and_names_genes(tmp_path, out):
    ids = [f"{name}-2" if i % 3 else name for i, name in enumerate(IDS)]
    values = np.random.default_rng(1).normal(20, 1, (60, 6))
    header = ["protein", "A_1", "A_2", "A_3", "B_1", "B_2", "B_3"]
    table = write_tsv(tmp_path / "m.tsv", [header, *zip(ids, *values.T, strict=True)])
    rows = zip(ids[:30] + IDS[30:], GENES, ["nucleus", "mitochondrion"] * 30, strict=True)
    places = write_tsv(tmp_path / "a.tsv", [["protein", "gene", "compartments"], *rows])
    words = ["compartments", table, "--baseline", "A_*", "--treatment", "B_*"]
    assert "places 60 of 60" in run(*words, "--annotation", places, "--out", out).stderr
    assert set(read_tsv(out / "proteins.tsv")["gene"]) == set(GENES)


def test_a_ranked_list_gets_its_genes_from_the_map(tmp_path, out):
    ranks = write_tsv(tmp_path / "r.rnk", zip(IDS, range(60, 0, -1), strict=True))
    sets = write_tsv(tmp_path / "s.gmt", [["top", "", *GENES[:15]]])
    names = write_tsv(tmp_path / "names", GENE_OF.items())
    run("enrich", ranks, "--sets", sets, "--id-map", names, "--out", out)
    table = read_tsv(out / "enrichment.tsv")
    assert table["leading_edge"] == [";".join(IDS[:15])]
    assert table["leading_edge_genes"] == [";".join(GENES[:15])]


@pytest.mark.parametrize("n_own", [0, 2])
def test_genes_from_a_map_leave_the_columns_of_align_as_they_are(tmp_path, n_own):
    extra = {"gene": GENES[:n_own] + [""] * (60 - n_own)} if n_own else {}
    lanes = [f"{group}{i}_F{j}" for group in "AB" for i in (1, 2) for j in range(1, 13)]
    values = np.random.default_rng(1).lognormal(5, 0.1, (60, 48))
    values[1:6, [3, 15]] *= 20
    rows = zip(IDS, *extra.values(), *values.T, strict=True)
    table = write_tsv(tmp_path / "t.tsv", [["id", *extra, *lanes], *rows])
    sets = write_tsv(tmp_path / "s.gmt", [["top", "", *IDS[1:6]]])
    names = write_tsv(tmp_path / "names", GENE_OF.items())
    only = write_tsv(tmp_path / "only", [[name] for name in IDS[1:]])
    words = ["align", table, "--contrast", "A*,B*", "--sets", sets, "--only", f"list:{only}"]
    run(*words, "--no-report", "--out", tmp_path / "plain")
    run(*words, "--no-report", "--out", tmp_path / "named", "--id-map", names)
    plain, named = (read_tsv(tmp_path / way / "enrichment.tsv") for way in ("plain", "named"))
    assert list(named) == [*plain, "leading_edge_genes"]
    assert set(named["leading_edge"][0].split(";")) == {*GENES[1:n_own], *IDS[max(1, n_own) : 6]}
    assert set(named["leading_edge_genes"][0].split(";")) == set(GENES[1:6])
    plain, named = (read_tsv(tmp_path / way / "scores.tsv") for way in ("plain", "named"))
    assert list(named) == (list(plain) if n_own else [*plain, "gene"])
    assert named["gene"] == GENES[1:]


@pytest.mark.parametrize(
    ("header", "row", "n_others"),
    [
        ("", "{id}\t{gene}", 0),
        ("", "{gene}\t{id}", 0),
        ("From\tTo\n", "{id}\t{gene}", 0),
        ("Entry\tEntry Name\tGene Names\tLength\n", "{id}\t{gene}_HUMAN\t{gene} OLD\t100", 6),
    ],
)
def test_info_knows_an_id_map(header, row, n_others, tmp_path):
    rows = [row.format(id=f"P1000{i}", gene=f"ATP{i}") for i in range(3)]
    (tmp_path / "map").write_text(header + "\n".join(rows))
    facts = info(tmp_path / "map")
    assert (facts["format"], facts["proteins"], facts["other_names"]) == ("id map", 3, n_others)
    assert (facts["first_protein"], facts["first_gene"]) == ("P10000", "ATP0")


def test_info_takes_no_other_two_columns_for_an_id_map(tmp_path):
    (tmp_path / "places").write_text("".join(f"P100{i:02}\tnucleus\n" for i in range(20)))
    assert "id map" not in attempt("info", tmp_path / "places").stdout
