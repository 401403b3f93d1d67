"""The output formats. A writer's module is imported only when its format is asked for."""

import importlib

from tmpredict.errors import unknown_name
from tmpredict.io.writers.base import Writer
from tmpredict.model.labels import LabelSet

__all__ = ["FORMATS", "Writer", "get_writer"]

FORMATS = {
    "tsv": "tsv:TsvWriter",
    "segments": "segments:SegmentsWriter",
    "3line": "three_line:ThreeLineWriter",
    "posteriors": "posteriors:PosteriorsWriter",
    "constraints": "verdicts:VerdictsWriter",
    "jsonl": "jsonl:JsonLinesWriter",
    "gff3": "gff3:Gff3Writer",
    "tmhmm-short": "tmhmm:ShortWriter",
    "tmhmm-long": "tmhmm:LongWriter",
    "tmhmm-plp": "tmhmm:PlpWriter",
    "phobius-short": "phobius:ShortWriter",
    "phobius-long": "phobius:LongWriter",
    "deeptmhmm-gff3": "deeptmhmm:RegionsWriter",
}


def get_writer(name: str, labels: LabelSet) -> Writer:
    """The writer of a format, for predictions with these labels."""
    if name not in FORMATS:
        raise unknown_name("format", name, FORMATS)
    module, _, class_name = FORMATS[name].partition(":")
    writer: type[Writer] = getattr(importlib.import_module(f"{__name__}.{module}"), class_name)
    return writer(labels)
