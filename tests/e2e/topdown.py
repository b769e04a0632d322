"""Simulated proteins and their fragment spectra, with masses made from element counts."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tables import Table, read_tsv

# Carbon, hydrogen, nitrogen, oxygen, sulphur.
MONO = np.array([12, 1.007825035, 14.003074, 15.99491463, 31.9720707])
AVERAGE = np.array([12.011, 1.00794, 14.00674, 15.9994, 32.066])
FORMULAS = {
    "A": (3, 5, 1, 1, 0),
    "C": (3, 5, 1, 1, 1),
    "D": (4, 5, 1, 3, 0),
    "E": (5, 7, 1, 3, 0),
    "F": (9, 9, 1, 1, 0),
    "G": (2, 3, 1, 1, 0),
    "H": (6, 7, 3, 1, 0),
    "I": (6, 11, 1, 1, 0),
    "K": (6, 12, 2, 1, 0),
    "L": (6, 11, 1, 1, 0),
    "M": (5, 9, 1, 1, 1),
    "N": (4, 6, 2, 2, 0),
    "P": (5, 7, 1, 1, 0),
    "Q": (5, 8, 2, 2, 0),
    "R": (6, 12, 4, 1, 0),
    "S": (3, 5, 1, 2, 0),
    "T": (4, 7, 1, 2, 0),
    "V": (5, 9, 1, 1, 0),
    "W": (11, 10, 2, 1, 0),
    "Y": (9, 9, 1, 2, 0),
}
WATER = (0, 2, 0, 1, 0)
ACETYL = float(MONO @ (2, 2, 0, 1, 0))
AMMONIA, AMINO = float(MONO @ (0, 3, 1, 0, 0)), float(MONO @ (0, 2, 1, 0, 0))
PROTON = 1.007276467


def random_protein(rng: np.random.Generator, length: int) -> str:
    """Starts with methionine."""
    return "M" + "".join(rng.choice(list(FORMULAS), length - 1))


def mono_mass(sequence: str) -> float:
    return float(np.sum([WATER, *map(FORMULAS.get, sequence)], axis=0) @ MONO)


def average_mass(sequence: str) -> float:
    return float(np.sum([WATER, *map(FORMULAS.get, sequence)], axis=0) @ AVERAGE)


def fragments(
    sequence: str, shifts: Mapping[int, float] | None = None, ions: str = "by"
) -> list[float]:
    """Neutral monoisotopic masses: the N-terminal ion of each bond, then the C-terminal ones."""
    residues = np.array([FORMULAS[letter] for letter in sequence]) @ MONO
    for position, shift in (shifts or {}).items():
        residues[position] += shift
    b = np.cumsum(residues)[:-1]
    y = residues.sum() - b + MONO @ WATER
    return np.concatenate({"by": (b, y), "cz": (b + AMMONIA, y - AMINO)}[ions]).tolist()


def write_fasta(path: Path, proteins: Mapping[str, str]) -> Path:
    path.write_text("".join(f">{name}\n{sequence}\n" for name, sequence in proteins.items()))
    return path


@dataclass(frozen=True)
class Spectrum:
    id: str
    precursor: float
    masses: Sequence[float]
    activation: str = "CID"


def write_msalign(path: Path, spectra: Sequence[Spectrum]) -> Path:
    lines = []
    for s in spectra:
        lines += ["BEGIN IONS", f"ID={s.id}", f"ACTIVATION={s.activation}"]
        lines += [f"PRECURSOR_MASS={s.precursor}", *(f"{mass}\t100\t1" for mass in s.masses)]
        lines += ["END IONS", ""]
    path.write_text("\n".join(lines))
    return path


def write_mass_list(path: Path, spectra: Sequence[Spectrum]) -> Path:
    lines = []
    for s in spectra:
        lines += [f">{s.id}", f"precursor {s.precursor}", f"activation {s.activation}"]
        lines += map(str, s.masses)
    path.write_text("\n".join(lines) + "\n")
    return path


def term(number: int, value: object = "") -> str:
    return f'<cvParam cvRef="MS" accession="MS:{number}" value="{value}"/>\n'


def binary_array(kind: int, values: Sequence[float], dtype: str, packed: bool) -> str:
    precision = {"<f4": 1000521, "<f8": 1000523, "<i4": 1000519, "<i8": 1000522}[dtype]
    raw = np.asarray(values, dtype=dtype).tobytes()
    text = base64.b64encode(zlib.compress(raw) if packed else raw).decode()
    terms = term(precision) + term(1000574 if packed else 1000576) + term(kind)
    return f"<binaryDataArray>{terms}<binary>{text}</binary></binaryDataArray>\n"


def write_mzml(
    path: Path,
    spectra: Sequence[Spectrum],
    dtype: str = "<f8",
    packed: bool = True,
    charged: bool = False,
) -> Path:
    """Neutral masses as FLASHDeconv writes them or, if `charged`, m/z with a charge array."""
    text = '<?xml version="1.0"?>\n<mzML xmlns="http://psi.hupo.org/ms/mzml"><run><spectrumList>\n'
    for s in spectra:
        charges = 1 + np.arange(len(s.masses)) % 5
        values = np.array(s.masses) / charges + PROTON if charged else s.masses
        text += f'<spectrum id="{s.id}" defaultArrayLength="{len(values)}">\n' + term(1000511, 2)
        if charged:
            ion = term(1000744, s.precursor / 9 + PROTON) + term(1000041, 9)
        else:
            ion = term(1000744, s.precursor)
            text += '<userParam name="DeconvMassInfo" value="tol=10;massoffset=0.000000;"/>\n'
        method = term({"CID": 1000133, "ETD": 1000598, "ECD": 1000250}[s.activation])
        text += f"<precursorList><precursor><selectedIonList><selectedIon>{ion}</selectedIon>"
        text += f"</selectedIonList><activation>{method}</activation></precursor></precursorList>"
        text += "<binaryDataArrayList>" + binary_array(1000514, values, dtype, packed)
        text += binary_array(1000515, np.ones(len(values)), "<f4", packed)
        text += binary_array(1000516, charges, "<i4", packed) if charged else ""
        text += "</binaryDataArrayList></spectrum>\n"
    path.write_text(text + "</spectrumList></run></mzML>\n")
    return path


def best_hits(out: Path) -> Table:
    """The first row of each spectrum in a result's proteoforms."""
    table = read_tsv(out / "proteoforms.tsv")
    ids = table["spectrum_id"]
    rows = [row for row, name in enumerate(ids) if row == 0 or name != ids[row - 1]]
    return {column: [cells[row] for row in rows] for column, cells in table.items()}
