"""The errors that users can cause. Library code raises them; `cli.main` reports them."""

import importlib.util
from collections.abc import Iterable
from typing import SupportsIndex


class TmpredictError(Exception):
    """A failure whose message is fit to show to a user."""

    exit_status = 1


class FileError(TmpredictError):
    """A file cannot be read or written. `place` is a line ("line 12") or a key ("states.loop.next")."""

    def __init__(self, path: object, cause: str, place: str | None = None) -> None:
        super().__init__(str(path), cause, place)
        self.path, self.cause, self.place = str(path), cause, place

    def __str__(self) -> str:
        return ": ".join(part for part in (self.path, self.place, self.cause) if part)


class ModelError(FileError):
    """A model file is not valid."""


class UsageError(TmpredictError, ValueError):
    """An option or argument is wrong."""

    exit_status = 2


def unknown_name(kind: str, word: str, known: Iterable[str]) -> UsageError:
    """The error for a misspelt model, decoder, format or label, with the nearest name."""
    import difflib

    names = list(dict.fromkeys(known))
    by_lower_case = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    hint = f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
    return UsageError(f"unknown {kind} {word!r}.{hint} Choose from: {', '.join(names)}")


def require_whole_number(name: str, value: object, least: int, most: int | None = None) -> None:
    number = value.__index__() if isinstance(value, SupportsIndex) else None
    if number is None or number < least or (most is not None and number > most):
        bounds = f"of {least} or more" if most is None else f"from {least} to {most:,}"
        raise UsageError(f"{name} must be a whole number {bounds}, not {value!r}")


def require_extra(extra: str, module: str, purpose: str) -> None:
    """Stop with the install line unless the optional dependency `module` is there."""
    if importlib.util.find_spec(module) is None:
        raise TmpredictError(
            f"{purpose} needs the '{extra}' extra. In the tmpredict checkout, run: pip install '.[{extra}]'"
        )
