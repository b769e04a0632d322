"""discover on a real gel."""

from pathlib import Path

from program import run
from tables import read_tsv


def test_recovers_well_known_complexes(shared: Path, out: Path) -> None:
    data = shared / "data" / "detect"
    sets = data / "corum_human_uniprot.gmt"
    run("discover", data / "hek293_bn35.tsv.gz", "--sets", sets, "--out", out)
    table = read_tsv(out / "clusters.tsv")
    labels = zip(table["best_known_name"], table["jaccard"], strict=True)
    names = [name for name, jaccard in labels if jaccard != "NA" and float(jaccard) >= 0.5]
    for landmark in ["20S proteasome", "CCT", "COP9", "Exosome", "Multisynthetase"]:
        assert any(landmark in name for name in names), landmark
