"""Features: what some states mean beyond their label, such as the kind of a signal peptide."""

import string

from msgspec.structs import replace

from tmpredict.model.format.schema import InvalidKeyError, LabelSpec, ModelSpec
from tmpredict.model.labels import LOOP_ROLES, LabelSet
from tmpredict.records import UNKNOWN_LABEL

SIGNAL_KINDS = ("sec", "lipo", "tat")
TRANSIT = "transit"


def check_features(spec: ModelSpec, labels: LabelSet) -> None:
    for name, state in spec.states.items():
        if state.feature is None:
            continue
        role = labels.by_symbol[state.label].role if isinstance(state.label, str) else None
        if state.feature in SIGNAL_KINDS and role != "signal":
            raise InvalidKeyError(
                f"states.{name}.feature", "is for a state whose one label is a signal peptide"
            )
        if state.feature == TRANSIT and role not in LOOP_ROLES:
            raise InvalidKeyError(f"states.{name}.feature", "is for a state whose one label is a loop")


def feature_labels(spec: ModelSpec) -> dict[str, str]:
    """A symbol for each feature that the model has."""
    features = dict.fromkeys(state.feature for state in spec.states.values() if state.feature)
    taken = {*spec.labels, UNKNOWN_LABEL}
    unused = (symbol for symbol in string.punctuation + string.ascii_letters if symbol not in taken)
    return dict(zip(features, unused, strict=False))


def with_features_as_labels(spec: ModelSpec) -> ModelSpec:
    """The same states and numbers. The new labels come last, so the others keep their indices."""
    symbols = feature_labels(spec)
    labels = {
        symbol: LabelSpec(feature, "signal" if feature in SIGNAL_KINDS else "none")
        for feature, symbol in symbols.items()
    }
    states = {
        name: replace(state, label=symbols[state.feature], feature=None) if state.feature else state
        for name, state in spec.states.items()
    }
    return replace(spec, labels=spec.labels | labels, states=states)
