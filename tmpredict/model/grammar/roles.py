"""The labels of a model file, with the roles and groups that it need not spell out."""

import re

from tmpredict import limits
from tmpredict.model.format.schema import InvalidKeyError, LabelSpec, ModelSpec, check_one_line, unknown
from tmpredict.model.labels import MEMBRANE_ROLES, Label, LabelSet, Role

# In order of precedence: a "membrane strand" is a strand, and a "signal helix" a signal.
_ROLE_WORDS: dict[Role, tuple[str, ...]] = {
    "signal": ("signal",),
    "strand": ("strand", "beta", "barrel"),
    "helix": ("helix", "membrane", "transmembrane", "tmhelix"),
    "periplasm": ("periplasm", "periplasmic"),
    "inside": ("in", "inside", "cytoplasm", "cytoplasmic", "cytosol"),
    "outside": ("out", "outside", "extracellular", "lumen"),
}
# Where a label's name says more than its group does.
_NARROWER = {("helix", "strand"), ("helix", "signal"), ("outside", "periplasm"), ("outside", "signal")}


def label_set(spec: ModelSpec) -> LabelSet:
    if not 1 <= len(spec.labels) <= limits.LABELS:
        raise InvalidKeyError("labels", f"a model has 1 to {limits.LABELS} labels, not {len(spec.labels)}")
    groups = spec.groups or {}
    for group, members in groups.items():
        if not members:
            raise InvalidKeyError(f"groups.{group}", "has no labels")
        for member in members:
            if member not in spec.labels:
                raise unknown(f"groups.{group}", "label", member, spec.labels)
    labels = [_label(symbol, given, groups) for symbol, given in spec.labels.items()]
    taken = {group.casefold() for group in groups}
    standard = {name: members for name, members in _standard_groups(labels).items() if name not in taken}
    return LabelSet(labels, groups | standard, None if "periplasm" in taken else _barrel_groups(labels))


def _label(symbol: str, given: LabelSpec | str | None, groups: dict[str, list[str]]) -> Label:
    if not re.fullmatch("[!-~]", symbol):
        cause = "a label is one printable ASCII character; put longer text in its 'name'"
        raise InvalidKeyError(f"labels.{symbol}", cause)
    spec = given if isinstance(given, LabelSpec) else LabelSpec(given)
    name = spec.name or symbol
    check_one_line(f"labels.{symbol}.name", name)
    if spec.role:
        return Label(symbol, name, None if spec.role == "none" else spec.role)
    member_of = [group.casefold() for group, members in groups.items() if symbol in members]
    words = re.split(r"[\s_-]+", name.casefold())
    if "loop" in words:  # such as a "membrane-proximal loop"
        words = [word for word in words if _role_of([word]) not in MEMBRANE_ROLES]
    # A name such as "non-cytoplasmic" says what the label is not.
    by_name = None if {"non", "not"} & set(words) else _role_of(words)
    by_group = _role_of(member_of)
    return Label(symbol, name, by_name if by_group is None or (by_group, by_name) in _NARROWER else by_group)


def _role_of(words: list[str]) -> Role | None:
    return next((role for role, known in _ROLE_WORDS.items() if set(known) & set(words)), None)


def _barrel_groups(labels: list[Label]) -> dict[str, list[str]]:
    """A barrel has the periplasm on one side only."""
    if not {"strand", "periplasm"} <= {label.role for label in labels}:
        return {}
    return {"periplasm": [label.symbol for label in labels if label.role == "periplasm"]}


def _standard_groups(labels: list[Label]) -> dict[str, list[str]]:
    def having(*roles: str) -> list[str]:
        return [label.symbol for label in labels if label.role in roles]

    inside, out = having("inside"), having("outside", "periplasm")
    groups = {
        "in": inside,
        "out": out,
        "membrane": having("helix", "strand"),
        "signal": having("signal"),
        "inside": inside,
        "cytoplasm": inside,
        "outside": having("outside"),
        "extracellular": having("outside"),
        "lumen": out,
    }
    names = {label.name.casefold() for label in labels}
    groups = {name: members for name, members in groups.items() if name not in names}
    # The periplasmic loops of a helical protein carry the label for outside.
    groups["periplasm"] = out if having("helix") else having("periplasm")
    # So that "out,signal" and "not-signal" suit every model of whole topologies.
    always = {"signal"} if inside and out and having(*MEMBRANE_ROLES) else set()
    return {name: members for name, members in groups.items() if members or name in always}
