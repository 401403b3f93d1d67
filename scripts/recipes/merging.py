"""One labelling for each sequence of the labelled sets, with the known faults of each set mended."""

import re
from dataclasses import replace

from scripts.recipes.datasets import RICHEST_FIRST, TEST_SET
from tmpredict.model.annotations import TRANSIT_PEPTIDE, signal_kind
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord

# For a sequence that is in several sets. Within a rank the richer type wins, as the other missed a feature.
RANKS = {TEST_SET: 0, "signalp5": 2, "swissprot": 3}
USUAL_RANK = 1
SIGNALP_LENGTH = 70
LONGEST_SIGNAL = 40


def merged(sets: dict[str, list[LabelledRecord]]) -> list[tuple[str, LabelledRecord]]:
    def trust(entry: tuple[str, LabelledRecord]) -> tuple[int, int]:
        return RANKS.get(entry[0], USUAL_RANK), RICHEST_FIRST.index(str(entry[1].type))

    # What only these two sets tell: the kind of a signal peptide, transit peptides and re-entrant loops.
    starts = {each.record.sequence[:SIGNALP_LENGTH]: each for each in sets["swissprot"] + sets["signalp5"]}
    curated = {each.record.sequence: each for each in sets["swissprot"]}
    chosen: dict[str, tuple[str, LabelledRecord]] = {}
    for source, example in sorted(((name, each) for name in sets for each in sets[name]), key=trust):
        sequence = example.record.sequence
        if sequence not in chosen:
            example = _with_signal(_mended(source, example), starts.get(sequence[:SIGNALP_LENGTH]))
            chosen[sequence] = source, _with_annotations(example, curated.get(sequence))
    return list(chosen.values())


def _mended(source: str, example: LabelledRecord) -> LabelledRecord:
    """Two sets label the signal peptide of a membrane protein as loop."""
    labels, unknown = example.labels, 0
    if source == "barrel":
        unknown = max(0, min(LONGEST_SIGNAL, labels.index("B") - 1))
    elif source == "tmbed" and example.type in ("TM", "BETA") and re.match("[OPU]{45}", labels):
        unknown = LONGEST_SIGNAL
    return example._replace(labels=UNKNOWN_LABEL * unknown + labels[unknown:])


def _with_signal(example: LabelledRecord, same_start: LabelledRecord | None) -> LabelledRecord:
    kind = same_start and signal_kind(same_start.record)
    if same_start is None or not kind or signal_kind(example.record):
        return example
    if not 0 < example.labels.count("S") == same_start.labels.count("S"):
        return example
    return with_field(example, f"signal={kind}")


def with_field(example: LabelledRecord, field: str) -> LabelledRecord:
    description = f"{example.record.description} | {field}"
    return example._replace(record=replace(example.record, description=description))


def _with_annotations(example: LabelledRecord, curated: LabelledRecord | None) -> LabelledRecord:
    if curated is None or not re.search(f"[R{TRANSIT_PEPTIDE}]", curated.labels):
        return example
    labels = list(example.labels)
    for run in re.finditer(f"R+|{TRANSIT_PEPTIDE}+", curated.labels):
        if not example.labels[run.start() : run.end()].strip("IO12U"):
            labels[run.start() : run.end()] = run[0]
    return example._replace(labels="".join(labels))
