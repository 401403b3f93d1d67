"""A family in words and numbers, for `tmpredict families list` and `show`."""

import re
from collections.abc import Iterator

import numpy as np

from tmpredict.errors import UsageError, unknown_name
from tmpredict.families import columns
from tmpredict.families.library import Library
from tmpredict.families.weights import LEAST_AGREEMENT
from tmpredict.model.labels import STANDARD_LABELS, Summary

LIST_COLUMNS = ("name", "columns", "type", "n_segments", "sequences", "labelled", "structures", "description")
LABEL_COLUMNS = (
    "column",
    "helix",
    "strand",
    "signal",
    "inside",
    "outside",
    "periplasm",
    "reentrant",
    "support",
)
_SHORTEST = {"M": 8, "B": 4, "S": 8, "R": 5}


def find_families(library: Library, name: str) -> list[int]:
    """By the whole name or, failing that, by a part of it between slashes, in any letter case."""
    names = [family.name for family in library.families]
    if name in names:
        return [names.index(name)]
    found = [
        k
        for k, each in enumerate(names)
        if name.casefold() in (each.casefold(), *re.split("[/~]", each.casefold()))
    ]
    if not found:
        hint = str(unknown_name("family", name, names)).partition(" Choose from")[0]
        raise UsageError(f"{hint} `tmpredict families list` shows them all")
    return found


def consensus_labels(library: Library, family: int) -> str:
    """The label that most members give each column; "." for a loop whose side is not agreed."""
    shares = columns.unpacked(library.columns("labels", family)).T / columns.TOP
    loops = shares[[columns.INSIDE, columns.OUTSIDE, columns.PERIPLASM]]
    total = loops.sum(axis=0)
    is_agreed = 2 * loops.max(axis=0) - total > LEAST_AGREEMENT * total
    letters = np.where(is_agreed, np.array(list("IOP"))[loops.argmax(axis=0)], ".")
    for letter, channel in zip(
        "RSBM", (columns.REENTRANT, columns.SIGNAL, columns.STRAND, columns.HELIX), strict=True
    ):
        letters[shares[channel] > 0.5] = letter
    return re.sub(
        "M+|B+|S+|R+",
        lambda run: run[0] if len(run[0]) >= _SHORTEST[run[0][0]] else "." * len(run[0]),
        "".join(letters),
    )


def _summary(labels: str) -> Summary:
    """A family in which no label is agreed counts as one loop."""
    return STANDARD_LABELS.summarise(STANDARD_LABELS.runs(labels) or [("I", 1, 1)])


def list_row(library: Library, index: int) -> list[str]:
    family, labels = library.families[index], consensus_labels(library, index)
    kind, n_segments, *_ = _summary(labels)
    counts = len(labels), kind, n_segments, family.sequences, family.labelled, family.structures
    return [family.name, *map(str, counts), family.description]


def facts(library: Library, index: int) -> list[tuple[str, str]]:
    labels = consensus_labels(library, index)
    described = dict(zip(LIST_COLUMNS, list_row(library, index), strict=True))
    described["topology"] = _summary(labels).topology or ""
    described["reentrant"] = ",".join(f"{run.start() + 1}-{run.end()}" for run in re.finditer("R+", labels))
    return [(key, value) for key, value in described.items() if value]


def label_rows(library: Library, index: int) -> Iterator[list[str]]:
    """The probabilities of each column, and its support in structures' worth."""
    for number, (*shares, support) in enumerate(
        columns.unpacked(library.columns("labels", index)).tolist(), 1
    ):
        structures = 2 ** ((support - columns.ONE_STRUCTURE) / 2)
        yield [str(number), *(f"{share / columns.TOP:.2f}" for share in shares), f"{structures:.2g}"]
