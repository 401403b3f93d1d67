"""Names that a biologist can look up: a UniProt entry, a PDB chain, and the family's number in TCDB."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from tmpredict.families.building.members import Members
from tmpredict.records import Record

SAME_PROTEIN = 0.4  # identity to the seed, down to which a member may lend its name
SAME_TC_FAMILY = 0.25
LONGEST_NAME = 60
LONGEST_DESCRIPTION = 120

# What makes a name, the most telling first.
_ENTRY_NAME = re.compile(r"(?:^|\|)([A-Z0-9]{1,10}_[A-Z][A-Z0-9]{2,4})(?:_\d[a-z0-9]{3})?$")
_ACCESSION = re.compile(r"(?:^|[|_])([OPQ]\d[A-Z0-9]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z0-9]{2}\d){1,2})(?:$|[|_])")
_PDB_CHAIN = re.compile(r"^(\d[A-Za-z0-9]{3}_?\w?)$")


def name_and_description(members: Members, records: Mapping[str, Sequence[Record]]) -> tuple[str, str]:
    """`records` are all that have a sequence."""
    closest_first = np.argsort(-members.identities, kind="stable").tolist()

    def relatives(identity: float) -> list[Record]:
        close = (members.sequences[k] for k in closest_first if members.identities[k] >= identity)
        return [members.seed.protein.record, *(record for sequence in close for record in records[sequence])]

    name, description = _name(relatives(SAME_PROTEIN)) or _name(relatives(0)) or ("unnamed", "")
    numbers = (re.search(r"\btc=(\d\.[A-Z]\.\d+)", each.description) for each in relatives(SAME_TC_FAMILY))
    if number := next(filter(None, numbers), None):
        name = f"{name}/TC{number[1]}"
    return name, description


def _name(relatives: Sequence[Record]) -> tuple[str, str] | None:
    seed = relatives[0]
    # An id of the user's own is what the user knows the protein by.
    is_public = any(kind.search(seed.id) for kind in (_ENTRY_NAME, _ACCESSION, _PDB_CHAIN))
    for kind in (_ENTRY_NAME, _ACCESSION, _PDB_CHAIN) if is_public or not seed.id else ():
        for record in relatives:
            if found := kind.search(record.id):
                return found[1], _description(record)
    word = "".join(each if each.isprintable() and each != " " else "_" for each in seed.id)
    return (word[:LONGEST_NAME], _description(seed)) if word else None


def _description(record: Record) -> str:
    """The words of the header, before any fields."""
    words = re.split(r"\||\b\w+=", record.description)[0]
    return " ".join("".join(filter(str.isprintable, words)).split())[:LONGEST_DESCRIPTION]


def made_unique(names: Sequence[str]) -> list[str]:
    taken, uses, unique = set(names), Counter[str](), []
    for name in names:
        uses[name] += 1
        numbered = name
        while uses[name] > 1 and (numbered := f"{name}~{uses[name]}") in taken:
            uses[name] += 1
        unique.append(numbered)
    return unique
