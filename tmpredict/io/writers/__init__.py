"""The output formats. A writer's module is imported only when its format is asked for."""

import importlib
from collections.abc import Sequence

from tmpredict.errors import unknown_name
from tmpredict.io.writers.base import Writer
from tmpredict.model.labels import LabelSet

__all__ = ["FORMATS", "TABLES", "Writer", "get_writer"]

FORMATS = {
    "tsv": "tsv:TsvWriter",
    "csv": "tables:CsvWriter",
    "segments": "segments:SegmentsWriter",
    "3line": "three_line:ThreeLineWriter",
    "posteriors": "posteriors:PosteriorsWriter",
    "constraints": "verdicts:VerdictsWriter",
    "jsonl": "jsonl:JsonLinesWriter",
    "gff3": "gff3:Gff3Writer",
    "fasta": "fasta:FastaWriter",
    "mature-fasta": "fasta:MatureFastaWriter",
    "tmhmm-short": "tmhmm:ShortWriter",
    "tmhmm-long": "tmhmm:LongWriter",
    "tmhmm-plp": "tmhmm:PlpWriter",
    "phobius-short": "phobius:ShortWriter",
    "phobius-long": "phobius:LongWriter",
    "deeptmhmm-gff3": "deeptmhmm:RegionsWriter",
}
TABLES = ("tsv", "csv")  # the formats whose columns can be chosen


def get_writer(name: str, labels: LabelSet, fields: Sequence[str] = ()) -> Writer:
    """The writer of a format, for predictions with these labels. `fields` are the columns of a table."""
    if name not in FORMATS:
        raise unknown_name("format", name, FORMATS)
    if fields and name in TABLES:
        from tmpredict.io.writers.tables import CsvWriter, TableWriter

        return (CsvWriter if name == "csv" else TableWriter)(labels, fields)
    module, _, class_name = FORMATS[name].partition(":")
    writer: type[Writer] = getattr(importlib.import_module(f"{__name__}.{module}"), class_name)
    return writer(labels)
