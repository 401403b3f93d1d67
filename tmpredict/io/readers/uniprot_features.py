"""The features of UniProt text as labels, in the letters of labelled sets."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from tmpredict.files.text import TextInput
from tmpredict.io.readers.flat_files import records_and_entries
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import ReadOptions
from tmpredict.model.annotations import EITHER_SIDE, REENTRANT, TRANSIT_PEPTIDE
from tmpredict.records import UNKNOWN_LABEL, Record

_LETTERS = {"TRANSMEM": "M", "INTRAMEM": REENTRANT, "SIGNAL": "S", "TRANSIT": TRANSIT_PEPTIDE}
_INSIDE = re.compile(r"\W*(cytoplasmic|mitochondrial matrix|stromal|nuclear|intravirion)", re.IGNORECASE)
_OUTSIDE = re.compile(
    r"\W*(extracellular|lumenal|periplasmic|(mitochondrial|chloroplast) intermembrane|vacuolar|vesicular|"
    r"peroxisomal|perinuclear|virion surface|exoplasmic|intragranular)",
    re.IGNORECASE,
)
_BARREL_INSIDE = re.compile(r"\W*(periplasmic|(mitochondrial|chloroplast) intermembrane)", re.IGNORECASE)
_FROM_EXPERIMENT = re.compile("ECO:(0000269|0007744|0007829|0000244)")
_LONGEST_HELIX = 45  # a longer feature is several segments, or a mistake


class Annotated(NamedTuple):
    record: Record
    labels: str
    is_from_experiment: bool  # by the evidence of most of its membrane segments


class _Feature(NamedTuple):
    kind: str
    start: int
    stop: int
    text: str  # its note and its evidence


def read_annotated(text: TextInput, notes: InputNotes) -> Iterator[Annotated]:
    """The id of each record is ACCESSION|ENTRY_NAME."""
    for record, entry in records_and_entries(text, ReadOptions(format="uniprot"), notes):
        features = list(_features(entry, len(record.sequence)))
        segments = [each for each in features if each.kind == "TRANSMEM"]
        proven = sum(bool(_FROM_EXPERIMENT.search(each.text)) for each in segments)
        name = re.search(r"Full=([^;{]*)", record.description)
        record = replace(record, id=f"{record.id}|{entry.name}", description=name[1].strip() if name else "")
        n_segments = sum(each.type == "TRANSMEM" for each in _own_features(entry))
        labels = _labels(features, len(record.sequence), is_complete=len(segments) == n_segments)
        yield Annotated(record, labels, 2 * proven > len(segments))


def _own_features(entry: Any) -> list[Any]:
    return [each for each in entry.features if not each.location.ref]  # a `ref` is another isoform


def _features(entry: Any, length: int) -> Iterator[_Feature]:
    """Those whose two ends are known."""
    for feature in _own_features(entry):
        if feature.type in (*_LETTERS, "TOPO_DOM"):
            start, stop = feature.location.start, feature.location.end
            if isinstance(start, int) and isinstance(stop, int) and 0 <= start < stop <= length:
                yield _Feature(
                    feature.type, int(start), int(stop), " ".join(map(str, feature.qualifiers.values()))
                )


def _labels(features: list[_Feature], length: int, is_complete: bool) -> str:
    segments = sorted((each for each in features if each.kind == "TRANSMEM"), key=lambda each: each.start)
    is_barrel = any("beta strand" in each.text.lower() for each in segments)
    # The number of crossings before each residue says which loops share a side.
    crossings = [0] * length
    for number, segment in enumerate(segments, 1):
        crossings[segment.start :] = [number] * (length - segment.start)
    if not is_complete:  # any loop may hold the segment that has no place
        sides = UNKNOWN_LABEL * 2
    elif any(each.stop - each.start > _LONGEST_HELIX for each in segments):  # so crossings cannot be counted
        sides = EITHER_SIDE
    else:
        sides = _sides(features, crossings, is_barrel)
    labels = [sides[number % 2] for number in crossings]
    for feature in features:
        if letter := _LETTERS.get(feature.kind):
            size = feature.stop - feature.start
            if letter == "M":
                letter = UNKNOWN_LABEL if size > _LONGEST_HELIX else "B" if is_barrel else "M"
            labels[feature.start : feature.stop] = letter * size
    for segment in segments[1:]:
        if labels[segment.start - 1] in "MB":  # two that touch must not pass for one
            labels[segment.start] = sides[(crossings[segment.start] - 1) % 2]
    return "".join(labels)


def _sides(features: list[_Feature], crossings: list[int], is_barrel: bool) -> str:
    """The letters of the loops after an even and after an odd number of crossings."""
    starts_inside = set()
    for feature in features:
        if feature.kind == "SIGNAL":
            starts_inside.add(is_barrel)
        elif feature.kind == "TOPO_DOM" and (_INSIDE.match(feature.text) or _OUTSIDE.match(feature.text)):
            is_inside = bool((_BARREL_INSIDE if is_barrel else _INSIDE).match(feature.text))
            starts_inside.add(is_inside == (crossings[(feature.start + feature.stop) // 2] % 2 == 0))
    if len(starts_inside) != 1:  # nothing is said, or it disagrees
        return EITHER_SIDE
    inside_first = "PO" if is_barrel else "IO"
    return inside_first if starts_inside.pop() else inside_first[::-1]
