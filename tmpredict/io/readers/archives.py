"""The files of a tar archive, read as a stream."""

import posixpath
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Self

from tmpredict.errors import FileError
from tmpredict.files.blocks import as_stream, decompressed, open_blocks, read_blocks, reading

Member = tuple[str, Iterator[bytes]]  # its path in the archive, and its content

_LINK_DEPTH = 40  # as in Linux


def archive_members(
    name: str, blocks: Iterator[bytes], is_wanted: Callable[[str], bool], can_reopen: bool
) -> Iterator[Member]:
    """The files in stored order, and then the links, for which the archive is read a second time."""
    links: dict[str, str] = {}
    folders = {"."}
    for entry, content in _entries(name, blocks):
        path = posixpath.normpath(entry.name)
        if entry.issym() or entry.islnk():
            start = posixpath.dirname(path) if entry.issym() else ""
            links[path] = posixpath.normpath(posixpath.join(start, entry.linkname))
        elif entry.isdir():
            folders.add(path)
        elif entry.isfile() and is_wanted(entry.name):
            yield entry.name, content
    by_target: dict[str, list[str]] = {}
    for link in filter(is_wanted, links):
        target = link
        for _ in range(_LINK_DEPTH):
            target = links.get(target, target)
        if target not in folders:
            by_target.setdefault(target, []).append(link)
    if by_target and can_reopen:
        yield from _linked_members(name, by_target)
    for target, (link, *_) in by_target.items():
        cause = "which the archive does not hold" if can_reopen else "which cannot be followed in a pipe"
        raise FileError(name, f"{link} is a link to {target}, {cause}. Pack it with tar -h, or unpack it")


def _linked_members(name: str, by_target: dict[str, list[str]]) -> Iterator[Member]:
    """The content of each link. Targets are taken out of `by_target` as they are found."""
    with open_blocks(name) as (_, stored):
        for entry, content in _entries(name, decompressed(name, stored)):
            if entry.isfile() and (links := by_target.pop(posixpath.normpath(entry.name), None)):
                with reading(name), tempfile.TemporaryFile() as copy:
                    copy.writelines(content)
                    for link in links:
                        copy.seek(0)
                        yield link, read_blocks(name, copy)


def _entries(name: str, blocks: Iterator[bytes]) -> Iterator[tuple[tarfile.TarInfo, Iterator[bytes]]]:
    at_end_mark = False

    class StrictHeader(tarfile.TarInfo):
        """tarfile takes any bad header but the first for the end of the archive."""

        @classmethod
        def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
            nonlocal at_end_mark
            after_end_mark, at_end_mark = at_end_mark, False
            try:
                return super().fromtarfile(archive)
            except tarfile.HeaderError as error:
                kind = type(error).__name__  # tarfile does not export these classes
                at_end_mark = kind == "EOFHeaderError"
                if at_end_mark or (after_end_mark and kind == "EmptyHeaderError"):
                    raise
                raise tarfile.ReadError(f"{error} at byte {archive.offset:,}") from None

    def content(entry: tarfile.TarInfo) -> Iterator[bytes]:
        with _damage_reported(name):
            file: IO[bytes] | None = archive.extractfile(entry)
            yield from read_blocks(name, file) if file else ()

    # Reading on past the end mark finds joined archives, and a header that was overwritten with zeros.
    with (
        _damage_reported(name),
        tarfile.open(
            fileobj=as_stream(blocks), mode="r|", tarinfo=StrictHeader, ignore_zeros=True
        ) as archive,
    ):
        for entry in archive:
            yield entry, content(entry)


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except (tarfile.TarError, ValueError) as error:
        raise FileError(name, f"the tar archive is cut off or damaged: {error}") from None
