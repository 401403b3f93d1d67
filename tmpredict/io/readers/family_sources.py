"""The labelled membrane proteins that a library of families is built from."""

import re
from collections.abc import Callable, Iterator, Sequence

from tmpredict.errors import FileError
from tmpredict.families.building.seeds import Labelled
from tmpredict.files.text import TextInput
from tmpredict.io.readers.detection import detect_format
from tmpredict.io.readers.folders import each_text
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import DEFAULT_OPTIONS
from tmpredict.io.readers.three_lines import read_three_lines
from tmpredict.io.readers.uniprot_features import read_annotated
from tmpredict.model.annotations import LABELLED_LETTERS


def read_membrane_proteins(
    paths: Sequence[str], weak_paths: Sequence[str], notes: InputNotes, warn: Callable[[str], None]
) -> list[Labelled]:
    proteins: list[Labelled] = []
    for path in dict.fromkeys([*paths, *weak_paths]):
        found = [each for text in each_text(path, notes) for each in _read(text, notes) if each.segments]
        if not found:
            warn(f"{path} has no protein with a membrane segment (M or B)")
        proteins += [each._replace(is_weak=True) for each in found] if path in weak_paths else found
    if not proteins:
        raise FileError(", ".join(paths), "a family needs a labelled protein with a membrane segment")
    return proteins


def _read(text: TextInput, notes: InputNotes) -> Iterator[Labelled]:
    if detect_format(text, DEFAULT_OPTIONS) == "uniprot":
        for record, labels, is_from_experiment in read_annotated(text, notes):
            yield Labelled(record, labels, is_weak=not is_from_experiment)
        return
    for record, labels, *_ in read_three_lines(text, DEFAULT_OPTIONS, notes):
        if foreign := re.search(f"[^{LABELLED_LETTERS}]", labels):
            place = f"{record.id} has the label {foreign[0]!r} at residue {foreign.start() + 1}"
            raise text.error(f"{place}, which is none of {LABELLED_LETTERS}")
        if record.skipped_length:
            raise text.error(f"{record.id} has {record.length:,} residues, which is over the limit")
        yield Labelled(record, labels)
