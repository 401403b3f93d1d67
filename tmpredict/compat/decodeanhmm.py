"""The command line and the layout of decodeanhmm, the program inside TMHMM that some pipelines run."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress

from tmpredict import __version__
from tmpredict.compat import MODEL_VARIABLE
from tmpredict.compat.arguments import Request, parse_arguments
from tmpredict.errors import UsageError
from tmpredict.io.writers.base import TextWriter, not_predicted, word
from tmpredict.io.writers.regions import PeerWriter, helical_regions
from tmpredict.io.writers.tmhmm import LETTERS
from tmpredict.prediction import Prediction

FORMAT = "decodeanhmm"
IDENTITY = f"This is the decodeanhmm interface of tmpredict {__version__}. It is not TMHMM."
HELP = f"""{IDENTITY}

Usage: decodeanhmm [-N 1] [-PrintNumbers] [[-modelfile] MODEL] [FILE]...

Without FILE, standard input is read. MODEL is not used: {MODEL_VARIABLE} names the model.

Examples:
  tmpredict compat decodeanhmm -N 1 -PrintNumbers TMHMM2.0.model proteins.fasta
  tmpredict compat decodeanhmm < proteins.fasta"""


def parse(words: Sequence[str]) -> Request:
    switches, values, files = parse_arguments(
        words,
        switches=("h", "help", "version", "plp"),
        negatable=("printnumbers", "printscore", "printstat"),
        valued=("n", "modelfile", "f", "background"),
    )
    if switches.keys() & {"h", "help", "version"}:
        return Request([], "", answer=IDENTITY if "version" in switches else HELP)
    if "plp" in switches:
        raise UsageError("-plp is not offered; `tmpredict decode -f tmhmm-plp` gives the probabilities")
    if values.get("n", "1") != "1":
        raise UsageError("-N must be 1; `tmpredict alternatives` lists further topologies")
    model_file = values.get("modelfile") or next(filter(_is_model_file, files), None)
    return Request([name for name in files if name != model_file], FORMAT, model_file=model_file)


def _is_model_file(name: str) -> bool:
    """By its name or its content, since pipelines put it before or after the sequences."""
    if name.endswith(".model"):
        return True
    if os.path.isfile(name):  # a look into a pipe would take sequences from it
        with suppress(OSError), open(name, "rb") as file:
            return bool(re.search(rb"(?m)^[ \t]*header\s*\{", file.read(1 << 16)))
    return False


class SegmentListWriter(PeerWriter, TextWriter):
    def text(self, prediction: Prediction) -> str:
        if prediction.labels is None:
            return not_predicted(prediction)
        found = helical_regions(prediction, signal="outside")
        segments = ", ".join(f"{LETTERS[role]} {first} {last}" for role, first, last in found)
        return f">{word(prediction.id)}\n%pred N0: {segments}\n"
