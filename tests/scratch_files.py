import pytest

from tmpredict.files import blocks
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.sequences import ReadOptions, read_records


class Files:
    """Writes scratch files and reads them back."""

    def __init__(self, folder):
        self.folder = folder
        self.notes = InputNotes()

    def write(self, content, name="input.txt"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, content, name="input.txt", block_bytes=blocks.BLOCK_BYTES, **options):
        self.notes = InputNotes()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(blocks, "BLOCK_BYTES", block_bytes)
            return list(read_records([self.write(content, name)], ReadOptions(**options), self.notes))

    def pairs(self, *arguments, **options):
        return [(record.id, record.sequence) for record in self.read(*arguments, **options)]

    @property
    def summary(self):
        """The messages about the last file that was read."""
        return "\n".join(self.notes.messages())
