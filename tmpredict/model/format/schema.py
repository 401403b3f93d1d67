"""The keys of a model file and their types. docs/reference/model-files.md says what they mean.

A number given as null is left to training.
"""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, TypeAlias, get_args, get_origin

import msgspec
from msgspec import UNSET, Meta, Struct, UnsetType

FORMAT = 1
CONSTANT_CLASS = "any"  # the emission class that scores 1 for every residue

DecoderName: TypeAlias = Literal[
    "viterbi",
    "1-best",
    "posterior",
    "posterior-state",
    "pv",
    "pv-label",
    "oapd",
    "topology",
    "maxsubseq",
    "k-best",
    "ball",
    "ball-regular",
]
PATH_DECODERS = ("viterbi", "1-best", "pv", "k-best")
Feature: TypeAlias = Literal["sec", "lipo", "tat", "transit"]
Weights: TypeAlias = dict[str, float | None] | list[str]
Emission: TypeAlias = dict[str, float | list[float]]


class InvalidKeyError(Exception):
    """What is wrong at a key. Whoever knows the file's name turns it into a ModelError."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(place, cause)
        self.place, self.cause = place, cause


def unknown(place: str, kind: str, word: str, known: Iterable[str]) -> InvalidKeyError:
    import difflib

    nearest = difflib.get_close_matches(word[:100], list(known), n=1)
    hint = f". Did you mean {nearest[0]!r}?" if nearest else ""
    return InvalidKeyError(place, f"unknown {kind} {word[:100]!r}{hint}")


def check_one_line(place: str, text: str) -> None:
    """For names, which go into tables."""
    if re.search(r"[\x00-\x1f\x7f-\x9f]", text) or text.encode(errors="replace").decode() != text:
        raise InvalidKeyError(place, "must be one line of text, without tabs")


class Section(Struct, forbid_unknown_fields=True, omit_defaults=True, frozen=True):
    pass


class LabelSpec(Section, frozen=True):
    """A label. Its role is inferred from its name and groups unless given."""

    name: str | None = None
    role: Literal["inside", "outside", "periplasm", "helix", "strand", "signal", "none"] | None = None


class StateSpec(Section, frozen=True):
    """A state; a silent state without `label` and `emit`; a chain with `length` or a list in `emit`."""

    label: str | dict[str, float | None] | None = None
    emit: str | list[str] | Emission | None = None
    length: int | str | list[int] | dict[int, float | None] | None = None
    skip: int | str = "middle"
    repeat: list[int] | dict[int, float | None] | None = None
    next: Weights | None = None
    end: float | UnsetType | None = UNSET
    stop: bool = True
    tie: str | dict[Literal["next", "length", "repeat"], str] | None = None
    next_as: list[str] | None = None
    fixed: bool | list[str] = False
    feature: Feature | None = None


class EmissionSpec(Section, frozen=True):
    """Where emission scores come from."""

    type: Literal["table", "profile", "gaussian", "network"] = "table"
    columns: list[str] | None = None
    weights: str | None = None
    settings: dict[str, Any] | None = None
    residues: dict[str, str] | None = None


class SegmentSpec(Section, frozen=True):
    """Length limits for the maxsubseq decoder."""

    min_length: int
    max_length: int
    min_loop: int = 1


class PathSpec(Section, frozen=True):
    """What a path decoder maximises: a path's weight times e to the bonus of each run, all to a power."""

    bonus: dict[str, Annotated[float, Meta(ge=-50, le=50)]] = {}
    power: Annotated[float, Meta(ge=0.1, le=20)] = 1


class ModelSpec(Section, frozen=True, kw_only=True):
    """A tmpredict model: a labelled state graph and a source of emission scores."""

    format: int
    name: str = ""
    description: str = ""
    alphabet: str = "protein"
    wildcards: dict[str, str] | None = None
    labels: dict[str, LabelSpec | str | None]
    groups: dict[str, list[str]] | None = None
    decoder: DecoderName = "oapd"
    paths: dict[str, PathSpec] | None = None
    families: str | None = None
    segments: SegmentSpec | None = None
    normalised: bool = True
    emission: EmissionSpec = EmissionSpec()
    begin: Weights
    states: dict[str, StateSpec]
    emissions: dict[str, Emission | None] | list[str] | None = None
    fixed: list[str] | None = None
    training: dict[str, Any] | None = None


def parse_spec(document: object) -> ModelSpec:
    """Check the types. Text counts as a number wherever the schema wants one, and only there."""
    if not isinstance(document, dict):
        raise InvalidKeyError("", "not a model file: expected keys such as 'format', 'labels' and 'states'")
    if "format" not in document:
        raise InvalidKeyError("format", f"is missing; a model file starts with 'format: {FORMAT}'")
    if str(document["format"]).removesuffix(".0") != str(FORMAT):
        cause = f"this release reads format {FORMAT}, not {str(document['format'])[:20]}"
        raise InvalidKeyError("format", cause)
    # A key with nothing after it is as good as absent.
    document = {key: value for key, value in document.items() if value is not None} | {"format": FORMAT}
    try:
        return msgspec.convert(document, ModelSpec, strict=False)
    except msgspec.ValidationError as error:
        raise _locate(document, ModelSpec, "") or InvalidKeyError("", str(error)) from None


def _locate(value: object, kind: Any, place: str) -> InvalidKeyError | None:
    """The innermost fault, by key: msgspec's own paths leave out the keys of mappings."""
    try:
        msgspec.convert(value, kind, strict=False)
    except msgspec.ValidationError as error:
        message = str(error).partition(" - at ")[0]
    else:
        return None
    for option in (kind, *get_args(kind)) if isinstance(value, dict) else ():
        assert isinstance(value, dict)
        if get_origin(option) is dict:
            kinds = dict.fromkeys(value, get_args(option)[1])
        elif isinstance(option, type) and issubclass(option, Struct):
            kinds = {field.name: field.type for field in msgspec.structs.fields(option)}
        else:
            continue
        for key, item in value.items():
            if key not in kinds:
                return unknown(place, "key", key, kinds)
            if fault := _locate(item, kinds[key], f"{place}.{key}" if place else key):
                return fault
        break
    return InvalidKeyError(place, _in_plain_words(message, value, kind))


def _in_plain_words(message: str, value: object, kind: Any) -> str:
    if missing := re.match(r"Object missing required field `(.*)`", message):
        return f"the key {missing[1]!r} is missing"
    choices = [get_args(option) for option in (kind, *get_args(kind)) if get_origin(option) is Literal]
    if choices:
        return f"expected one of {', '.join(choices[0])}; got {str(value)[:40]!r}"
    if mismatch := re.match(r"Expected `(.*)`, got `(.*)`", message):
        words = {
            "str": "text",
            "float": "a number",
            "int": "a whole number",
            "bool": "true or false",
            "object": "a mapping",
            "array": "a list",
            "null": "nothing",
        }
        wanted = " or ".join(words.get(name, name) for name in mismatch[1].split(" | ") if name != "null")
        got = repr(value[:40]) if isinstance(value, str) else words.get(mismatch[2], mismatch[2])
        return f"expected {wanted}, got {got}"
    return message[0].lower() + message[1:]
