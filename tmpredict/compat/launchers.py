"""The `tmhmm`, `phobius.pl` and `decodeanhmm` files that pipelines find on their PATH."""

import os
import shlex
import sys
from contextlib import suppress
from pathlib import Path

from tmpredict.compat import MODEL_VARIABLE, decodeanhmm, phobius, tmhmm
from tmpredict.errors import FileError
from tmpredict.files.output import sync_file

# Later releases know their own launchers by these lines, so they must not change.
_SIGNATURE = b"#!/bin/sh\n# A launcher written by `tmpredict compat install`.\n"

# File name: the subcommand, and what the file says of itself.
LAUNCHERS = {
    "tmhmm": ("tmhmm", tmhmm.IDENTITY),
    "phobius.pl": ("phobius", phobius.IDENTITY),
    "decodeanhmm": ("decodeanhmm", decodeanhmm.IDENTITY),
}


def install_launchers(directory: Path, model: str | None = None, force: bool = False) -> list[Path]:
    """Write all launchers. If any name is taken by something else, write none, unless forced."""
    paths = [directory / name for name in LAUNCHERS]
    try:
        directory.mkdir(parents=True, exist_ok=True)
        for path in paths:
            _check_replaceable(path, force)
        for path in paths:
            _write_executable(path, _script(*LAUNCHERS[path.name], model))
    except OSError as error:
        cause = "it is not a directory" if isinstance(error, FileExistsError) else error.strerror
        raise FileError(directory, f"cannot write the launchers: {cause}") from None
    return paths


def _script(subcommand: str, identity: str, model: str | None) -> bytes:
    lines = [f"# {identity}"]
    if model:
        lines.append(f'[ -n "${MODEL_VARIABLE}" ] || export {MODEL_VARIABLE}={shlex.quote(model)}')
    # -P keeps the pipeline's working directory out of the module search path.
    lines.append(f'exec {shlex.quote(sys.executable)} -P -m tmpredict compat {subcommand} "$@"')
    return _SIGNATURE + os.fsencode("\n".join(lines) + "\n")


def _check_replaceable(path: Path, force: bool) -> None:
    if path.is_symlink():
        cause = f"is a link to {path.readlink()}. --force replaces the link and leaves its target alone"
    elif path.is_dir():
        raise FileError(path, "is a directory; choose another place for the launchers")
    elif path.exists() and not _is_launcher(path):
        cause = "is another program's file. Choose another directory, or replace it with --force"
    else:
        return
    if not force:
        raise FileError(path, cause)


def _is_launcher(path: Path) -> bool:
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        return file.read(len(_SIGNATURE)) == _SIGNATURE


def _write_executable(path: Path, content: bytes) -> None:
    """By renaming, which never writes through a link and never disturbs a launcher that is running."""
    temporary = path.with_name(f".{path.name}.{os.urandom(6).hex()}")
    try:
        with open(os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o777), "wb") as file:
            file.write(content)
            sync_file(file)
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()
