"""Predictions built from a list of runs, for the tests of pictures."""

import numpy as np

from tmpredict.constraints.ranges import parse_fix
from tmpredict.families.findings import FamilyMatch, Findings
from tmpredict.model.labels import STANDARD_LABELS, Label, LabelSet
from tmpredict.prediction import Prediction
from tmpredict.records import AMINO_ACIDS, Record

CASINO_LABELS = LabelSet([Label("F", "fair"), Label("L", "loaded")])

SHAPES = {
    "one helix": "I12 M21 O140",
    "fourteen helices": "I25 M21 O4 M22 I9 M20 O35 M23 I130 M21 O2 M19 I12 M22 O400 M21 I8 M22 O9 M21 "
    "I15 M24 O70 M21 I5 M21 O12 M20 I80",
    "barrel": "S24 P160 " + "B9 O18 B10 P3 B11 O6 B8 P2 " * 5 + "B9 O65 B9 P2",
    "soluble": "I310",
    "secreted": "S22 O45",
    "receptor": "S22 O620 M22 I540",
    "titin": "I34350",
    "forty helices": "I20 " + "M21 O30 M21 I90 " * 20,
    "channel": "I128 " + "M21 O9 M20 I12 M18 O8 M19 I16 M21 O110 M24 I200 " * 4,
    "no grammar": "M9 O20 I30 M12 I8 B7 M20 O3 S4 O5 M21",
    "one residue": "M1",
}


def drawn(shape, id="protein", description="", fixes=(), labels=STANDARD_LABELS, **fields):
    """`shape` reads like "I12 M21 O140". The posteriors are the labels, blurred over five residues."""
    text = "".join(run[0] * int(run[1:]) for run in shape.split())
    exact = np.pad(np.eye(len(labels))[labels.indices(text)], ((2, 2), (0, 0)), mode="edge")
    blurred = np.lib.stride_tricks.sliding_window_view(exact, 5, axis=0).mean(axis=2)
    sequence = "".join(np.random.default_rng(0).choice(list(AMINO_ACIDS), len(text)))
    return Prediction(
        record=Record(id, sequence, description),
        label_set=labels,
        model="drawn",
        decoder="oapd",
        labels=text,
        posteriors=blurred.astype(np.float32),
        confidence=0.75,
        constraints=tuple(map(parse_fix, fixes)),
        log_p_constraint=-1.0 if fixes else None,
        **fields,
    )


def pore(id="pore"):
    """It has all that a prediction can: a transit peptide, a family, and a dip from either side."""
    found = Findings((FamilyMatch("PORE_FAMILY", 31, 160, 2e-30),), ((70, 83), (120, 128)))
    return drawn("I40 M21 O30 M21 I25 M21 O9", id, findings=found, transit=(1, 24))
