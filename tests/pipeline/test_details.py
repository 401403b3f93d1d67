"""The probabilities of types, the kinds of signal and transit peptides, against enumeration."""

import random

import pytest
import tiny_models as tiny

from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import Constraint
from tmpredict.errors import ModelError
from tmpredict.model.loading import load_model, model_from_dict
from tmpredict.pipeline.predictor import Predictor
from tmpredict.records import Record

# The label, the feature and the following states of each state.
STATES = {
    "sec": ("S", "sec", "sec out up"),
    "lipo": ("S", "lipo", "lipo out"),
    "transit": ("I", "transit", "transit in"),
    "in": ("I", None, "in outward"),
    "outward": ("M", None, "out"),
    "out": ("O", None, "out inward"),
    "inward": ("M", None, "in"),
    "up": ("B", None, "up out"),
}
LABELS = {"I": "inside", "O": "outside", "M": "helix", "S": "signal", "B": "strand"}
CONDITIONS = [
    Conditions(),
    Conditions((Constraint(3, 3, "O", 0.8),)),
    Conditions(signal=False),
    Conditions(signal=True),
    Conditions(types=frozenset(["GLOB", "BETA", "SP"])),
]


def document(seed):
    rng = random.Random(seed)
    states = {
        name: {
            "label": label,
            "feature": feature,
            "emit": {symbol: rng.uniform(0.05, 1) for symbol in tiny.ALPHABET},
            "next": {target: rng.uniform(0.1, 1) for target in following.split()},
            "end": float(name in ("in", "out")),
        }
        for name, (label, feature, following) in STATES.items()
    }
    begin = {name: rng.uniform(0.1, 1) for name in ("sec", "lipo", "transit", "in")}
    return {"format": 1, "normalised": False, "alphabet": tiny.ALPHABET, "labels": LABELS} | {
        "begin": begin,
        "states": states,
    }


def cases():
    for seed in range(30):
        sequence = "".join(random.Random(seed).choices(tiny.ALPHABET, k=6))
        known, model = CONDITIONS[seed % len(CONDITIONS)], model_from_dict(document(seed))
        paths = [
            path
            for path in tiny.enumerate_paths(document(seed), sequence, known)
            if known.signal in (None, "S" in path.labels)
            and (known.types is None or "B" in path.labels or "M" not in path.labels)
        ]
        records = [Record("other", "ACD"), Record("x", sequence)]
        yield Predictor(model, detailed=True).predict(records, [known, known])[1], paths


def weight(paths, holds=lambda path: True):
    return sum(path.weight for path in paths if holds(path))


def test_probabilities_of_types():
    for found, paths in cases():
        for field, letters in ("p_membrane", "MB"), ("p_signal", "S"), ("p_barrel", "B"):
            having = weight(paths, lambda path, letters=letters: set(letters) & set(path.labels))
            assert getattr(found, field) == pytest.approx(having / weight(paths), rel=1e-5)


def test_the_kind_of_a_signal_is_the_likeliest_for_its_cleavage_site():
    kinds = set()
    for found, paths in cases():
        start = found.labels[: found.labels.count("S") + 1]
        by_kind = tiny.weights_by([p for p in paths if p.labels.startswith(start)], lambda p: p.states[0])
        assert found.signal_kind == (max(by_kind, key=by_kind.get) if "S" in start else None)
        kinds.add(found.signal_kind)
    assert kinds == {None, "sec", "lipo"}


def test_a_transit_peptide_is_reported_if_likely_and_ends_at_its_median():
    reported = 0
    for found, paths in cases():
        paths = [path for path in paths if path.labels[0] == found.labels[0]]
        reaching = [weight(paths, lambda path, i=i: path.states[i] == "transit") for i in range(6)]
        end = min(sum(each > reaching[0] / 2 for each in reaching), found.runs[0][2])
        assert found.transit == ((1, end) if reaching[0] > weight(paths) / 2 else None)
        reported += bool(found.transit)
    assert reported >= 3


def test_a_model_says_nothing_of_what_it_lacks():
    (found,) = Predictor(load_model("helical"), detailed=True).predict(
        [Record("x", "MKKR" + "LIVA" * 6 + "DESG")]
    )
    assert found.p_membrane > 0.9
    assert found.p_signal is found.p_barrel is found.signal_kind is found.transit is None


@pytest.mark.parametrize(("state", "feature"), [("in", "lipo"), ("outward", "transit")])
def test_a_feature_must_suit_its_label(state, feature):
    wrong = document(0)
    wrong["states"][state]["feature"] = feature
    with pytest.raises(ModelError, match=f"states.{state}.feature: is for a state whose"):
        model_from_dict(wrong)
