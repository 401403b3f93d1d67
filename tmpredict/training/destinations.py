"""Where a training run writes: checked before the run starts."""

import os
from collections.abc import Sequence
from pathlib import Path

from tmpredict.errors import UsageError
from tmpredict.files import PathLike
from tmpredict.files.output import probe_output, regular_file
from tmpredict.files.protection import allow_rewriting
from tmpredict.model.model import Model
from tmpredict.model.saving import weights_path


def check_writable(model: Model, output: str, inputs: Sequence[PathLike], checkpoint: Path | None) -> None:
    """Fail now, and not after an hour of training, if the trained model could not be written and kept."""
    file = regular_file(output)
    paths: list[PathLike] = [output] if file or os.path.isdir(output) else []
    if model.spec.emission.type == "network":
        paths.append(weights_path(file))
    for path in paths:
        probe_output(path, inputs)
    if checkpoint is None:
        return
    for path in (output, *paths):
        if os.path.realpath(path) == os.path.realpath(checkpoint):  # it is deleted at the end
            raise UsageError(f"the checkpoint and the output {path} must be two files")
    if not os.path.exists(checkpoint):
        probe_output(checkpoint)
    allow_rewriting(checkpoint)  # any other file of this name is refused by its content, when it is read
