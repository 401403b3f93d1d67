"""MaxSubSeq against a search of all labellings."""

import itertools
import re

import numpy as np
import pytest
import tiny_models as tiny
from tiny_cases import all_cases, long_cases

from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import Constraint
from tmpredict.errors import UsageError
from tmpredict.model.loading import load_model, model_from_dict
from tmpredict.pipeline.predictor import Predictor
from tmpredict.records import Record


def within_limits(case, least, most, min_loop):
    """The labellings with alternating sides, a loop at each end, and every hard constraint met."""
    fewest, at_most = case.conditions.segments or (0, 99)
    for inner in itertools.product("-M", repeat=case.record.length - 2):
        shape = "-" + "".join(inner) + "-"
        loops, segments = re.split("M+", shape), re.findall("M+", shape)
        if not fewest <= len(segments) <= at_most or any(len(loop) < min_loop for loop in loops[1:-1]):
            continue
        for sides in ("IO", "OI") if all(least <= len(segment) <= most for segment in segments) else ():
            parts = [sides[k % 2] * len(loop) for k, loop in enumerate(loops)]
            labels = "".join(map("".join, itertools.zip_longest(parts, segments, fillvalue="")))
            if all(tiny.constraint_weight(case.conditions, i, label) for i, label in enumerate(labels, 1)):
                yield labels


@pytest.mark.parametrize("bounds", [(1, 1, 1), (1, 3, 2), (3, 4, 3), (2, None, 1)])
def test_segments_come_first_and_then_sides(bounds):
    least, most, min_loop = bounds
    for case in long_cases():
        posteriors = tiny.label_posteriors(case.paths)

        def gains(labels, posteriors=posteriors):
            own = posteriors[np.arange(len(labels)), [tiny.SYMBOLS.index(label) for label in labels]]
            return np.where(np.array(list(labels)) == "M", own, 1 - posteriors[:, 1]).sum(), own.sum()

        rivals = {labels: gains(labels) for labels in within_limits(case, least, most or 99, min_loop)}
        found = case.predict("maxsubseq", min_segment=least, max_segment=most, min_loop=min_loop)
        assert found.status == ("ok" if rivals else "no-solution")
        if rivals:
            assert rivals[found.labels][0] == pytest.approx(max(rivals.values())[0], abs=1e-5)
            other_way = found.labels.translate(str.maketrans("IO", "OI"))
            assert rivals[found.labels][1] >= rivals.get(other_way, (0, 0))[1] - 1e-5


def test_hard_constraints_hold_in_any_grammar():
    for case in all_cases():
        found = case.predict("maxsubseq")
        assert all(tiny.constraint_weight(case.conditions, i, c) for i, c in enumerate(found.labels, 1))
        fewest, most = case.conditions.segments or (0, 99)
        assert fewest <= found.n_segments <= most


def membrane_model(**keys):
    loop, helix = {"A": 0.05, "C": 0.05, "D": 0.9}, {"A": 0.9, "C": 0.05, "D": 0.05}
    states = {
        "signal": {"label": "S", "emit": {"A": 0.05, "C": 0.9, "D": 0.05}, "length": 3, "next": ["out"]},
        "in": {"label": "I", "emit": loop, "next": ["in", "up"]},
        "out": {"label": "O", "emit": loop, "next": ["out", "down"]},
        "up": {"label": "M", "emit": helix, "length": "3-6", "stop": False, "next": ["out"]},
        "down": {"label": "M", "emit": helix, "length": "3-6", "next": ["in"]},
    }
    document = {"format": 1, "alphabet": "ACD", "labels": tiny.LABELS | {"S": "signal"}, "states": states}
    return model_from_dict(document | {"begin": ["signal", "in", "out"]} | keys)


def segment_lengths(model, **options):
    case = long_cases()[0]._replace(model=model, record=Record("x", "DDDAAAAAADDD"))
    case = case._replace(conditions=Conditions(segments=(1, 1)))
    return [len(run) for run in re.findall("M+", case.predict("maxsubseq", **options).labels)]


def test_limits_come_from_the_options_or_the_file_or_the_grammar():
    stated = membrane_model(segments={"min_length": 2, "max_length": 4, "min_loop": 1})
    assert segment_lengths(membrane_model()) == [6]
    assert segment_lengths(stated) == [4]
    assert segment_lengths(stated, min_segment=8, max_segment=9) == [8]
    with pytest.raises(UsageError, match="at least 7 residues and at most 6"):
        segment_lengths(membrane_model(), min_segment=7)
    with pytest.raises(UsageError, match="at least 3 residues and at most 2"):  # though a path may stop at 1
        segment_lengths(membrane_model(), max_segment=2)
    with pytest.raises(UsageError, match="may not pass 1,000"):
        segment_lengths(stated, max_segment=10**9)
    with pytest.raises(UsageError, match="no membrane label"):
        segment_lengths(load_model("casino-lf"), min_loop=2)


@pytest.mark.parametrize(
    ("conditions", "types"),
    [
        (Conditions(), {"SP+TM"}),
        (Conditions(signal=False), {"TM"}),
        (Conditions(types=frozenset({"SP", "GLOB"})), {"SP", "GLOB"}),
        (Conditions((Constraint(-1, -1, "out"),), signal=True), {"SP", "SP+TM"}),
    ],
)
def test_conditions_on_the_whole_protein_hold(conditions, types):
    [found] = Predictor(membrane_model(), "maxsubseq").predict([Record("x", "CCCDDAAAADD")], [conditions])
    assert found.type in types
    assert not conditions.constraints or found.cterm == "out"
