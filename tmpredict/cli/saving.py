"""Writing a model file, for the commands `train` and `models convert`."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from tmpredict.errors import UsageError
from tmpredict.files import PathLike
from tmpredict.files.output import open_output
from tmpredict.model.model import Model
from tmpredict.model.saving import file_content, weights_path


def regular_file(output: str | None) -> Path | None:
    """The output, unless it is a stream, which has no folder to put other files in."""
    if output is None or output == "-" or output.startswith(("/dev/fd/", "/dev/std")):
        return None
    return Path(output) if os.path.isfile(output) or not os.path.exists(output) else None


def write_model(
    model: Model, output: str | None, inputs: Sequence[PathLike], syntax: str | None = None
) -> None:
    with open_output(output, inputs) as stream:
        stream.write(file_content(model, regular_file(output), syntax))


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
