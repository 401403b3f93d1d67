"""Labelled sets for training and evaluation, and their profiles."""

from collections.abc import Iterable
from dataclasses import replace

from tmpredict.errors import FileError
from tmpredict.files import PathLike
from tmpredict.files.text import TextInput
from tmpredict.io.readers.folders import each_text
from tmpredict.io.readers.ids import other_names
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.number_tables import read_labelled_measurements
from tmpredict.io.readers.residues import DEFAULT_OPTIONS, ReadOptions, first_difference
from tmpredict.io.readers.sequences import read_text
from tmpredict.io.readers.three_lines import holds_labels, read_three_lines
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord, Record


def read_labelled(
    path: PathLike,
    options: ReadOptions = DEFAULT_OPTIONS,
    notes: InputNotes | None = None,
    optional_labels: str | None = None,
) -> list[LabelledRecord]:
    """The records of a 3line file or a directory of them; for a Gaussian model, of tables of numbers.

    With `optional_labels`, the symbols to look for, a file may lack labels, which are then all unknown.
    """
    notes = notes or InputNotes()
    examples = [
        example
        for text in each_text(path, notes)
        for example in _read_examples(text, options, notes, optional_labels)
    ]
    if not examples:
        layout = "a header that starts with '>', a sequence and its labels, as -f 3line writes them"
        raise FileError(path, f"there are no labelled records: {layout}")
    for record, *_ in examples:
        if record.skipped_length:
            raise FileError(
                path, f"{record.id} has {record.length:,} residues; the limit is {options.max_length:,}"
            )
    return examples


def with_profiles(
    examples: Iterable[LabelledRecord], source: PathLike, options: ReadOptions = DEFAULT_OPTIONS
) -> list[LabelledRecord]:
    """Add the profiles in a directory or tar archive of ID.pssm, ID.a3m and so on.

    An example for which there is no file is returned as it is, without a profile.
    """
    result = list(examples)
    wanted: dict[str, list[int]] = {}
    for index, example in enumerate(result):
        for name in (example.record.id, *other_names(example.record.id)):
            wanted.setdefault(name, []).append(index)
    options = replace(options, format="auto", needs="profile")
    notes, found = InputNotes(), False
    for text in each_text(source, notes):
        if text.stem not in wanted:
            continue
        query = next(read_text(text, options, notes), None)
        if query is None or query.profile is None:
            continue
        found = True
        for index in wanted[text.stem]:
            record = result[index].record
            _check_same_protein(text, query, record)
            joined = replace(record, profile=query.profile, alignment=query.alignment or record.alignment)
            result[index] = result[index]._replace(record=joined)
    if result and not found:
        raise FileError(
            source, f"no profile is named after a record, as {result[0].record.id}.a3m or .pssm would be"
        )
    return result


def _read_examples(
    text: TextInput, options: ReadOptions, notes: InputNotes, optional_labels: str | None
) -> list[LabelledRecord]:
    if options.needs == "measurements":
        examples = list(read_labelled_measurements(text, options))
    elif optional_labels is None or holds_labels(text, options, optional_labels):
        return list(read_three_lines(text, replace(options, labels=optional_labels or options.labels), notes))
    else:
        examples = [LabelledRecord(record, "") for record in read_text(text, options, notes)]
    if not any(record.sequence and not labels for record, labels, *_ in examples):
        return examples
    if optional_labels is None:
        raise text.error("the table has no column named 'label'")
    notes.without_labels.add(text.name)
    return [example._replace(labels=UNKNOWN_LABEL * example.record.length) for example in examples]


def _check_same_protein(text: TextInput, query: Record, record: Record) -> None:
    if query.length != record.length:
        raise text.error(f"the profile has {query.length:,} positions, but {record.id} has {record.length:,}")
    if (index := first_difference(query.sequence, record.sequence)) is not None:
        theirs, ours = query.sequence[index], record.sequence[index]
        raise text.error(f"residue {index + 1} is {theirs} here, but {ours} in {record.id}")
