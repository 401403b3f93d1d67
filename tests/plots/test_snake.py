"""The layout of the snake plot."""

import itertools

import numpy as np
import pytest
from drawn_proteins import SHAPES, drawn, pore
from hypothesis import given
from hypothesis import strategies as st

from tmpredict.constraints.verdicts import Verdict
from tmpredict.families.findings import Findings
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.plots.captions import Mark
from tmpredict.plots.snake.layout import lay_out
from tmpredict.plots.snake.rows import ROW_WIDTH
from tmpredict.plots.snake.scene import BEAD_RADIUS, HALF_MEMBRANE, LIPID, styles_for

STYLES = styles_for(STANDARD_LABELS)
PORTER = "I9 " + "M21 O12 M21 I9 " * 2 + "M21 O5 M20 I36 " + "M22 O15 M21 I12 " * 3


def own(start, end=None, text=""):
    return Mark(start, end or start, text, soft=False, own=True)


def places(scene):
    return {residue: (x, y) for residue, x, y in scene.residues()}


def words(scene, *styles):
    return [word.text for word in scene.words if word.style in styles]


def middles(scene):
    return [points[0][1] for style, points in scene.under if style == "tails"]


def boxes(scene, *styles):
    """Middles and half sizes of words, in DejaVu Sans, the widest of the fonts."""
    chosen = [word for word in scene.words if word.style in styles]
    halves = [np.multiply((0.318 * len(word.text), 0.36), STYLES[word.style].size) for word in chosen]
    return np.reshape([(word.x, word.y) for word in chosen], (-1, 2)), np.reshape(halves, (-1, 2))


def assert_sound(prediction, scene):
    """Each residue is shown or counted, once. All is in the picture, and no residue or number is hidden."""
    shown = [residue for residue, _, _ in scene.residues()]
    assert shown == sorted(set(shown))
    assert len(shown) + sum(int(text.split()[0]) for text in words(scene, "gap")) == prediction.length
    beads = np.array(list(places(scene).values()))
    apart = np.hypot(*(beads[:, None] - beads).T) + np.eye(len(beads))
    assert apart.min() > 2 * BEAD_RADIUS - 0.02
    centres, halves = boxes(scene, "number", "long number", "border", "gap", "end", "count")
    outside = np.maximum(np.abs(beads[:, None] - centres) - halves, 0)
    assert np.hypot(*outside.T).min() > BEAD_RADIUS - 0.1
    overlaps = (np.abs(centres[:, None] - centres) < halves[:, None] + halves - 0.05).all(axis=2)
    assert overlaps.sum() == len(centres)
    for low, high in (beads - BEAD_RADIUS, beads + BEAD_RADIUS), (centres - halves, centres + halves):
        assert low.min() >= 0 and (high <= (scene.width, scene.height)).all()


@pytest.mark.parametrize("name", SHAPES)
def test_every_shape_is_legible_across_a_page(name):
    prediction = drawn(SHAPES[name])
    scene = lay_out(prediction)
    assert_sound(prediction, scene)
    assert scene.width <= ROW_WIDTH + LIPID
    assert [text for text in words(scene, "end") if text != "→"] == ["N", "C"]
    assert words(scene, "count") == [str(count + 1) for count in range(prediction.n_segments)]


def test_loops_of_every_length():
    for length in range(1, 135):
        prediction = drawn(f"I{length + 900} B9 O{length} M20 I{length} M24 O{length}")
        assert_sound(prediction, lay_out(prediction))


@given(
    st.lists(
        st.tuples(st.sampled_from("IOMSBP"), st.integers(1, 45) | st.just(300)), min_size=1, max_size=30
    ),
    st.lists(st.floats(0, 1), max_size=4),
)
def test_any_labelling_with_dips_and_marks(runs, shares):
    shape = " ".join(f"{symbol}{length}" for symbol, length in runs)
    dips = [(first, min(last, first + 40)) for symbol, first, last in drawn(shape).runs if symbol == "P"]
    prediction = drawn(shape, findings=Findings((), tuple(dips)))
    marked = [1 + int(share * (prediction.length - 1)) for share in shares]
    assert_sound(prediction, lay_out(prediction, [own(residue) for residue in marked]))


@pytest.mark.parametrize("shape", [PORTER, "S21 P6 " + "B10 O15 B9 P4 " * 4])
def test_each_residue_is_on_its_side_with_its_number(shape):
    prediction = drawn(shape)
    scene = lay_out(prediction)
    [middle], where = middles(scene), places(scene)
    assert len(where) == prediction.length
    for residue, label in enumerate(prediction.labels, 1):
        height = middle - where[residue][1]
        found = "O" if height > HALF_MEMBRANE else "IPS" if height < -HALF_MEMBRANE else "MB"
        assert label in found
    numbers = [word for word in scene.words if word.style in ("number", "border")]
    assert all(np.hypot(*np.subtract(where[int(word.text)], (word.x, word.y))) < 1.8 for word in numbers)
    borders = [str(end) for symbol, *ends in prediction.runs if symbol in "MB" for end in ends]
    assert words(scene, "border") == borders
    assert len(words(scene, "number")) >= 5


def test_a_channel_breaks_between_its_domains():
    pores = tuple((first + 70, first + 90) for _, first, _ in drawn(SHAPES["channel"]).runs[10::12])
    scene = lay_out(drawn(SHAPES["channel"], findings=Findings((), pores)))
    rows = [word.y for word in scene.words if word.style == "count"]
    assert [len(list(row)) for _, row in itertools.groupby(rows)] == [6] * 4


def test_dips_return_to_their_side():
    scene = lay_out(pore())
    [middle], where = middles(scene), places(scene)
    for (first, last), side in zip(pore().reentrant, (1, -1), strict=True):
        heights = [side * (middle - where[residue][1]) for residue in range(first - 1, last + 2)]
        assert min(heights[0], heights[-1]) > HALF_MEMBRANE > max(heights[1:-1])
        assert -HALF_MEMBRANE / 2 < min(heights) < 1
    assert words(scene, "note") == ["transit peptide 1–24"]


def test_a_shortened_loop_keeps_its_cleavage_marks_and_constraints():
    prediction = drawn("S46 O3000 M21 I40", fixes=["900=in", "1500-1600=out@0.9"], signal_kind="sec")
    prediction.verdicts = (Verdict("900", "in", -9, -9, "conflicts"),)
    scene = lay_out(prediction, [own(2000, text="glycan")])
    where = places(scene)
    assert {*range(1, 50), 900, 1500, 1600, 2000} <= set(where) and len(where) < 300
    [(one_end, other_end)] = [points for style, points in scene.over if style == "cut"]
    np.testing.assert_allclose(np.add(one_end, other_end), np.add(where[46], where[47]), atol=0.8)
    assert {("hard conflict", 900, 900), ("soft", 1500, 1600), ("mark", 2000, 2000)} <= set(scene.beads)
    assert set(words(scene, "note", "known", "alarm")) == {
        "Sec signal peptide 1–46",
        f"{prediction.sequence[899]}900 in: conflicts",
        "1500–1600 out@0.9",
        f"{prediction.sequence[1999]}2000 glycan",
    }


def test_a_crowd_of_marks_has_names_that_do_not_overlap():
    prediction = drawn("O3000 M21 I40")
    scene = lay_out(prediction, [own(residue, text="site") for residue in range(100, 2900, 20)])
    assert_sound(prediction, scene)
    centres, halves = boxes(scene, "note")
    left, right = np.sort(centres[:, 0] - halves[:, 0]), np.sort(centres[:, 0] + halves[:, 0])
    assert len(centres) > 5 and left[0] >= 0 and right[-1] <= scene.width and (right[:-1] < left[1:]).all()


def test_a_soluble_protein_is_not_put_on_a_side():
    assert not middles(lay_out(drawn("I80")))
    assert words(lay_out(drawn("S20 O60")), "side") == ["outside", "inside"]
