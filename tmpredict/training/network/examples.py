"""Labelled proteins as arrays, with what augmentation needs to know of each."""

from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmpredict.arrays import Bytes
from tmpredict.model.annotations import TRANSIT_PEPTIDE, UNKNOWN_TRANSIT, as_loops, signal_kind
from tmpredict.model.emissions.amino_acids import encode
from tmpredict.model.emissions.network import GAP
from tmpredict.model.grammar.features import TRANSIT
from tmpredict.model.labels import LOOP_ROLES, MEMBRANE_ROLES, LabelSet, protein_type
from tmpredict.records import LabelledRecord
from tmpredict.training.targets import allowed_labels

if TYPE_CHECKING:
    from numpy.typing import NDArray

HELIX_FREEDOM = 3  # how far a border may move
STRAND_FREEDOM = 1
ALL_LABELS = np.iinfo(np.uint64).max
_FLANK = 10
_SIGNAL_CORE = 18  # the h and c regions
_SHORTEST_TAT_TAIL = 12  # from the arginines to the cut
_LONGEST_TRANSIT = 100
_MOST_GAPS = 0.4  # of a homolog


class Site(IntEnum):
    """Kinds of place, each with its own composition. Those up to LAST_LOOP may be cut or lengthened."""

    UNKNOWN = 0
    INSIDE = 1
    OUTSIDE = 2
    PERIPLASM = 3
    INSIDE_FLANK = 4
    OUTSIDE_FLANK = LAST_LOOP = 5
    HELIX = 6
    STRAND = 7
    SIGNAL = 8
    SIGNAL_START = 9
    MINUS_3 = 10
    MINUS_1 = 11
    TRANSIT = 12
    MOTIF = 13  # never changed: the cysteine of a lipoprotein, the arginines of a Tat signal


class LabelBits(NamedTuple):
    """Sets of labels, as in `allowed`."""

    loop: np.uint64
    inside: np.uint64
    periplasm: np.uint64
    membrane: np.uint64
    signal: np.uint64

    @classmethod
    def of(cls, labels: LabelSet) -> "LabelBits":
        def bits(*roles: str) -> np.uint64:
            return np.uint64(sum(1 << index for index in labels.with_role(*roles)))

        loop = bits(*LOOP_ROLES)
        return cls(loop, bits("inside"), bits("periplasm"), bits(*MEMBRANE_ROLES), bits("signal"))


class Protein(NamedTuple):
    symbols: Bytes
    allowed: "NDArray[np.uint64]"  # for each residue, bit k is set if it may take label k
    sites: Bytes


class Example(NamedTuple):
    protein: Protein
    type: str
    signal_length: int  # or that of the transit peptide
    loops: list[tuple[int, int]]  # start and stop
    homologs: Bytes  # [homologs, residues], with the protein's own residues in the gaps


def make_example(labelled: LabelledRecord, labels: LabelSet) -> Example:
    """`labels` may have some that are named after features, as those of `Model.featured` are."""
    record, labelling = labelled.record, labelled.labels
    features = {label.name: label.symbol for label in labels.labels}
    if TRANSIT in features:
        labelling = labelling.replace(TRANSIT_PEPTIDE, features[TRANSIT])
    labelling = as_loops(labelling, labels.symbols)
    runs = [
        (labels.by_symbol[symbol].role, first - 1, last) for symbol, first, last in labels.runs(labelling)
    ]
    roles = [role for role, _, _ in runs]
    kind = protein_type(signal="signal" in roles, helix="helix" in roles, strand="strand" in roles)

    sites = np.zeros(len(labelling), np.uint8)
    signal_length = 0
    for index, (role, start, stop) in enumerate(runs):
        sites[start:stop] = Site[(role or "unknown").upper()]
        if role == "signal":
            signal_length = stop
            sites[: max(0, stop - _SIGNAL_CORE)] = Site.SIGNAL_START
            sites[[max(0, stop - 3), stop - 1]] = Site.MINUS_3, Site.MINUS_1
        elif role in ("inside", "outside"):
            if roles[index - 1 : index] == ["helix"]:
                sites[start:stop][:_FLANK] = Site[f"{role.upper()}_FLANK"]
            if roles[index + 1 : index + 2] == ["helix"]:
                sites[start:stop][-_FLANK:] = Site[f"{role.upper()}_FLANK"]

    bits = LabelBits.of(labels)
    allowed = allowed_labels(labelling, labels, STRAND_FREEDOM if kind == "BETA" else HELIX_FREEDOM)
    if signal_length:  # a cleavage site is exact
        allowed[:signal_length] = bits.signal
        allowed[signal_length:] &= ~bits.signal
        if (signal := signal_kind(record)) in features:
            allowed[0] = 1 << labels.symbols.index(features[signal])
            sites[_motif(signal, record.sequence, signal_length)] = Site.MOTIF
    elif TRANSIT in features:
        signal_length = len(labelling) - len(labelling.lstrip(features[TRANSIT]))
        sites[:signal_length] = Site.TRANSIT
        if UNKNOWN_TRANSIT in record.description:
            head = allowed[:_LONGEST_TRANSIT]
            head[head == bits.inside] |= np.uint64(1 << labels.symbols.index(features[TRANSIT]))
    edges = np.flatnonzero(np.diff(sites <= Site.LAST_LOOP, prepend=False, append=False)).tolist()
    symbols = encode(record.sequence.encode("ascii", "replace"))
    loops = list(zip(edges[::2], edges[1::2], strict=True))
    return Example(Protein(symbols, allowed, sites), kind, signal_length, loops, _homologs(labelled))


def _motif(signal: str, sequence: str, signal_length: int) -> slice:
    if signal == "lipo":
        return slice(signal_length, signal_length + 1)
    twins = sequence.rfind("RR", 0, max(0, signal_length - _SHORTEST_TAT_TAIL)) if signal == "tat" else -1
    return slice(twins, twins + 2) if twins >= 0 else slice(0)


def _homologs(labelled: LabelledRecord) -> Bytes:
    alignment = labelled.record.alignment
    if alignment is None:
        return np.empty((0, len(labelled.labels)), np.uint8)
    gaps = alignment.rows == GAP
    rows = np.where(gaps, alignment.rows[0], alignment.rows)[gaps.mean(axis=1) < _MOST_GAPS]
    return encode(rows.tobytes()).reshape(rows.shape)
