"""What scripts can rely on, as the program shows it today.

Each finder gives subjects with their facts. Run as a script, this prints them in the form of
interface.tsv. Once test_interface.py finds nothing lost, but only new names, list them with
/usr/bin/python3 tests/e2e/interface.py > tests/e2e/interface.tsv
"""

import json
import os
import tempfile
from pathlib import Path

from native import as_text, native_spectrum
from program import ROOT, attempt, finish, run, start
from studies import random_study
from test_checkpoints import OFTEN, wait_for_checkpoint
from test_serve import serving

TOP_DOWN = ROOT / "examples" / "top-down"
KEPT = ROOT / "tests" / "stores" / "bd97658"
SETS = "--sets simulate/complexes.gmt"
LANES = "simulate/profiles.h5"
GELS = f"{LANES} {SETS} --markers simulate/markers.tsv"
LEVELS = "simulate/abundances.tsv --baseline control_* --treatment case_*;case_1;case_2"
LEVELS += f" {SETS} --min-size 4"
# Each folder's command, with the options that add tables or columns.
RUNS = {
    "simulate": "simulate --samples 4 --proteins 100 --slices 20 --tissues 10 --shifted 1",
    "browse": f"browse {GELS}",
    "detect-renamed": f"detect {LANES} --sets synonyms.tsv --simulations 5 --no-report",
    "compare": f"compare {GELS} --monomer-mass table:simulate/truth_proteins.tsv",
    "compare-groups": "compare groups.tsv --contrast a,b",
    "align": f"align {GELS} --pair-distances --collapse --permutations 200",
    "enrich": f"enrich align/scores.tsv {SETS} --collapse --permutations 200",
    "detect": f"detect {GELS} --simulations 100",
    "detect-mcp": f"detect {GELS} --method mcp --simulations 5 --average",
    "discover": f"discover {LANES} {SETS} --shuffles 2",
    "simulate-larger": "simulate --samples 2 --proteins 500 --slices 20",
    "discover-refit": "discover simulate-larger/profiles.h5 --sets simulate-larger/complexes.gmt "
    "--refit --fdr 0 --no-report",
    "coreg": f"coreg simulate/tissues.tsv {SETS} --group SIMP00001,SIMP00002 --members partial "
    "--draws 20 --legacy-farms --partners 2 --leads 2 --robustness --exact-dimers "
    "--pairwise --subgroups "
    "--departures --contrast tissue_1*+tissue_2+tissue_3+tissue_4,tissue_5+tissue_6+tissue_7+"
    "tissue_8+tissue_9",
    "compartments": f"compartments {LEVELS} --annotation simulate/compartments.tsv "
    "--keep-normalized",
    "compartments-series": f"compartments {LEVELS} --time-series",
    "mpc-deconvolve": "mpc deconvolve native.txt",
    "mpc-identify": "mpc identify masses.txt --db proteins.fasta",
    "mpc-assemble": "mpc assemble cases.json",
    "mpc-search": f"mpc search observations.tsv --db proteins.fasta {SETS}",
    "mpc-search-raw": "mpc search raw.tsv --db proteins.fasta --no-report",
    "run": "run job.json",
}
FILE_RUNS = {
    "mpc-db": f"mpc db proteins.fasta {SETS} --counts mpc-db/counts.tsv --out mpc-db/forms.h5",
    "export": f"export {LANES} --sheet export/sheet.tsv --out export/table.csv",
}


def commands():
    header, *lines = run("--options").stdout.splitlines()
    rows = [dict(zip(header.split("\t"), line.split("\t"), strict=True)) for line in lines]
    found, options = {}, {}
    for row in rows:
        facts = [row["type"], f"default={row['default']}"]
        if row["type"] == "choice":
            facts += sorted(row["value"].split("|"))
        if row["least"] != "NA":
            facts += [f"least={row['least']}", f"most={row['most']}"]
        if row["option"] == "input":
            facts = ["path", "paths"] if row["type"] == "paths" else ["path"]
        options.setdefault((row["option"], *facts), []).append(row["command"])
    names = dict.fromkeys(row["command"] for row in rows)
    for name in names:
        own = [row for row in rows if row["command"] == name]
        required = [row["option"] for row in own if row["required"] == "1"]
        found[name] = ["requires=" + ",".join(sorted(required))]
    for (option, *facts), owners in options.items():
        for owner in ["*"] if len(owners) == len(names) else owners:
            found[f"{owner} {option}"] = facts
    return dict(sorted(found.items()))


def job_keys():
    schema = json.loads(run("run", "--schema").stdout)
    step = schema["definitions"]["step"]
    found = {
        "job": list(schema["properties"]),
        "defaults": list(schema["definitions"]["defaults"]["properties"]),
    }
    for case in step["allOf"]:
        command = case["if"]["properties"]["command"]["const"]
        found[f"step {command}"] = list(case["then"]["properties"])
    return found


def write_inputs(folder):
    study = random_study(seed=1)
    study.groups = list("aabbcc")
    study.write(folder).rename(folder / "groups.tsv")
    for name in ("proteins.fasta", "observations.tsv"):
        (folder / name).write_bytes((TOP_DOWN / name).read_bytes())
    (folder / "synonyms.tsv").write_text(
        "ComplexID\tComplexName\tsubunits(UniProt IDs)\tsubunits(Gene name)\t"
        "subunits(Gene name syn)\n1\ta\tP00001;P00002\tSIMG1;SIMX2\tNone;SIMG2\n"
    )
    fragments = (TOP_DOWN / "observations.tsv").read_text().splitlines()[1].split("\t")[-1]
    (folder / "masses.txt").write_text("\n".join([">a", "precursor 12943.87", *fragments.split()]))
    (folder / "native.txt").write_text(as_text(native_spectrum({1e5: 1}, resolution=500)))
    (folder / "raw.tsv").write_text("id\tcomplex_file\tsubunit_mass\na\tnative.txt\t12953\n")
    subunit = {"accession": "a", "max_copies": 3, "forms": [{"id": "a", "mass": 1e4}]}
    case = {"id": "a", "observed_mass": 2e4, "complexes": [{"id": "a", "subunits": [subunit]}]}
    (folder / "cases.json").write_text(json.dumps({"cases": [case]}))
    job = json.loads((ROOT / "examples" / "simulated.json").read_text().replace("top-down/", ""))
    smaller = {
        "simulate": {"samples": 4, "proteins": 150, "slices": 20, "shifted": 1, "tissues": 10},
        "null build": {"draws": 20},
        "align": {"permutations": 200},
        "enrich": {"permutations": 200},
        "detect": {"simulations": 100},
        "discover": {"shuffles": 2},
        "compartments": {"min-size": 4},
    }
    job["steps"] = [step | smaller.get(step["command"], {}) for step in job["steps"]]
    job["defaults"]["no-report"] = True
    (folder / "job.json").write_text(json.dumps(job))


def results(folder):
    write_inputs(folder)
    found = {}
    for name, line in (RUNS | FILE_RUNS).items():
        out = folder / name
        if name in FILE_RUNS:
            out.mkdir()
        words = [*line.split(), *(["--out", name] if name in RUNS else []), "--threads", 1]
        outcome = finish(start(*words, cwd=folder))
        assert outcome.returncode == 0, outcome.stderr
        found[name] = sorted(path.name for path in out.iterdir())
        for table in sorted(out.glob("*.tsv")):
            found[f"{name}/{table.name}"] = table.read_text().split("\n")[0].split("\t")
        if name in RUNS:
            found[f"{name}/run.json"] = sorted(json.loads((out / "run.json").read_text()))
    for name in (LANES, "simulate/tissues.tsv", "simulate/complexes.gmt", "mpc-db/forms.h5"):
        found[f"info {name}"] = sorted(json.loads(run("info", folder / name, "--json").stdout))
    return found


def exit_statuses(folder):
    null, out = ["null", "build", KEPT / "tissues.tsv", "--max-size", 3], folder / "null.h5"
    long_job = start(*null, "--draws", 10**6, *OFTEN, "--out", out)
    wait_for_checkpoint(long_job, out)
    long_job.terminate()
    outcomes = {
        "stopped": finish(long_job),
        "done": attempt("info", KEPT / "tissues.tsv"),
        "bad usage": attempt("info", "--no-such-option"),
        "bad input": attempt("export", KEPT / "null.h5", "--out", folder / "table.tsv"),
        "system failure": finish(start("--version", preexec_fn=fill_output)),
    }
    return {cause: [str(outcome.returncode)] for cause, outcome in outcomes.items()}


def fill_output():
    os.dup2(os.open("/dev/full", os.O_WRONLY), 1)


def routes(folder):
    sets = folder / "sets.gmt"
    sets.write_text("pair\tpair\tSIMP00001\tSIMP00002\n")
    _, _, mass, fragments = (TOP_DOWN / "observations.tsv").read_text().split("\n")[1].split("\t")
    subunit = {"mass": float(mass), "fragments": list(map(float, fragments.split()))}
    queries = {
        "/api/info": None,
        "/api/coreg": {"proteins": ["SIMP00030", "SIMP00040"], "options": {}},
        "/api/mpc-search": {"id": "a", "complex_mass": 23e3, "subunits": [subunit], "options": {}},
    }
    coreg = ["--matrix", KEPT / "tissues.tsv", "--null-db", KEPT / "null.h5"]
    found = {}
    with serving(*coreg, "--db", TOP_DOWN / "proteins.fasta", "--sets", sets) as server:
        with server.connect() as connection:
            connection.request("GET", "/")
            reply = connection.getresponse()
            found["GET /"] = [str(reply.status), reply.getheader("Content-Type").split(";")[0]]
        for path, body in queries.items():
            answer = server.ask(path, body)
            found[f"{'POST' if body else 'GET'} {path}"] = sorted(answer)
            if body:
                found[f"{path} tables"] = sorted(answer["tables"])
        for service in server.ask("/api/info", None)["services"]:
            found[f"{service['path']} options"] = sorted(o["name"] for o in service["options"])
    return found


FINDERS = {
    "command": lambda _: commands(),
    "job": lambda _: job_keys(),
    "result": results,
    "status": exit_statuses,
    "serve": routes,
}

if __name__ == "__main__":
    for part, find in FINDERS.items():
        with tempfile.TemporaryDirectory() as scratch:
            for subject, facts in find(Path(scratch)).items():
                print(part, subject, *facts, sep="\t")
