"""The text files that a path stands for: itself, or those of a directory or a tar archive."""

import os
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from tmpredict.errors import FileError
from tmpredict.files import PathLike
from tmpredict.files.blocks import as_stream, decompressed, open_blocks, read_blocks, reading, with_head
from tmpredict.files.signatures import SIGNATURE_BYTES, is_tar
from tmpredict.files.text import TextInput
from tmpredict.io.readers.notes import InputNotes


def each_text(path: PathLike, notes: InputNotes | None = None) -> Iterator[TextInput]:
    """A text file, or each visible file of a directory (by name) or of a tar archive (as stored)."""
    notes = notes or InputNotes()
    if path != "-" and os.path.isdir(path):
        with reading(os.fspath(path)):
            entries = sorted(filter(_is_visible, (entry.path for entry in os.scandir(path))))
        for entry in entries:
            if os.path.isdir(entry):
                notes.skipped_folders.add(entry)
            else:
                yield from each_text(entry, notes)
        return
    with open_blocks(path) as (name, stored):
        head, blocks = with_head(decompressed(name, _counted(stored, notes)), SIGNATURE_BYTES)
        if is_tar(head):
            yield from _archive_members(name, blocks)
        else:
            yield TextInput(name, blocks)


def _counted(blocks: Iterator[bytes], notes: InputNotes) -> Iterator[bytes]:
    for block in blocks:
        notes.bytes_read += len(block)
        yield block


def _is_visible(path: str) -> bool:
    name = os.path.basename(path)
    return not name.startswith(".") and name.lower() not in ("thumbs.db", "desktop.ini")


def _archive_members(name: str, blocks: Iterator[bytes]) -> Iterator[TextInput]:
    import tarfile

    def content(file: IO[bytes]) -> Iterator[bytes]:
        with damage_reported():
            yield from read_blocks(name, file)

    @contextmanager
    def damage_reported() -> Iterator[None]:
        try:
            yield
        except tarfile.TarError as error:
            raise FileError(name, f"the tar archive is cut off or damaged: {error}") from None

    with damage_reported(), tarfile.open(fileobj=as_stream(blocks), mode="r|") as archive:
        for member in archive:
            if member.isfile() and _is_visible(member.name) and (file := archive.extractfile(member)):
                member_name = f"{name}/{member.name}"
                yield TextInput(member_name, decompressed(member_name, content(file)))
    deque(blocks, maxlen=0)  # a compressed stream's checksum comes last
