import io
import itertools
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from drawn_proteins import CASINO_LABELS, SHAPES, drawn, pore
from hypothesis import given
from hypothesis import strategies as st

from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.verdicts import Verdict
from tmpredict.model.labels import STANDARD_LABELS, Label, LabelSet
from tmpredict.plots.chain import HALF_SEGMENT, lay_out
from tmpredict.plots.course import ABOVE, BELOW
from tmpredict.plots.curves import Curves
from tmpredict.plots.figure import draw_figure, save_figure
from tmpredict.plots.palette import CONFLICT, ROLE_COLOURS, label_colours
from tmpredict.plots.posterior_plot import extremes
from tmpredict.plots.subject import Subject

WIDTH = 498


def as_svg(figure):
    stream = io.BytesIO()
    save_figure(figure, stream, "svg")
    return stream.getvalue()


def texts(figure):
    return [node.text for node in ElementTree.fromstring(as_svg(figure)).findall(".//{*}text")]


def chain_of(shape):
    return lay_out(drawn(shape).runs, STANDARD_LABELS, WIDTH)


def side_at(chain, position):
    stretch = next(s for s in chain.stretches if s.first <= position <= s.last)
    return np.sign(stretch.between(position, position)[0, 1])


def test_colour_follows_the_role_not_the_symbol():
    labels = LabelSet([Label("o", "short", "outside"), Label("x", "core", "helix"), Label("?", "other")])
    colours = label_colours(labels)
    assert (colours["o"], colours["x"]) == (ROLE_COLOURS["outside"], ROLE_COLOURS["helix"])
    assert len(set(colours.values())) == 3


@pytest.mark.parametrize("role", [None, "outside"])
def test_every_label_has_its_own_colour(role):
    labels = LabelSet(
        [Label(chr(48 + index), str(index), role) for index in range(64 if role is None else 12)]
    )
    assert len(set(label_colours(labels).values())) == len(labels)


def test_labels_of_one_name_and_role_share_a_curve_and_a_colour():
    labels = LabelSet(
        [Label("O", "out", "outside"), Label("M", "helix", "helix"), Label("o", "out", "outside")]
    )
    prediction, curves = drawn("O5 o5", labels=labels), Curves(labels)
    np.testing.assert_allclose(curves.values(prediction), [[1] * 10, [0] * 10], atol=1e-6)
    assert curves.visible([prediction]) == [0]
    assert label_colours(labels)["o"] == label_colours(labels)["O"]


def test_loops_lie_on_their_side():
    helical, barrel = chain_of("I10 M20 P10 M20 I10"), chain_of("P10 B10 O10 B10 P10")
    assert [side_at(helical, position) for position in (5, 35, 65)] == [BELOW, ABOVE, BELOW]
    assert [side_at(barrel, position) for position in (5, 25, 45)] == [BELOW, ABOVE, BELOW]
    assert [(crossing.entry, crossing.exit) for crossing in barrel.crossings] == [
        (BELOW, ABOVE),
        (ABOVE, BELOW),
    ]


def test_longer_loops_are_taller_up_to_a_limit():
    heights = [chain_of(f"I5 M20 O{length} M20 I5").bounds()[3] for length in (2, 20, 59, 60, 500, 30000)]
    assert heights == sorted(set(heights))
    assert heights[-1] < 4 * HALF_SEGMENT


@given(st.lists(st.tuples(st.sampled_from("IOMSBP"), st.sampled_from([1, 20, 900])), min_size=1, max_size=80))
def test_any_labelling_gives_one_unbroken_chain_that_fits(runs):
    text = "".join(symbol * length for symbol, length in runs)
    found = STANDARD_LABELS.runs(text)
    cleaved = found[0][2] if text[0] == "S" and len(found) > 1 else 0
    dips = [(first, first + 9) for symbol, first, last in found if symbol == "P" and last - first > 9]
    chain = lay_out(found, STANDARD_LABELS, WIDTH, cleaved, dips)
    stretches = chain.all_stretches()
    assert [s.first for s in stretches] == [1, *(s.last + 1 for s in stretches[:-1])]
    assert stretches[-1].last == len(text)
    for before, after in itertools.pairwise(chain.stretches):
        np.testing.assert_allclose(before.points[-1], after.points[0], atol=1e-9)
    left, right, _, _ = chain.bounds()
    assert right - left <= WIDTH + 1


def test_thinning_a_long_curve_keeps_a_single_residue_peak():
    values = np.full(34350, 0.5, np.float32)
    values[[12345, 34348]] = 1, 0
    kept = extremes(values)
    assert {0, 12345, 34348, 34349} <= set(kept)
    assert len(kept) <= 3002
    assert extremes(values[:700]).tolist() == list(range(700))


@pytest.mark.parametrize("name", ["fourteen helices", "barrel", "titin", "no grammar", "one residue"])
def test_the_cartoon_numbers_every_segment_and_keeps_its_words_apart(name):
    prediction = drawn(SHAPES[name])
    figure = draw_figure(Subject(prediction), "cartoon")
    borders = {str(end) for symbol, *ends in prediction.runs if symbol in "MB" for end in ends}
    assert {"N", "C", "outside", *borders} <= set(texts(figure))
    boxes = [text.get_window_extent() for owner in (figure, *figure.axes) for text in owner.texts]
    assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_the_free_prediction_is_above_the_constrained_one():
    constrained, free = drawn("O12 M21 I40", fixes=["C=in", "3-6=out@0.9"]), drawn("I12 M21 O40")
    figure = draw_figure(Subject(constrained, Conditions(constrained.constraints, (1, 1)), free))
    upper, lower = (axes for axes in figure.axes if axes.get_ylabel())
    assert upper.get_position().y0 > lower.get_position().y1
    for axes, prediction in (upper, free), (lower, constrained):
        inside = next(line for line in axes.lines if line.get_color() == ROLE_COLOURS["inside"])
        np.testing.assert_array_equal(
            inside.get_xydata()[1:-1].T, [range(1, 74), prediction.posteriors[:, 0]]
        )
    assert [(text.get_text(), text.get_position()[0]) for text in lower.texts] == [
        ("out@0.9", 4.5),
        ("in", 73),
    ]
    assert not upper.texts
    heading = "TM · 1 helix · N out · C in · confidence 0.75 · p_constraint 0.3679"
    heading += " · C=in · 3-6=out@0.9 · --segments 1"
    assert {"Free", "Constrained", heading, "constraint", "soft constraint"} <= set(texts(figure))


def test_crowded_constraints_are_all_listed_and_their_names_do_not_overlap():
    prediction = drawn("I40 M21 O40", fixes=[f"{position}=inside" for position in range(1, 25)])
    subject = Subject(prediction, Conditions(prediction.constraints))
    figure = draw_figure(subject)
    listed = {phrase for text in figure.texts for phrase in text.get_text().split(" · ")}
    assert set(map(str, prediction.constraints)) <= listed
    boxes = [
        text.get_window_extent() for axes in figure.axes for text in axes.texts if text.get_text() == "inside"
    ]
    assert len(boxes) > 3
    assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in itertools.combinations(boxes, 2))


def test_a_legend_that_fits_on_one_line_gets_no_second():
    figure = draw_figure(Subject(drawn(SHAPES["barrel"], fixes=["N=signal", "C=out@0.9"])), "posteriors")
    boxes = [text.get_window_extent() for text in figure.axes[-1].get_legend().get_texts()]
    assert len(boxes) == 6 and max(box.y0 for box in boxes) < min(box.y1 for box in boxes)
    assert figure.bbox.contains(*boxes[-1].max)


def test_an_id_stays_text_whatever_the_users_settings():
    with matplotlib.rc_context({"text.usetex": True}):
        found = texts(draw_figure(Subject(drawn("I9", "$\\frac{$<b>&\x00膜", "word " * 500))))
    assert found[-3] == "$\\frac{$<b>&\\x00膜"
    assert found[-2].endswith("…")


def test_a_model_without_a_membrane_has_no_cartoon_and_the_same_bytes_each_time():
    first, second = (draw_figure(Subject(drawn("F9 L9", labels=CASINO_LABELS))) for _ in range(2))
    assert as_svg(first) == as_svg(second)
    assert {"fair", "loaded", "outside"} & set(texts(first)) == {"fair", "loaded"}


def test_a_conflict_is_a_cross_and_keeps_its_name_in_a_crowd():
    prediction = drawn("I40 M21 O400", fixes=["20=in", "21=out", "22=in"])
    prediction.verdicts = (Verdict("21", "out", -9, -9, "conflicts"),)
    figure = draw_figure(Subject(prediction, Conditions(prediction.constraints)))
    plot, _, cartoon = figure.axes
    for axes in plot, cartoon:
        assert sorted(line.get_marker() for line in axes.lines if line.get_marker() in "DX") == list("DDX")
        assert [text.get_color() for text in axes.texts if text.get_text() == "out"] == [CONFLICT]
    assert "conflicting constraint" in texts(figure)
    assert any("21=out conflicts (p 0.0001234)" in text for text in texts(figure))


def test_a_family_dips_and_a_transit_peptide_are_in_the_plot_and_the_cartoon():
    figure = draw_figure(Subject(pore()))
    plot = figure.axes[0]
    assert [(text.get_text(), text.get_position()[0]) for text in plot.texts] == [("PORE_FAMILY", 95.5)]
    dips = [patch.get_xy() for patch in plot.patches]
    assert [(dip[0, 0], dip[3, 0]) for dip in dips] == [(69.5, 83.5), (119.5, 128.5)]
    assert [np.sign(dip[1, 1] - dip[0, 1]) for dip in dips] == [-1, 1]
    assert {"family", "re-entrant", "transit peptide", "transit", "1–24", "70–", "83"} <= set(texts(figure))
    chain = lay_out(pore().runs, STANDARD_LABELS, WIDTH, 24, pore().reentrant)
    for dip, side in zip(chain.dips, (ABOVE, BELOW), strict=True):
        heights = side * dip.points[:, 1]
        assert heights[0] == heights[-1] == HALF_SEGMENT and abs(heights.min()) < 5


def test_the_cartoon_names_the_kind_of_a_signal():
    assert "Tat signal" in texts(draw_figure(Subject(drawn("S30 O45", signal_kind="tat")), "cartoon"))
