"""Running Biopython's parsers, without their warnings and with our errors."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

from Bio import BiopythonWarning

from tmpredict.errors import FileError
from tmpredict.files.text import TextInput

_SILENCE = ("ignore", None, BiopythonWarning, re.compile(r"Bio\."), 0)


@contextmanager
def parsing(
    text: TextInput, format_name: str, line: Callable[[], int | None] = lambda: None
) -> Iterator[None]:
    """`line` tells where the parser is."""
    # catch_warnings restores what it saw on entry, which may hold another thread's filter. That would stay.
    filters = cast(list[Any], warnings.filters)
    filters.insert(0, _SILENCE)
    try:
        yield
    except (FileError, MemoryError):
        raise
    except Exception as error:  # the parsers fail with whatever class comes to hand
        cause = " ".join(str(error).split())[:200] or "unexpected line"
        raise text.error(f"this is not valid {format_name} text: {cause}", line()) from None
    finally:
        with suppress(ValueError):  # someone has reset the filters
            filters.remove(_SILENCE)
