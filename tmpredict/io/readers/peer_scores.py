"""The tables of probabilities that DeepTMHMM and TMbed write: each protein has a name, a header and rows."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tmpredict.files.text import TextInput, to_number
from tmpredict.io.readers.table import split_row
from tmpredict.io.readers.tracks import Track
from tmpredict.records import Columns

_HEADER = r'(?i:[ \t]*"?#? ?AA"? ?([\t,; ])\s*"?(PRD|Beta|Periplasm|Membrane|Inside|Outside|Signal)\b)'
_NAMES = {
    **{"p(b)": "strand", "p(h)": "helix", "p(s)": "signal", "p(i)": "inside", "p(o)": "outside"},
    **{"beta": "strand", "membrane": "helix"},  # our "membrane" would take in strands
}


class _Section(NamedTuple):
    id: str
    header: list[str]
    rows: dict[int, list[str]]  # by line number


def is_peer_table(text: TextInput) -> bool:
    """Our own table may have a column AA too, but it has one for the id."""
    header = re.search(f"(?m)^{_HEADER}.*", text.peek(1 << 16, lines=20).decode("latin-1"))
    return header is not None and not re.search(r"(?i)\bid\b", header[0])


def peer_tracks(text: TextInput) -> Iterator[Track]:
    return (_track(text, section) for section in _sections(text) if section.rows)


def _sections(text: TextInput) -> Iterator[_Section]:
    section, delimiter = None, ""
    name = text.record_name.removesuffix("_probs")
    for number, line in enumerate(text.lines(), 1):
        if header := re.match(_HEADER, line):
            if section:
                yield section
            delimiter = header[1]
            section = _Section(name, _filled(split_row(line, delimiter)), {})
            name = ""
        elif title := re.match(r'\s*"?[>#]\s*([^\s"]*)', line):
            if not title[1].endswith(":"):  # as a remark such as "# Date: ..." does
                name = title[1].rstrip(",;")  # spreadsheets pad it with empty cells
        elif line.startswith("```"):
            continue
        elif section and (cells := _filled(split_row(line, delimiter))):
            section.rows[number] = cells
        elif section and line.strip(' \t,;"'):
            raise text.error("a quote is not closed", number)
    if section:
        yield section


def _filled(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _track(text: TextInput, section: _Section) -> Track:
    header = [name.lower() for name in section.header]
    first = 2 if "prd" in header else 1
    if not section.id:
        raise text.error("no line above this table names its protein", min(section.rows) - 1)
    residues, values = [], []
    for position, (line, cells) in enumerate(section.rows.items()):
        if len(cells) != len(section.header):
            raise text.error(f"the row has {len(cells)} cells, but the header {len(section.header)}", line)
        # DeepTMHMM counts from 0.
        if not (residue := re.fullmatch(rf"(?:{position}\s+)?(\S)", cells[0])):
            raise text.error(f"expected residue {position + 1} of {section.id}, not {cells[0]!r}", line)
        residues.append(residue[1])
        values.append([_number(text, cell, line) for cell in cells[first:]])
    names = tuple(_NAMES.get(name, name) for name in header[first:])
    if not names or len(set(names)) < len(names):
        raise text.error("expected one column for each label", min(section.rows) - 1)
    lines = np.array(list(section.rows), np.int64)
    return Track(section.id, len(lines), lines, "".join(residues), "", Columns(names, np.array(values)))


def _number(text: TextInput, cell: str, line: int) -> float:
    if (number := to_number(cell)) is None:
        raise text.error(f"{cell!r} is not a number", line)
    return number
