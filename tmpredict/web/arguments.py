"""The JSON of a request. Nothing in it is ever taken for the name of a file."""

from collections.abc import Iterable
from itertools import islice
from typing import Annotated, TypeVar

import msgspec

from tmpredict import limits
from tmpredict.api import looks_like_a_path
from tmpredict.decoders.problem import DecoderOptions
from tmpredict.errors import UsageError, unknown_name
from tmpredict.families.library import shipped_libraries
from tmpredict.families.options import FamilyOptions
from tmpredict.model.loading import shipped_models
from tmpredict.records import Record
from tmpredict.web.settings import CONSTRAINTS, PROTEINS, RESIDUES, RefusalError, Settings

_Positive = Annotated[int, msgspec.Meta(ge=1, le=10**9)]
_NO_FILES = "the server reads no file"


class PredictArguments(msgspec.Struct, forbid_unknown_fields=True):
    """Those of `tmpredict.predict`."""

    sequences: str | list[str] | dict[str, str]
    model: str | None = None
    decoder: str | None = None
    constraints: str | list[str] | dict[str, str | list[str]] | None = None
    nterm: str | None = None
    cterm: str | None = None
    segments: int | str | tuple[int, int] | None = None
    signal: bool | None = None
    types: str | list[str] | None = None
    options: dict[str, int | str | None] = {}
    max_length: _Positive = limits.RECORD_LENGTH
    threads: _Positive = 1  # a request gets one worker, and no result depends on it
    families: str | list[str] = []
    no_families: bool | None = None
    search: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.sequences, dict):  # `records_of` asks only about the others
            for text in self.sequences.values():
                never_a_file(text)

    def model_source(self, settings: Settings) -> str:
        if self.model is None:
            return settings.model
        return _shipped("model", self.model, shipped_models())

    def family_options(self, settings: Settings) -> FamilyOptions:
        """The server's own options go with its own model."""
        own = settings.families if self.model is None else FamilyOptions()
        names = [self.families] if isinstance(self.families, str) else self.families
        libraries = [*own.libraries, *(_shipped("library", name, shipped_libraries()) for name in names)]
        return FamilyOptions(
            tuple(dict.fromkeys(libraries)),
            own.no_families if self.no_families is None else self.no_families,
            own.search if self.search is None else self.search,
        )

    def decoder_options(self) -> DecoderOptions:
        for name in self.options:
            if name not in DecoderOptions._fields:
                raise unknown_name("option", name, DecoderOptions._fields)
        return DecoderOptions._make((DecoderOptions._field_defaults | self.options).values())


class ViewArguments(msgspec.Struct, forbid_unknown_fields=True):
    """What the page sends."""

    sequences: str  # as a file would hold them
    record: Annotated[int, msgspec.Meta(ge=0)] | None = None  # just this one
    constraints: list[str] = []
    segments: str | None = None
    signal: bool | None = None


Arguments = TypeVar("Arguments", PredictArguments, ViewArguments)


def read_arguments(body: bytes, kind: type[Arguments]) -> Arguments:
    try:
        return msgspec.json.decode(body, type=kind)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise UsageError(f"the request is not valid: {error}") from None


def _shipped(kind: str, name: str, names: list[str]) -> str:
    if name not in names:
        raise UsageError(
            f"no {kind} {name[:80]!r} is shipped, and {_NO_FILES}. Shipped: {', '.join(names) or 'none'}"
        )
    return name


def never_a_file(text: str, _single: bool = True) -> bool:
    """A path must not pass for residues either."""
    if looks_like_a_path(text):
        raise UsageError(f"{text[:80]!r} looks like a path, but {_NO_FILES}: send the sequences themselves")
    return False


def within_limits(records: Iterable[Record], n_constraints: int) -> list[Record]:
    found = list(islice(records, PROTEINS + 1))
    for count, limit, things in (
        (len(found), PROTEINS, "proteins"),
        (sum(len(record.sequence) for record in found), RESIDUES, "residues"),
        (n_constraints, CONSTRAINTS, "constraints"),
    ):
        if count > limit:
            raise RefusalError(413, f"a request may have {limit:,} {things}. For more, use the command line")
    return found
