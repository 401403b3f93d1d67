"""Command lines as Perl's Getopt::Long reads them, which is how both programs do."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from tmpredict.errors import UsageError, unknown_name


class Request(NamedTuple):
    """What a command line asks for."""

    files: list[str]
    format: str
    plot_parent: Path | None = None  # of TMHMM's folder
    png: str | None = None  # of the first protein
    answer: str | None = None  # to print instead of predicting
    model_file: str | None = None  # the other program's, which is not used
    pdfs: bool = False  # of each protein


class Arguments(NamedTuple):
    switches: dict[str, bool]  # only those that were given
    values: dict[str, str]
    files: list[str]


def parse_arguments(
    words: Sequence[str],
    *,
    switches: Collection[str],
    negatable: Collection[str] = (),
    valued: Collection[str],
) -> Arguments:
    """Options take one dash or two, any letter case and any unique prefix, and may follow the files."""
    spellings = {name: (name, True) for name in (*switches, *negatable, *valued)}
    spellings |= {no + name: (name, False) for name in negatable for no in ("no", "no-")}
    parsed = Arguments({}, {}, [])
    remaining = iter(words)
    for word in remaining:
        if word == "--":
            parsed.files.extend(remaining)
        elif word == "-" or not word.startswith("-"):
            parsed.files.append(word)
        else:
            typed, equals, value = word.removeprefix("-").removeprefix("-").partition("=")
            name, switched_on = _meaning(typed.lower(), spellings)
            if name in valued:
                parsed.values[name] = value if equals else next(remaining, "")
                if not parsed.values[name]:
                    raise UsageError(f"the option -{name} needs a value")
            elif equals:
                raise UsageError(f"the option -{name} takes no value")
            else:
                parsed.switches[name] = switched_on
    return parsed


def _meaning(typed: str, spellings: dict[str, tuple[str, bool]]) -> tuple[str, bool]:
    if typed in spellings:
        return spellings[typed]
    matches = [spelling for spelling in spellings if spelling.startswith(typed)]
    if not matches:
        raise unknown_name("option", f"-{typed}", (f"-{name}" for name in spellings if "-" not in name))
    if len({spellings[match] for match in matches}) > 1:
        raise UsageError(f"the option -{typed} is ambiguous: it may be -{', -'.join(matches)}")
    return spellings[matches[0]]
