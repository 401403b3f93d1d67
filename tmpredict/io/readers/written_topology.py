"""A topology as people and programs write it: "i12-34o50-70i", or "12-34, 50-70, N-in"."""

import re
from typing import NamedTuple
from unicodedata import normalize

from tmpredict.errors import UsageError
from tmpredict.model.labels import LabelSet, Role

_SIDES: dict[str, Role] = {
    **dict.fromkeys(("i", "in", "inside", "cytoplasm", "cytoplasmic", "cytosol", "cytosolic"), "inside"),
    **dict.fromkeys(("o", "out", "outside", "extracellular", "lumen", "lumenal", "luminal"), "outside"),
    **dict.fromkeys(("p", "periplasm", "periplasmic"), "periplasm"),
}
_STRAND_WORDS = {"p", "strand", "strands", "barrel"}
_NUMBER = "[0-9]{1,9}(?![0-9])"
_TOKEN = re.compile(
    rf"""(?: s | n[0-9]+-[0-9]+c ) (?P<cut>{_NUMBER}) / [0-9]+
    | (?: signal(?:\ peptide)? | sp ) [\s:=]* (?:1-)? (?P<signal>{_NUMBER}) (?!-)
    | (?P<first>{_NUMBER}) - (?P<last>{_NUMBER})
    | (?: (?P<terminus>[nc]) (?:-?term(?:inus|inal)?)? [-\s:=_]* )? (?P<side>{"|".join(_SIDES)}) (?![a-z])
    | (?: tm[hs]? | helix | strand ) \ ? [0-9]+ (?![-0-9])  # as in TM1: 12-34
    | (?: tm[hs]? | helix | helices | strands? | barrel | topology | and ) (?![a-z])
    | (?P<other> [a-z]+ | [^-\s,;:=()\[\]./] [^\s,;]* )""",
    re.VERBOSE,
)
_EXAMPLES = 'Write it as i12-34o50-70i, or as "12-34, 50-70, N-in"'


class WrittenTopology(NamedTuple):
    stretches: tuple[tuple[str, int], ...]  # a label and its last residue; a loop may be empty
    last_loop: str  # the label of the rest
    is_exact: bool  # false if the model has several labels for one of its roles, of which it took the first

    def labelling(self, length: int) -> str:
        """Raises UsageError if the protein is too short for it."""
        end = self.stretches[-1][1] if self.stretches else 0
        if end > length:
            raise UsageError(f"the topology reaches residue {end:,}, but the protein has {length:,}")
        labelling = ""
        for symbol, last in self.stretches:
            labelling = labelling.ljust(last, symbol)
        return labelling.ljust(length, self.last_loop)


class _Parts(NamedTuple):
    signal: int  # its last residue, or 0
    segments: list[tuple[int, int]]
    sides: list[tuple[int, str]]  # the number of a loop, from 0, and the word for its side
    has_strands: bool


def parse_topology(text: str, labels: LabelSet) -> WrittenTopology:
    """It reads the field `topology`, TMHMM's and Phobius's too, and ranges with the side of a terminus.

    Raises UsageError for what it cannot read, and for a role that none of `labels` has.
    """
    try:
        parts = _read(text)
        _check_order(parts)
        has_only_strands = bool(labels.with_role("strand")) and not labels.with_role("helix")
        return _in_labels(parts, parts.has_strands or has_only_strands, labels)
    except UsageError as error:
        shown = text if len(text) <= 60 else text[:60] + "..."
        raise UsageError(f"the topology {shown!r}: {error}") from None


def _read(text: str) -> _Parts:
    plain = re.sub(r"\s*(?:[-\u2010-\u2015\u2212]|\.\.)\s*", "-", normalize("NFKC", text).casefold())
    signal, segments, tokens = 0, list[tuple[int, int]](), list[tuple[int, re.Match[str]]]()
    for token in _TOKEN.finditer(plain):
        if token["first"]:
            segments.append((int(token["first"]), int(token["last"])))
        elif token["side"]:
            tokens.append((len(segments), token))
        elif (end := token["cut"] or token["signal"]) and not signal:
            signal = int(end)
        elif end or token["other"]:
            raise UsageError(f"cannot read {token[0]!r}. {_EXAMPLES}")
    loop_of = {"n": 0, "c": len(segments)}
    sides = [(loop_of.get(token["terminus"], loop), token["side"]) for loop, token in tokens]
    if len(tokens) == 1 and len(segments) % 2 and tokens[0][0] == len(segments):
        word = tokens[0][1]
        if not word["terminus"] and len(word["side"]) > 1:
            raise UsageError(f"write N-{word[0]} or C-{word[0]}, to say which end is meant")
    return _Parts(signal, segments, sides, bool(_STRAND_WORDS.intersection(re.findall("[a-z]+", plain))))


def _check_order(parts: _Parts) -> None:
    earliest = parts.signal + 1
    for first, last in parts.segments:
        if first > last:
            raise UsageError(f"{first}-{last} ends before it starts")
        if first < earliest:
            rule = (
                "segments must be in order, with a residue between them"
                if first
                else "the first residue is 1"
            )
            raise UsageError(f"{first}-{last} starts before {earliest}: {rule}")
        earliest = last + 2


def _loop_roles(parts: _Parts, is_barrel: bool) -> list[Role]:
    """Sides that are not written alternate."""
    near: Role = "periplasm" if is_barrel and parts.segments else "inside"
    roles: dict[int, Role] = {}
    for loop, word in parts.sides:
        role = _SIDES[word]
        if role == "inside":
            role = near
        elif role == "periplasm" and not is_barrel:
            role = "outside"
        if roles.setdefault(loop, role) != role:
            raise UsageError(f"loop {loop + 1} is given two sides")
    if not roles and not parts.signal:
        raise UsageError(f"it names no side. {_EXAMPLES}")
    roles = roles or {0: "periplasm" if near == "periplasm" else "outside"}
    n_loops = len(parts.segments) + 1
    if len(roles) == n_loops:
        return [roles[loop] for loop in range(n_loops)]
    starts_outside = {(role == "outside") != bool(loop % 2) for loop, role in roles.items()}
    if len(starts_outside) > 1:
        raise UsageError("its sides do not fit its number of segments")
    return ["outside" if (loop % 2 == 0) in starts_outside else near for loop in range(n_loops)]


def _in_labels(parts: _Parts, is_barrel: bool, labels: LabelSet) -> WrittenTopology:
    *loops, last_loop = _loop_roles(parts, is_barrel)
    stretches: list[tuple[Role, int]] = [("signal", parts.signal)] if parts.signal else []
    for loop, (first, last) in zip(loops, parts.segments, strict=True):
        stretches += [(loop, first - 1), ("strand" if is_barrel else "helix", last)]
    choices = {role: labels.with_role(role) for role in [*(role for role, _ in stretches), last_loop]}
    for role, indices in choices.items():
        if not indices:
            raise UsageError(f"the model has no label with the role {role!r}")
    return WrittenTopology(
        tuple((labels.symbols[choices[role][0]], last) for role, last in stretches),
        labels.symbols[choices[last_loop][0]],
        all(len(indices) == 1 for indices in choices.values()),
    )
