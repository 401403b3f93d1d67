"""Labelled sets, tables and TMHMM's model files. The first byte chooses the reader."""

from pathlib import Path

from scripts.fuzzers.inputs import as_file
from tmpredict.io.readers.constraint_table import read_constraint_table
from tmpredict.io.readers.label_scores import with_label_scores
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.readers.number_tables import read_label_distances
from tmpredict.io.readers.residues import ReadOptions
from tmpredict.model.format.schema import InvalidKeyError
from tmpredict.model.format.tmhmm import parse_tmhmm
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.records import Record

CORE = ["text"]
_TMBED = b">a\nAA\tPRD\tP(H)\tP(i)\nM\t.\t0.1\t0.9\nK\tH\t1\t0\n"


def _labelled(path: Path) -> None:
    for example in read_labelled(path, optional_labels="IOM"):
        assert len(example.labels) == example.record.length


def _constraints(path: Path) -> None:
    for constraint in read_constraint_table(path).constraints():
        assert constraint.where and 0 <= constraint.weight <= 1


def _scores(path: Path) -> None:
    for record in with_label_scores([Record("a", "MK")], path):
        assert record.label_probabilities
        names, values = record.label_probabilities
        assert values.shape == (2, len(names)) and values.min() >= 0


def _numbers(path: Path) -> None:
    for record, labels, *_ in read_labelled(path, ReadOptions(needs="measurements")):
        assert record.measurements and len(record.measurements.values) == record.length == len(labels)


def _distances(path: Path) -> None:
    assert read_label_distances(path, STANDARD_LABELS).min() >= 0


def _tmhmm_model(path: Path) -> None:
    try:
        parse_tmhmm(path.read_text(errors="replace"))
    except InvalidKeyError as error:
        assert error.place


_SAMPLES = {
    _labelled: [b">a | TM | fold=1\nMK-TL*\nIMMMOO\n>b | x\nMKTLS\n>>FMa\n", b">a\nMKTLS\n.H.h.\n", _TMBED],
    _constraints: [b'id,position,end,where,weights,C-term,x\na 1,3,12,"in,M",0.9,out,y\n'],
    _scores: [
        b"id,position,residue,I\na,1,M,0.5\na,2,K,1\n",
        b"# a\n#AA,Beta,Inside\n0 M,0,1\n1 K,1,0\n",
        _TMBED,
    ],
    _numbers: [b"id;position;residue;x;label\na;1;M;0,5;I\na;2;K;NA;M\n"],
    _distances: [b",I,M\nI,0,2\nM,2,0\n"],
    _tmhmm_model: [
        b"header { alphabet GW; } begin { trans a: 1; } a { trans a: 1; label i; letter G: 1; end 1; }"
    ],
}
SEEDS = [bytes([number]) + sample for number, samples in enumerate(_SAMPLES.values()) for sample in samples]


def check(data: bytes) -> None:
    if data:
        list(_SAMPLES)[data[0] % len(_SAMPLES)](as_file(data[1:]))
