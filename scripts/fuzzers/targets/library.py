"""A damaged library of families is refused, or else searches and describes itself without a fault."""

import tempfile
from pathlib import Path

import numpy as np

from scripts.fuzzers.inputs import HELICAL, SECRETED
from tmpredict.families import columns, description
from tmpredict.families.library import Family, Library, load_library
from tmpredict.families.prior import FamilyPrior
from tmpredict.model.emissions.amino_acids import encode
from tmpredict.model.loading import load_model
from tmpredict.records import Record

CORE = ["families"]

_MODEL = load_model("helical")
_RECORDS = [Record("p", each.decode()) for each in (HELICAL, HELICAL * 3 + b"XX" + SECRETED, b"M")]
_SCORES = _MODEL.scores(_RECORDS)
_FOLDER = tempfile.TemporaryDirectory()
_PATH = Path(_FOLDER.name, "fuzzed.families")


def _small_library() -> bytes:
    """Two families, whose index is so coarse that every residue hits."""
    residues = encode(HELICAL + SECRETED[:20])
    bits = np.eye(20)[residues] * 5 - 1
    arrays = {
        "offsets": np.array([0, len(HELICAL), len(residues)], np.int32),
        "scores": columns.pack_scores(bits),
        "gaps": columns.pack_gaps(np.full((len(residues), 4), 2.0)),
        "labels": columns.pack_labels(np.eye(7)[residues % 7 * (residues % 3 == 0)], np.ones(len(residues))),
        "prototype_scores": (np.eye(20) * 40 - 8).astype(np.int8),
        "prototypes": residues,
        "classes": np.arange(20, dtype=np.uint8) % 2,
        "patterns": np.array([[0, 2]], np.uint8),
        "word_counts": np.ones(4, np.uint8),
        "entries": np.array([[column, 0, 0] for column in (0, 9, 20, len(HELICAL))], np.uint8),
    }
    Library("small", [Family(name, "", 1, 1, 1, (0.7, -9, -9, -4)) for name in "ab"], arrays).save(_PATH)
    return _PATH.read_bytes()


SEEDS = [_small_library()]


def check(data: bytes) -> None:
    _PATH.write_bytes(data)
    library = load_library(_PATH)
    searched = FamilyPrior([library]).search(_RECORDS)
    assert np.isfinite(searched.weigh(_MODEL, _SCORES).rows).all()
    for record, found in zip(_RECORDS, searched.findings(), strict=True):
        assert all(1 <= match.start <= match.end <= record.length for match in found.matches)
    description.facts(library, 0)
