"""Predictions built from labels alone, for testing what is done with them."""

import math

import numpy as np

from tmpredict.io.writers import get_writer
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.prediction import Prediction
from tmpredict.records import Record

SIGNAL_PEPTIDE = "MKR" + "LLVALLAILLVF" + "SPSQAQA"  # its n-, h- and c-region


def predicted(labels, id="p", sequence=None, description="", label_set=STANDARD_LABELS, **fields):
    """Unless posteriors are given, every label is certain."""
    fields.setdefault("posteriors", np.eye(len(label_set), dtype=np.float32)[label_set.indices(labels)])
    record = Record(id, sequence or SIGNAL_PEPTIDE.ljust(len(labels), "G")[: len(labels)], description)
    return Prediction(
        record=record, label_set=label_set, model="toy", decoder="oapd", labels=labels, **fields
    )


def failed(status, id="p"):
    record = {
        "empty": Record(id, ""),
        "too-long": Record(id, "", skipped_length=2_000_000),
    }.get(status, Record(id, "MKLV"))
    return Prediction(
        record=record,
        label_set=STANDARD_LABELS,
        model="toy",
        decoder="oapd",
        status=status,
        message="the reason",
        log_p_constraint=-math.inf if status == "infeasible" else None,
    )


def written(format_name, *predictions):
    writer = get_writer(format_name, predictions[0].label_set)
    return (writer.header() + writer.render(predictions)).decode()


def one_of_each():
    """Every type of protein, with every kind of failure among them."""
    return [
        failed("empty", "nothing"),
        predicted("I" * 11 + "M" * 21 + "O" * 8 + "M" * 20 + "I" * 5, "helical", confidence=0.75),
        failed("infeasible", "impossible"),
        predicted("I" * 30, "soluble"),
        predicted("S" * 22 + "O" * 20, "secreted"),
        predicted("S" * 22 + "O" * 48 + "M" * 20 + "I" * 10, "receptor"),
        predicted("S" * 22 + "P" * 4 + "B" * 8 + "O" * 6 + "B" * 8 + "P" * 2, "barrel"),
        failed("too-long", "huge"),
    ]
