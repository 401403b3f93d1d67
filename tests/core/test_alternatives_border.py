"""What the compiled module does with arguments that the Python side never sends."""

import math

import numpy as np
import pytest

from tmpredict._core.alternatives import Protein
from tmpredict.model.graph import Scores
from tmpredict.model.loading import load_model

pytestmark = pytest.mark.kernel

LABELS = np.array([0, 0, 1, 1], np.uint8)
GAINS = np.zeros((4, 2))


def protein(score=0.0, lengths=(4,)):
    scores = Scores.dense(np.full((sum(lengths), 2), score), lengths)
    return Protein(load_model("casino-lf").graph.compiled, scores.compiled, 1e6, 1e6)


def ends(*positions):
    return np.array(positions, np.int32)


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("shift_weight", (LABELS[:3], 1)),
        ("shift_weight", (LABELS, -1)),
        ("shift_sum_weight", (LABELS, 2**31 - 1)),
        ("search_ball", (LABELS[:0], 1)),
        ("best_regular_ball", (-1,)),
        ("hamming_weight", (np.zeros((4, 3), np.int32), 1)),
        ("hamming_weight", (np.full((4, 2), -1, np.int32), 1)),
        ("footprint_posteriors", (b"",)),
        ("footprint_posteriors", (b"\1\1",)),
        ("best_fit", (b"\0\1", ends(), ends(), GAINS)),
        ("best_fit", (b"\0\1", ends(3), ends(1), GAINS)),
        ("best_fit", (b"\0\1\0", ends(2, 1), ends(3, 3), GAINS)),
        ("best_fit", (b"\0\1", ends(1), ends(3), GAINS[:3])),
    ],
)
def test_bad_arguments_are_refused(method, arguments):
    with pytest.raises(ValueError):
        getattr(protein(), method)(*arguments)


def test_a_batch_is_refused():
    with pytest.raises(ValueError, match="one sequence"):
        protein(lengths=(2, 2))


def test_without_any_path_every_answer_is_empty():
    impossible = protein(-math.inf)
    assert impossible.best_paths(3)[1][0] == impossible.sample(0, 3)[0] == []
    assert impossible.search_ball(LABELS, 1)[0] == impossible.best_regular_ball(1)[0] == -math.inf
    assert impossible.footprint_posteriors(b"\0\1")[0] == -math.inf
    assert impossible.best_fit(b"\0\1", ends(1), ends(3), GAINS).size == 0


def test_a_label_that_the_graph_lacks_has_no_weight():
    assert protein().shift_weight(np.array([0, 0, 200, 200], np.uint8), 9) == -math.inf
