"""What the readers produce: a sequence, and whatever else is known of each residue."""

import copyreg
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import NamedTuple

from tmpredict.arrays import Bytes, Doubles

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
UNKNOWN_LABEL = "U"


class Columns(NamedTuple):
    """Named numbers for each residue."""

    names: tuple[str, ...]
    values: Doubles  # [residues, names]


class Alignment(NamedTuple):
    """Homologs on the query's columns. The query is the first row."""

    rows: Bytes  # [sequences, residues]: upper-case ASCII, "-" for a gap
    weights: Doubles  # [sequences], summing to 1


@dataclass(slots=True, eq=False)
class Record:
    """One protein. `sequence` is ASCII, with one character for each position."""

    id: str
    sequence: str
    description: str = ""
    profile: Columns | None = None  # symbol frequencies; each row sums to 1
    alignment: Alignment | None = None
    measurements: Columns | None = None  # the input of Gaussian emissions
    label_probabilities: Columns | None = None  # another predictor's output, from --scores
    skipped_length: int | None = None  # set, with `sequence` empty, when too long to keep

    @property
    def length(self) -> int:
        return self.skipped_length or len(self.sequence)


# The default way to pickle slots takes several times as long, in the one process that reads for all workers.
_fields_of = attrgetter(*(field.name for field in fields(Record)))
copyreg.pickle(Record, lambda record: (Record, _fields_of(record)))


class LabelledRecord(NamedTuple):
    """A record of a training or test set."""

    record: Record
    labels: str
    type: str | None = None  # as the header gives it
    fold: int | None = None
