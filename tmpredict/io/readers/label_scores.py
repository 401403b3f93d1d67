"""Another predictor's label probabilities, joined to the records that they belong to."""

import os
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from sys import maxsize

import numpy as np

from tmpredict.errors import FileError
from tmpredict.files import PathLike
from tmpredict.files.blocks import STDIN
from tmpredict.files.text import TextInput
from tmpredict.io.readers.folders import each_text
from tmpredict.io.readers.ids import other_names
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.peer_scores import is_peer_table, peer_tracks
from tmpredict.io.readers.residues import first_difference
from tmpredict.io.readers.table import Table, column_key
from tmpredict.io.readers.tracks import Track, TrackReader
from tmpredict.records import Columns, Record

_EXPECTED = "a header with id, position, residue and a column for each label"
_PEER_HINT = "Give DeepTMHMM's NAME_probs.csv, or what TMbed writes with --out-format 2 or 3"
_OTHER_RESULTS = (".3line", ".gff3", ".md", ".png")
_ROUNDING = 1e-3

_Found = tuple[TextInput, Track]


def with_label_scores(
    records: Iterable[Record], path: PathLike, notes: InputNotes | None = None
) -> Iterator[Record]:
    """Memory is flat when the table is in the order of the records: only rows that come early are held."""
    tracks = ((text, track) for text in _score_files(path) for track in _tracks(text))
    early: dict[str, deque[_Found]] = {}
    with closing(tracks):
        for record in records:
            if not record.sequence:
                yield record
                continue
            found = _find([record.id, *other_names(record.id)], early, tracks)
            if found is None:
                raise FileError(STDIN if path == "-" else path, f"there are no scores for {record.id}")
            yield replace(record, label_probabilities=_checked(*found, record))
        if notes is not None:
            for _, track in chain(*early.values(), tracks):
                notes.unused_scores.add(track.id)


def _score_files(path: PathLike) -> Iterator[TextInput]:
    """DeepTMHMM writes a file for each protein, into a folder with its other results."""
    return (
        text for text in each_text(path) if text.name == os.fspath(path) or text.suffix not in _OTHER_RESULTS
    )


def _tracks(text: TextInput) -> Iterator[Track]:
    if is_peer_table(text):
        return peer_tracks(text)
    if re.match(rb"\s*(>|##gff)", text.peek(4096, lines=1)):
        raise text.error(f"this holds no probabilities. {_PEER_HINT}")
    return TrackReader(Table(text, _is_header, _EXPECTED)).tracks(maxsize)


def _is_header(cells: list[str], below: list[str]) -> bool:
    return len(cells) > 1 and "id" in map(column_key, cells)


def _find(names: list[str], early: dict[str, deque[_Found]], tracks: Iterator[_Found]) -> _Found | None:
    for name in names:
        if name in early:
            found = early[name].popleft()
            if not early[name]:
                del early[name]
            return found
    for text, track in tracks:
        if track.id in names:
            return text, track
        early.setdefault(track.id, deque()).append((text, track))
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
