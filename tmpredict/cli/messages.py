"""Messages on standard error."""

import io
import os
import sys
from contextlib import suppress
from typing import Any

import click


def tell(kind: str, message: str, *details: str) -> None:
    """Print an error or a warning, with details below it. Control characters in ids are shown, not obeyed."""
    lines = "\n  ".join([f"tmpredict: {kind}: {message}", *details]).split("\n")
    if not all(map(str.isprintable, lines)):
        from tmpredict.plots.captions import printable  # it needs NumPy, which may be what failed to load

        lines = list(map(printable, lines))
    click.echo("\n".join(lines), err=True)


def warn(message: str) -> None:
    tell("warning", message)


def guard_standard_streams() -> None:
    """A standard error that is closed, full or unread then costs the messages, and nothing else."""
    for descriptor in 1, 2:
        try:
            os.fstat(descriptor)
        except OSError:
            # Or the next file would get this number, and what libraries print. Writing to it still fails.
            placeholder = os.open(os.devnull, os.O_RDONLY)
            if placeholder != descriptor:
                os.dup2(placeholder, descriptor)
                os.close(placeholder)
    encoding = sys.stderr.encoding if sys.stderr else "utf-8"
    file = io.BufferedWriter(_ForgivingFile(2, "w", closefd=False))
    sys.stderr = io.TextIOWrapper(file, encoding, "backslashreplace", line_buffering=True)


class _ForgivingFile(io.FileIO):
    def write(self, data: Any) -> int:
        with suppress(OSError):
            return os.write(self.fileno(), data)
        return len(data)
