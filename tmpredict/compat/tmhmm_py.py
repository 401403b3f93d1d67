"""The files that tmhmm.py, and its successor pyTMHMM, leave in the working directory for each protein."""

import os
from collections import Counter

from tmpredict.files.output import open_output
from tmpredict.io.writers.base import cell, word
from tmpredict.io.writers.fasta import fasta_entry
from tmpredict.io.writers.regions import helical_regions
from tmpredict.io.writers.tmhmm import LETTERS, PlpWriter
from tmpredict.model.labels import LabelSet
from tmpredict.prediction import Prediction

_NAMES = {"inside": "inside", "helix": "transmembrane helix", "outside": "outside"}
_LONGEST_NAME = 200  # bytes
_LINE_WIDTH = 79


class ProteinFiles:
    """They replace those of an earlier run, as in the original, but never those of this one."""

    def __init__(self, labels: LabelSet, inputs: list[str]) -> None:
        self._posteriors = PlpWriter(labels)
        self._inputs = inputs
        self._written: set[int] = set()  # inodes, since a file system may ignore letter case
        self._repeats: Counter[str] = Counter()

    def add(self, prediction: Prediction) -> str:
        """Returns the files' name without its extension."""
        stem = self._new_stem(prediction.id)
        found = helical_regions(prediction, signal="outside")
        labels = "".join(LETTERS[role] * (last - first + 1) for role, first, last in found)
        header = f"{word(prediction.id)} {cell(prediction.description)}"
        _, _, *plp_rows = self._posteriors.render([prediction]).decode().splitlines()
        contents = {
            "summary": [f"{first - 1} {last - 1} {_NAMES[role]}\n" for role, first, last in found],
            "annotation": [fasta_entry(header, labels, _LINE_WIDTH)],
            "plot": ["inside membrane outside\n", *(" ".join(row.split()[2:]) + "\n" for row in plp_rows)],
        }
        for extension, lines in contents.items():
            with open_output(f"{stem}.{extension}", self._inputs, durable=False) as stream:
                stream.write("".join(lines).encode())
        self._written.add(os.stat(f"{stem}.summary").st_ino)
        return stem

    def _new_stem(self, record_id: str) -> str:
        # Scripts look for the id as it is, bars included, so only what no file name can hold is changed.
        stem = name = word(record_id).replace("/", "_").encode()[:_LONGEST_NAME].decode(errors="ignore")
        while os.path.exists(f"{stem}.summary") and os.stat(f"{stem}.summary").st_ino in self._written:
            self._repeats[name] += 1
            stem = f"{name}~{self._repeats[name] + 1}"
        return stem
