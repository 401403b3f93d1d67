import math
import pickle
import re

import pytest
from drawn_proteins import CASINO_LABELS, SHAPES, drawn, pore
from rich.cells import cell_len

from tmpredict.constraints.verdicts import Verdict
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.plots.answers import scaled_labels
from tmpredict.plots.screen import Screen
from tmpredict.plots.terminal import TerminalWriter
from tmpredict.prediction import Prediction
from tmpredict.records import Record

STYLE = re.compile(r"\x1b\[[\d;]*m")


def shown(prediction, width=80, colour=False, unicode=True):
    return TerminalWriter(Screen(prediction.label_set, width, colour, unicode)).render([prediction]).decode()


def rows(text, name):
    return [
        line[6:] for line in text.splitlines() if re.fullmatch(name, line[:5].strip()) and line[5:6] == " "
    ]


def test_the_plain_view():
    prediction = drawn("I6 M12 O8", "demo", "a test", ["3-4=in@0.9", "C=out"])
    assert shown(prediction, 60, unicode=False).splitlines() == [
        "demo a test",
        "26 residues | TM | 1 helix | N in | C out | confidence 0.75",
        "p_constraint 0.3679",
        "i7-18o",
        "constraints: 3-4=in@0.9 C=out",
        "I inside  O outside  M helix",
        "",
        "              10        20",
        "    1 " + prediction.sequence,
        "label IIIIIIMMMMMMMMMMMMOOOOOOOO",
        "known   ~~ in@0.9              ^ out",
        " P(I) ****8642",
        " P(O)                 2468******",
        " P(M)     2468********8642",
    ]


@pytest.mark.parametrize("width", [20, 37, 80, 203])
def test_everything_is_shown_within_the_width(width):
    fixes = ["N=in", "8-400=not-signal@0.75", "30=membrane", "30-31=M", "C=inside,outside,periplasm"]
    prediction = drawn(SHAPES["fourteen helices"], "x" * 300, "膜蛋白 " * 40, fixes)
    text = shown(prediction, width)
    assert max(map(cell_len, text.splitlines())) <= width
    blocks = text.split("\n\n", 1)[1]
    assert "".join(rows(blocks, r"\d+")) == prediction.sequence
    assert "".join(rows(blocks, "label")) == prediction.labels
    assert prediction.id in text.replace("\n", "")
    assert prediction.topology in text.replace("\n", "")


def test_colour_adds_nothing_but_colour():
    prediction = drawn(SHAPES["barrel"], fixes=["C=periplasm"])
    coloured = shown(prediction, colour=True)
    assert STYLE.sub("", coloured) == shown(prediction) != coloured


@pytest.mark.parametrize("unicode", [True, False])
def test_control_characters_are_spelt_out(unicode):
    text = shown(drawn("I5", "a\x1b[2Jb\x9b", "c\x07\u202e\r\udcffé"), unicode=unicode)
    assert text.startswith(r"a\x1b[2Jb\x9b c\x07\u202e\r\udcff")
    assert text.replace("\n", "").isprintable()
    assert text.isascii() != unicode


def test_a_record_without_a_result_says_why():
    failed = Prediction(
        record=Record("p", "MK"),
        label_set=STANDARD_LABELS,
        model="m",
        decoder="oapd",
        status="infeasible",
        message="no path",
    )
    assert shown(failed) == "p\n2 residues · infeasible: no path\n"


def test_labels_without_roles():
    text = shown(drawn("F10 L10", labels=CASINO_LABELS))
    assert "F fair  L loaded" in text
    assert rows(text, r"P\(L\)") == ["        ▁▃▄▆▇▇▇▇▇▇▇▇"]


def test_batches_join_seamlessly_after_pickling():
    writer = pickle.loads(pickle.dumps(TerminalWriter(Screen(STANDARD_LABELS, 80, True, True))))
    first, second = drawn("I9"), drawn("O9")
    assert writer.render([first, second]) == writer.render([first]) + writer.separator + writer.render(
        [second]
    )


def test_a_conflict_is_named_and_marked_and_a_terminus_is_that_of_the_mature_chain():
    prediction = drawn("S6 O9 M12 I8", fixes=["nterm=O", "30-31=out@0.9"])
    prediction.verdicts = (
        Verdict("nterm", "O", 0, 0, "agrees"),
        Verdict("30-31", "out@0.9", -5, math.log(0.002), "conflicts"),
        Verdict("segments", "3", -5, math.log(0.001), "conflicts"),
    )
    text = shown(prediction)
    assert "\nsegments=3 conflicts (p 0.001)\n30-31=out@0.9 conflicts (p 0.002)\n" in text
    assert rows(text, "known") == ["      ^ O                    !! out@0.9 conflicts"]


@pytest.mark.parametrize("width", [9, 60, 77, 5000])
def test_a_scaled_labelling_keeps_every_run_if_there_is_room(width):
    prediction = drawn(SHAPES["fourteen helices"])
    strip = scaled_labels(prediction.runs, width)
    assert len(strip) == min(width, prediction.length)
    if width >= len(prediction.runs):
        assert [run[0] for run in STANDARD_LABELS.runs(strip)] == list(prediction.footprint)
    assert (strip == prediction.labels) == (width == 5000)


def test_a_family_dips_and_a_transit_peptide_have_tracks():
    lines = shown(pore(), 180).splitlines()
    assert "transit peptide · 2 re-entrant loops" in lines[1]
    assert "family: PORE_FAMILY at 31-160 (E 2e-30)" in lines
    [family], [loop] = (
        [line[7:] for line in lines if line.startswith(name)] for name in ("family ", "  loop ")
    )
    assert family == " " * 30 + " PORE_FAMILY ".center(130, "=")
    assert re.fullmatch(">{7} transit >{8} {45}v re-entrant v {36}v{9} re-entrant", loop)
