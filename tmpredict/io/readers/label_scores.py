"""Another predictor's label probabilities, joined to the records that they belong to."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from sys import maxsize

import numpy as np

from tmpredict.files import PathLike
from tmpredict.files.text import TextInput, open_text
from tmpredict.io.readers.ids import other_names
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import first_difference
from tmpredict.io.readers.table import Table, column_key
from tmpredict.io.readers.tracks import Track, TrackReader
from tmpredict.records import Columns, Record

_EXPECTED = "a header with id, position, residue and a column for each label"
_ROUNDING = 1e-3


def with_label_scores(
    records: Iterable[Record], path: PathLike, notes: InputNotes | None = None
) -> Iterator[Record]:
    """Memory is flat when the table is in the order of the records: only rows that come early are held."""
    with open_text(path) as text:
        tracks = TrackReader(Table(text, _is_header, _EXPECTED)).tracks(maxsize)
        early: dict[str, deque[Track]] = {}
        for record in records:
            if not record.sequence:
                yield record
                continue
            track = _find([record.id, *other_names(record.id)], early, tracks)
            if track is None:
                raise text.error(f"there are no scores for {record.id}")
            yield replace(record, label_probabilities=_checked(text, track, record))
        if notes is not None:
            for track in chain(*early.values(), tracks):
                notes.unused_scores.add(track.id)


def _is_header(cells: list[str], below: list[str]) -> bool:
    return len(cells) > 1 and "id" in map(column_key, cells)


def _find(names: list[str], early: dict[str, deque[Track]], tracks: Iterator[Track]) -> Track | None:
    for name in names:
        if name in early:
            track = early[name].popleft()
            if not early[name]:
                del early[name]
            return track
    for track in tracks:
        if track.id in names:
            return track
        early.setdefault(track.id, deque()).append(track)
    return None


def _checked(text: TextInput, track: Track, record: Record) -> Columns:
    names, values = track.columns
    residues = track.residues
    if track.length == record.length + 1 and residues.endswith("*"):
        values, residues = values[:-1], residues[:-1]
    if len(values) != record.length:
        cause = f"{track.id} has {track.length:,} rows of scores, but {record.length:,} residues"
        raise text.error(cause, track.lines[0])
    if residues and (index := first_difference(residues, record.sequence)) is not None:
        theirs, ours = residues[index], record.sequence[index]
        cause = f"residue {index + 1} of {track.id} is {theirs} here, but {ours} in the sequence"
        raise text.error(cause, track.lines[index])
    for row in np.flatnonzero(~((values >= 0) & (values <= 1 + _ROUNDING)).all(axis=1))[:1]:
        cause = f"the scores of residue {row + 1} of {track.id} are not probabilities, from 0 to 1"
        raise text.error(cause, track.lines[row])
    return Columns(names, values)
