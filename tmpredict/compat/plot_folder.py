"""The folder of posterior tables that TMHMM leaves beside its long output."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from tmpredict.errors import FileError
from tmpredict.files.output import open_output
from tmpredict.io.writers import get_writer
from tmpredict.prediction import Prediction

_LONGEST_NAME = 200


class PlotFolder:
    """TMHMM_<pid>, with a .plp file for each protein. The folder is always new, so nothing is overwritten."""

    def __init__(self, parent: Path) -> None:
        if not parent.is_dir():
            raise FileError(parent, "-workdir must be a directory that exists")
        self._parent = parent
        self._path: Path | None = None
        self._repeats: Counter[str] = Counter()

    def add(self, predictions: Iterable[Prediction]) -> None:
        for prediction in predictions:
            with open_output(self._new_file(prediction.id), durable=False) as stream:
                stream.write(get_writer("tmhmm-plp", prediction.label_set).render([prediction]))

    def _new_file(self, record_id: str) -> Path:
        self._path = self._path or self._new_folder()
        stem = re.sub(r"[^A-Za-z0-9_~%&'()*+,.-]", "_", record_id)[:_LONGEST_NAME]
        path = self._path / f"{stem}.plp"
        while os.path.lexists(path):
            self._repeats[stem] += 1
            path = self._path / f"{stem}{self._repeats[stem]}.plp"
        return path

    def _new_folder(self) -> Path:
        # In a container, every run may get the same process id.
        attempts = count()
        while True:
            path = self._parent / f"TMHMM_{os.getpid()}.{next(attempts)}".removesuffix(".0")
            try:
                path.mkdir()
            except FileExistsError:
                continue
            except OSError as error:
                raise FileError(
                    path, f"cannot write: {error.strerror}. Use -workdir DIR or -noplot"
                ) from None
            return path
