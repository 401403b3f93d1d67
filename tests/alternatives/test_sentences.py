import pytest
from drawn_proteins import drawn

from tmpredict.alternatives.sentences import describe_suggestion
from tmpredict.alternatives.suggestions import Outcome, Site, Suggestion
from tmpredict.alternatives.topologies import Topology
from tmpredict.model.labels import STANDARD_LABELS


def outcome(shape):
    if shape is None:
        return Outcome(0, None)
    found = drawn(shape)
    return Outcome(0.5, Topology(found.footprint, 1, found.labels, found.summary, 0, 0))


@pytest.mark.parametrize(
    ("inside", "outside", "words"),
    [
        ("I2 M2 O2 M2 " * 6 + "I2", "I2 M2 O2 M2 " * 5 + "I2", "inside means 12 helices, outside 10"),
        ("I2 M2 O2 M2 I2", "I2 M2 O6", "inside means 2 helices, outside 1 helix"),
        ("I9", "S4 O5", "inside means a soluble protein, outside a signal peptide only"),
        ("S2 O2 M2 I2", "I2 M2 O4", "inside means 1 helix after a signal peptide, outside 1 helix"),
        ("I2 M2 O2", "O2 M2 I2", "inside means 1 helix (N in), outside 1 (N out)"),
        ("I6 M2 O2", "I2 M2 O6", "inside means 1 helix (with 7-8), outside 1 (with 3-4)"),
        ("I3 M4 O2", "I2 M4 O3", "either side means 1 helix"),
        (None, "P2 B2 O2 B2 P2", "outside means 2 strands, and inside is all but ruled out"),
    ],
)
def test_the_plainest_difference(inside, outside, words):
    suggestion = Suggestion(Site("loop", 135, 130, 140, 0.5), outcome(inside), outcome(outside))
    assert describe_suggestion(suggestion, STANDARD_LABELS) == f"fuse at residue 135: {words}"
