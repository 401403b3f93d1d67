"""Where a training run stands, kept in a file so that a killed run goes on to the same result."""

from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from tmpredict.errors import FileError
from tmpredict.files.output import replace_file

FORMAT = 1


@dataclass
class Stage:
    """The progress of one method. Its random choices depend on the seed and the step alone."""

    history: list[float] = field(default_factory=list)  # the objective of each step, per residue
    vectors: dict[str, list[float]] = field(default_factory=dict)


@dataclass
class _Contents:
    format: int
    run: str  # a digest of the grammar, the data and the settings
    stages: dict[str, Stage]


class Checkpoint:
    """With no path, it only holds the stages."""

    def __init__(self, path: Path | None, run: str) -> None:
        self._path, self._run = path, run
        self.stages = self._read(path) if path and path.exists() else {}

    def stage(self, name: str) -> Stage:
        return self.stages.setdefault(name, Stage())

    def save(self) -> None:
        if self._path:
            replace_file(self._path, msgspec.json.encode(_Contents(FORMAT, self._run, self.stages)))

    def _read(self, path: Path) -> dict[str, Stage]:
        try:
            contents = msgspec.json.decode(path.read_bytes(), type=_Contents)
        except OSError as error:
            raise FileError(path, f"cannot be read: {error.strerror}") from None
        except msgspec.DecodeError:
            raise FileError(
                path, "not a training checkpoint, or a damaged one; delete it or name another"
            ) from None
        if contents.format != FORMAT:
            raise FileError(path, f"this release reads checkpoints of format {FORMAT}, not {contents.format}")
        if contents.run != self._run:
            cause = "is the checkpoint of another grammar, data set or settings; delete it or name another"
            raise FileError(path, cause)
        return contents.stages
