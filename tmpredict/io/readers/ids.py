"""How an id in a table or a file name is matched to a record."""

import re

ID_COLUMNS = ("id", "proteinid", "sequenceid", "seqid", "identifier", "accession", "entry", "protein", "name")

_DATABASES = {"sp", "tr", "ref", "gb", "emb", "dbj", "lcl"}
_ACCESSION = r"""(?ix)
    [a-z] [\w.|:-]* [0-9]{3} [\w.|:-]*  # NP_414877.1, ENSP00000354587, b0343
    | [a-z] [0-9] (?:[a-z0-9]{3} [0-9]){1,2} (?:[-.][0-9]+)?  # UniProt
    | [0-9] [a-z0-9]{3} (?:[_:.][a-z0-9]{1,4})?  # PDB
    | (?:[a-z]+ \| \w+ \|)? [a-z0-9]{1,10} _ [a-z0-9]{1,10}  # LACY_ECOLI
"""


def id_in_cell(cell: str) -> tuple[str, str]:
    """The id and the description. A FASTA header's id ends at a blank, but "Protein 1" is a name."""
    first, _, rest = " ".join(cell.lstrip(">").split()).partition(" ")
    return (first, rest) if cell.startswith(">") or "|" in first else (f"{first} {rest}".strip(), "")


def is_accession(word: str) -> bool:
    """Whether a word looks like the name of an entry in a database, and not like residues."""
    return len(word) <= 40 and not re.search("[A-Za-z]{12}", word) and bool(re.fullmatch(_ACCESSION, word))


def accession(record_id: str) -> str | None:
    """P12345, for sp|P12345|NAME."""
    return next(iter(other_names(record_id)), None)


def other_names(record_id: str) -> list[str]:
    """The accession and the entry name inside an id such as sp|P12345|NAME or gi|7|ref|NP_1.1|."""
    fields = record_id.split("|")
    for index, field in enumerate(fields[:-1]):
        if field in _DATABASES:
            return [name for name in fields[index + 1 : index + 3] if name]
    return []
