"""The compiled formatting, held to Python's."""

import itertools

import numpy as np
import pytest

from tmpredict._core import text

pytestmark = pytest.mark.kernel

# Ties at the fifth and sixth decimal, and the sizes at which "%g" changes its form.
EDGES = [0, 1, 1 / 64, 3 / 64, 1 / 128, 3 / 128, 0.5, 1e-5, 9e-5, 1e-4, 4.9e-6, 5.1e-6, 0.9999996, 1e-40]


def probabilities(columns, rows=1200):
    values = (np.random.default_rng(columns).random((rows, columns)) ** 12).astype(np.float32)
    values[: len(EDGES)] = np.array(EDGES)[:, None]
    return values


@pytest.mark.parametrize("length", [0, 1, 7, 8, 9, 10, 16, 17, 40])
def test_runs_count_characters_and_pass_over_other_symbols(length):
    labelling = "I" * length + "MéééI\U0001f600U" + "M" * length
    expected, position = [], 0
    for symbol, same in itertools.groupby(labelling):
        first, position = position + 1, position + len(list(same))
        expected += [(symbol, first, position)] * (symbol in "IM")
    assert text.runs(labelling, "IM") == expected


@pytest.mark.parametrize("columns", [1, 3, 64])
def test_posterior_rows(columns):
    values = probabilities(columns)
    expected = "".join(
        f"é|1\t{position}\tK" + "".join(f"\t{value:.6f}" for value in row) + "\n"
        for position, row in enumerate(values.tolist(), 1)
    )
    rows = text.posterior_rows(["before\n", ("é|1", "K" * len(values), values), "after\n"])
    assert rows.decode() == f"before\n{expected}after\n"


def test_plp_rows_and_sums_add_up_rounded_values():
    values = probabilities(5)
    rows, membrane = [], []
    for position, row in enumerate(values.tolist(), 1):
        inside, helix, short_loop, long_loop, signal = (round(value, 5) for value in row)
        in_core = 20 <= position <= 31
        membrane.append(helix + signal * in_core)
        outside = short_loop + long_loop + signal * (not in_core)
        rows.append(f"{position} A\t{inside:.5f}\t{membrane[-1]:.5f}\t{outside:.14g}\n")
    track = (values, 20, 31)
    assert text.plp_rows([("A" * len(values), track)], "iMoos").decode() == "".join(rows)
    assert text.tmhmm_sums([track, (values[1:2], 0, 0)], "iMoos") == [
        (round(sum(membrane), 5), round(sum(membrane[:60]), 5), 0),
        (1, 1, 1),
    ]


def test_values_are_brought_back_into_range():
    values = np.array([[-1e-9, 1.00001, np.nan, np.inf]], np.float32)
    assert text.posterior_rows([("p", "A", values)]) == b"p\t1\tA\t0.000000\t1.000000\t0.000000\t1.000000\n"


def test_shapes_are_checked():
    values = np.zeros((2, 3), np.float32)
    with pytest.raises(ValueError, match="a row for each residue"):
        text.posterior_rows([("p", "AAA", values)])
    with pytest.raises(ValueError, match="a row for each residue"):
        text.plp_rows([("AAA", (values, 0, 0))], "iMo")
    with pytest.raises(ValueError, match="a column for each label"):
        text.tmhmm_sums([(values, 0, 0)], "iMoo")
    with pytest.raises(ValueError, match="at least one residue"):
        text.tmhmm_sums([(values[:0], 0, 0)], "iMo")
