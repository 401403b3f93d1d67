"""The text files that a path stands for: itself, or those of a directory or a tar archive."""

import os
from collections.abc import Iterator

from tmpredict.files import PathLike
from tmpredict.files.blocks import decompressed, open_blocks, reading, with_head
from tmpredict.files.signatures import SIGNATURE_BYTES, is_tar
from tmpredict.files.text import TextInput
from tmpredict.io.readers.notes import InputNotes

# What samtools, BLAST, DIAMOND, HMMER, MMseqs2 and downloads leave beside a file of sequences.
_INDEXES = (
    *(".fai", ".gzi", ".fxi", ".dict", ".ssi", ".dmnd", ".md5"),
    *(".phr", ".pin", ".psq", ".pjs", ".pog", ".pos", ".pot", ".ptf", ".pto", ".psd", ".psi"),
    *(".idx", ".index", ".dbtype", ".lookup", ".ffindex"),
)


def each_text(path: PathLike, notes: InputNotes | None = None) -> Iterator[TextInput]:
    """A text file, or each file of a directory (by name) or of a tar archive (as stored)."""
    notes = notes or InputNotes()
    if path != "-" and os.path.isdir(path):
        with reading(os.fspath(path)):
            entries = sorted(filter(_is_wanted, (entry.path for entry in os.scandir(path))))
        for entry in entries:
            if os.path.isdir(entry):
                notes.skipped_folders.add(entry)
            elif not _is_blast_index(entry):
                yield from each_text(entry, notes)
        return
    with open_blocks(path) as (name, stored):
        head, blocks = with_head(decompressed(name, _counted(stored, notes)), SIGNATURE_BYTES)
        if not is_tar(head):
            yield TextInput(name, blocks)
            return
        from tmpredict.io.readers.archives import archive_members

        can_reopen = path != "-" and os.path.isfile(path)
        for member, content in archive_members(name, blocks, _is_wanted, can_reopen):
            yield TextInput(f"{name}/{member}", decompressed(f"{name}/{member}", content))


def _counted(blocks: Iterator[bytes], notes: InputNotes) -> Iterator[bytes]:
    for block in blocks:
        notes.bytes_read += len(block)
        yield block


def _is_wanted(path: str) -> bool:
    """Hidden files, Excel's lock files and indexes are passed over."""
    name = os.path.basename(path).lower()
    is_hidden = name.startswith((".", "~$")) or name in ("thumbs.db", "desktop.ini")
    return not is_hidden and not name.endswith(_INDEXES)


def _is_blast_index(path: str) -> bool:
    """One of BLAST's files has the extension of a structure."""
    return path.endswith(".pdb") and os.path.exists(path.removesuffix(".pdb") + ".pin")
