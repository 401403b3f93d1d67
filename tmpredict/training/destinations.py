"""Where a training run writes: checked before the run starts."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from tmpredict.errors import UsageError
from tmpredict.files import PathLike
from tmpredict.files.output import open_output, regular_file
from tmpredict.model.model import Model
from tmpredict.model.saving import weights_path


class _ProbeError(Exception):
    """Leaves `open_output` without making the file."""


def check_writable(model: Model, output: str, inputs: Sequence[PathLike], checkpoint: Path | None) -> None:
    """Fail now, and not after an hour of training, if the trained model could not be written and kept."""
    file = regular_file(output)
    paths: list[PathLike] = [output] if file or os.path.isdir(output) else []
    if model.spec.emission.type == "network":
        paths.append(weights_path(file))
    for path in paths:
        _probe(path, inputs)
    if checkpoint is None:
        return
    for path in (output, *paths):
        if os.path.realpath(path) == os.path.realpath(checkpoint):  # it is deleted at the end
            raise UsageError(f"the checkpoint and the output {path} must be two files")
    if not os.path.exists(checkpoint):
        _probe(checkpoint)


def _probe(path: PathLike, inputs: Sequence[PathLike] = ()) -> None:
    with suppress(_ProbeError), open_output(path, inputs):
        raise _ProbeError
