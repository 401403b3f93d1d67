"""Another predictor's label probabilities, joined to the records that they belong to."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from sys import maxsize

import numpy as np

from tmpredict.io.ids import other_names
from tmpredict.io.notes import InputNotes
from tmpredict.io.number_tables import Track, read_tracks
from tmpredict.io.table import Table, column_key
from tmpredict.io.text import PathLike, TextInput, open_text
from tmpredict.records import Columns, Record

_EXPECTED = "a header with id, position, residue and a column for each label"
_ROUNDING = 1e-3


def with_label_scores(
    records: Iterable[Record], path: PathLike, notes: InputNotes | None = None
) -> Iterator[Record]:
    """Memory is flat when the table is in the order of the records: only rows that come early are held."""
    with open_text(path) as text:
        tracks = read_tracks(Table(text, _is_header, _EXPECTED), maxsize)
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
            for track in (*(held for queue in early.values() for held in queue),):
                notes.unused_scores.add(track.id)
            for track in tracks:
                notes.unused_scores.add(track.id)


def _is_header(cells: list[str]) -> bool:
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
    assert track.columns is not None
    names, values = track.columns
    residues = (track.residues or "").upper()
    if track.length == record.length + 1 and residues.endswith("*"):
        values, residues = values[:-1], residues[:-1]
    if len(values) != record.length:
        cause = f"{track.id} has {track.length:,} rows of scores, but {record.length:,} residues"
        raise text.error(cause, track.line)
    if residues and residues != record.sequence.upper():
        for position, (theirs, ours) in enumerate(zip(residues, record.sequence.upper(), strict=False), 1):
            # Predictors write X for whatever they do not know.
            if theirs != ours and "X" not in (theirs, ours):
                cause = f"residue {position} of {track.id} is {theirs} here, but {ours} in the sequence"
                raise text.error(cause, track.line + position - 1)
    for index in np.flatnonzero(((values < 0) | (values > 1 + _ROUNDING)).any(axis=1))[:1]:
        cause = f"the scores of residue {index + 1} of {track.id} are not probabilities, from 0 to 1"
        raise text.error(cause, track.line + int(index))
    return Columns(names, values)
