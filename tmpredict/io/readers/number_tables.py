"""Tables of numbers: the input of Gaussian emissions, and the distances between labels."""

from collections.abc import Iterator

import numpy as np

from tmpredict.arrays import Ints
from tmpredict.errors import UsageError
from tmpredict.files import PathLike
from tmpredict.files.text import TextInput, open_text, to_number
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import ReadOptions, spelling_of
from tmpredict.io.readers.table import Table, is_missing
from tmpredict.io.readers.tracks import TrackReader
from tmpredict.model.labels import LabelSet
from tmpredict.records import LabelledRecord, Record

_MAX_DISTANCE = 1_000


def read_measurements(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    return (example.record for example in read_labelled_measurements(text, options))


def read_labelled_measurements(text: TextInput, options: ReadOptions) -> Iterator[LabelledRecord]:
    """The labels are empty if the table has no column `label`."""
    if not text.peek(4096).strip():
        return
    table = Table(
        text, _names_numbers, "a header that names the columns, and a row of numbers for each position"
    )
    for track in TrackReader(table).tracks(options.max_length):
        if track.length > options.max_length:
            yield LabelledRecord(Record(track.id, "", skipped_length=track.length), "")
        else:
            typed = (track.residues or "X" * track.length).encode("ascii", "replace")
            sequence = typed.translate(spelling_of(options.alphabet).symbols).decode()
            labels = track.labels.encode("ascii", "replace").decode()  # the measures count a byte a label
            yield LabelledRecord(Record(track.id, sequence, measurements=track.columns), labels)


def _holds_numbers(cells: list[str]) -> bool:
    return any(to_number(cell) is not None or is_missing(cell) for cell in cells if cell)


def _names_numbers(cells: list[str], below: list[str]) -> bool:
    """Whether these are names, one above each cell of a row with numbers."""
    if cells[0].startswith(("#", ">")) or _holds_numbers(cells) or not _holds_numbers(below):
        return False
    return len(cells) >= len(below) and all(
        name or not cell for name, cell in zip(cells[1:], below[1:], strict=False)
    )


def read_label_distances(path: PathLike, labels: LabelSet) -> Ints:
    """A table with labels, names or groups above and beside it, as [row label, column label].

    A pair that is left out takes the distance of its mirror image, or else 1 (0 for a label and itself).
    """

    def names_labels(cells: list[str], below: list[str]) -> bool:
        return any(cells[1:]) and len(cells) >= len(below) and _holds_numbers(below[1:])

    def resolve(word: str, line: int) -> list[int]:
        try:
            return list(labels.resolve(word))
        except UsageError as error:
            raise text.error(str(error), line) from None

    given = np.full((len(labels), len(labels)), -1, np.int32)
    with open_text(path) as text:
        table = Table(
            text, names_labels, "a header of labels, and rows of a label and its distances", row_names=True
        )
        header = table.header.cells
        targets = {i: resolve(word, table.header.line) for i, word in enumerate(header) if i and word}
        for line, cells in table.rows():
            sources = resolve(cells[0], line)
            for column, target in targets.items():
                if not cells[column]:
                    continue
                value = to_number(cells[column])
                if value is None or not 0 <= value <= _MAX_DISTANCE or value != int(value):
                    raise text.error(
                        f"{cells[column]!r} is not a whole number from 0 to {_MAX_DISTANCE:,}", line
                    )
                given[np.ix_(sources, target)] = value
    mirrored = np.where(given < 0, given.T, given)
    return np.where(mirrored < 0, 1 - np.eye(len(labels)), mirrored).astype(np.int32)
