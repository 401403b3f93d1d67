"""Rebuild the labels from each peer's real output, write them, and get the same bytes."""

import gzip
import re

import numpy as np
import pytest
from made_up_predictions import predicted, written

from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.readers.sequences import read_records
from tmpredict.io.writers.signal_core import most_hydrophobic
from tmpredict.model.labels import Label, LabelSet

LABELS = LabelSet(
    [
        Label("i", "inside", "inside"),
        Label("M", "helix", "helix"),
        Label("o", "outside", "outside"),
        *(Label(part, f"{part}-region", "signal") for part in "nhc"),
    ]
)


@pytest.fixture
def outputs(data):
    return data / "peer_outputs"


def labels_from(topology, length):
    labels = ""
    if signal := re.match(r"n(\d+)-(\d+)c(\d+)/\d+", topology):
        first, last, cleavage = map(int, signal.groups())
        labels = ("n" * (first - 1)).ljust(last, "h").ljust(cleavage, "c")
    for side, first, last in re.findall(r"([io])(\d+)-(\d+)", topology):
        labels = labels.ljust(int(first) - 1, side).ljust(int(last), "M")
    return labels.ljust(length, topology[-1])


def posteriors_with(length, expected, first_60, n_in=0.0):
    """Any posteriors that have these sums."""
    values = np.zeros((length, len(LABELS)), np.float32)
    values[0, 0] = n_in
    for part, total in ((values[:60], first_60), (values[60:], expected - first_60)):
        part[:, 1] = np.clip(total - np.arange(len(part)), 0, 1)
    return values


def test_tmhmm_short(outputs):
    theirs = (outputs / "tmhmm2.short.txt").read_text()
    proteins = []
    for line in theirs.splitlines():
        name, length, expected, first_60, _, topology = re.split(r"\t\w+=", line)
        posteriors = posteriors_with(int(length), float(expected), float(first_60))
        labels = labels_from(topology, int(length))
        proteins.append(predicted(labels, name, label_set=LABELS, posteriors=posteriors))
    assert written("tmhmm-short", *proteins) == theirs


def test_tmhmm_long(outputs):
    theirs = (outputs / "tmhmm2.long.txt").read_text()
    proteins = []
    for record in re.split(r"(?m)^(?=# \S+ Length:)", theirs)[1:]:
        length, _, *sums = map(float, re.findall(r"(?m)^#.*: +(\S+)$", record))
        labels = ""
        for name, last in re.findall(r"\t(\w+)\t +\d+ +(\d+)", record):
            labels = labels.ljust(int(last), "M" if name == "TMhelix" else name[0])
        posteriors = posteriors_with(int(length), *sums)
        proteins.append(predicted(labels, record.split()[1], label_set=LABELS, posteriors=posteriors))
    # TMHMM prints the rounding noise of its additions, as in 19.2650999999999. Our sums are exact.
    without_noise = re.sub(r"\d+\.\d{6,}(e-05)?", lambda number: f"{round(float(number[0]), 5):.15g}", theirs)
    assert written("tmhmm-long", *proteins) == without_noise


def test_phobius_short(outputs):
    theirs = (outputs / "phobius.short.txt").read_text()
    rows = [line.split() for line in theirs.splitlines()[1:]]
    proteins = [predicted(labels_from(row[3], 9999), row[0], label_set=LABELS) for row in rows]
    assert written("phobius-short", *proteins) == theirs


def test_our_h_regions_are_near_those_of_phobius(outputs):
    rows = (outputs / "phobius.short.txt").read_text().splitlines()[1:]
    distances = []
    for record, row in zip(read_records([outputs / "phobius.short.fasta"]), rows, strict=True):
        if signal := re.search(r" n(\d+)-(\d+)c(\d+)/", row):
            *theirs, cleavage = map(int, signal.groups())
            distances.append(abs(np.subtract(most_hydrophobic(record.sequence[:cleavage]), theirs)).max())
    assert (sum(distance <= 3 for distance in distances), len(distances)) == (139, 148)


def test_phobius_long(outputs):
    theirs = gzip.decompress((outputs / "phobius.long.txt.gz").read_bytes()).decode()
    symbols = {"": "M", "CYTOPLASMIC.": "i", "NON CYTOPLASMIC.": "o"}
    proteins = []
    for record in theirs.split("//\n")[:-1]:
        labels = ""
        for last, note in re.findall(r"(?:DOMAIN|TRANSMEM) +\d+ +(\d+) +(.*)", record):
            labels = labels.ljust(int(last), symbols.get(note) or note[0].lower())
        proteins.append(predicted(labels, record.split()[1], label_set=LABELS))
    assert written("phobius-long", *proteins) == theirs


@pytest.mark.parametrize(
    ("name", "file"), [("3line", "deeptmhmm.3line"), ("deeptmhmm-gff3", "deeptmhmm.gff3")]
)
def test_deeptmhmm(outputs, name, file):
    examples = read_labelled(outputs / "deeptmhmm.3line")
    proteins = [predicted(each.labels, each.record.id, each.record.sequence) for each in examples]
    assert written(name, *proteins) == (outputs / file).read_text()
