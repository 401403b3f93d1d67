"""How an id in a table or a file name is matched to a record."""

ID_COLUMNS = ("id", "proteinid", "sequenceid", "seqid", "identifier", "accession", "entry", "protein", "name")

_DATABASES = {"sp", "tr", "ref", "gb", "emb", "dbj", "lcl"}


def id_in_cell(cell: str) -> tuple[str, str]:
    """The id and the description. A FASTA header's id ends at a blank, but "Protein 1" is a name."""
    first, _, rest = " ".join(cell.lstrip(">").split()).partition(" ")
    return (first, rest) if cell.startswith(">") or "|" in first else (f"{first} {rest}".strip(), "")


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
