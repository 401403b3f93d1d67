"""The view of one protein: its words, and the page in headless Chromium."""

import io
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from browser import download
from drawn_proteins import CASINO_LABELS, drawn, pore
from made_up_families import CHANNEL, labelled, library_of, relative
from made_up_predictions import written
from PIL import Image
from playwright.sync_api import expect

from tmpredict.alternatives.suggestions import quick_suggestion, suggest
from tmpredict.alternatives.topologies import top_topologies
from tmpredict.constraints.conditions import NO_CONDITIONS
from tmpredict.constraints.ranges import parse_fix
from tmpredict.io.readers.sequences import read_records
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.model.loading import load_model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.plots.entries import Entry
from tmpredict.plots.figure import draw_figure
from tmpredict.plots.report import Report
from tmpredict.plots.sentence import describe_prediction
from tmpredict.plots.subject import Subject

EXAMPLES = Path(__file__).parents[2] / "examples" / "proteins.fasta"


@pytest.mark.parametrize(
    ("prediction", "sentence"),
    [
        (drawn("I5 M20 O5 M20 I5"), "A membrane protein with 2 helices. Both ends are inside."),
        (
            drawn("S20 P5 B9 O5 B9 P5", signal_kind="sec"),
            "A β-barrel with 2 strands. Its Sec signal peptide is cut after residue 20. "
            "Both ends are in the periplasm.",
        ),
        (
            pore(),
            "A membrane protein with 3 helices and 2 re-entrant loops. Its transit peptide is cut after "
            "residue 24. The N-terminus is inside, and the C-terminus outside.",
        ),
        (
            drawn("S19 O50", signal_kind="lipo"),
            "A lipoprotein, with no membrane segment. "
            "Its lipoprotein signal peptide is cut after residue 19.",
        ),
        (drawn("I50"), "A soluble protein, with no membrane segment."),
        (drawn("F5 L5", labels=CASINO_LABELS), "The sequence falls into 2 stretches."),
    ],
)
def test_the_answer_in_a_sentence(prediction, sentence):
    assert describe_prediction(prediction) == sentence


def test_the_quick_fusion_is_as_good_as_that_of_suggest():
    predictor = Predictor(load_model("helical"))
    [prediction] = predictor.predict([each for each in read_records([EXAMPLES]) if each.id == "doubtful"])
    topologies = top_topologies(predictor, prediction)
    quick = quick_suggestion(predictor.model, prediction, topologies)
    searched = suggest(predictor, prediction.record, NO_CONDITIONS, 9)
    [same] = [each for each in searched if each.site.start <= quick.site.position <= each.site.end]
    assert same.site.information > 0.9 * searched[0].site.information
    for ours, theirs in zip(quick[1:], same[1:], strict=True):
        assert ours.topology.footprint == theirs.topology.footprint
        assert ours.probability == pytest.approx(theirs.probability, abs=0.02)
    assert quick_suggestion(predictor.model, prediction, topologies[:1]) is None


@pytest.fixture(scope="module")
def lone(tmp_path_factory):
    """A prediction, and the report of it alone."""
    prediction = pore("../sp|P1|PORE")
    prediction.constraints = (parse_fix("100=membrane"),)
    report = Report(STANDARD_LABELS, "title", "")
    path = tmp_path_factory.mktemp("view") / "report.html"
    path.write_bytes(b"".join(report.parts([report.render([Entry(Subject(prediction))])])))
    return prediction, path


def test_a_report_of_one_protein_opens_on_it_even_on_a_phone(visit, lone):
    page = visit(lone[1], size=(390, 700))
    for part in ".sentence", ".confidence", ".snake":
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    for part in "#counts", "#list":
        expect(page.locator(part)).to_be_hidden()
    page.click("text=Enlarge")
    assert page.locator(".snake").bounding_box()["width"] > 600
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_segments_dips_and_the_numbered_sequence(visit, lone):
    page = visit(lone[1])
    rows = page.locator("#segments tbody tr")
    expect(rows).to_have_count(10)
    assert [row.split("\t")[:2] for row in rows.all_inner_texts()[:5]] == [
        ["inside", "1–40"],
        ["transit peptide", "1–24"],
        ["helix 1", "41–61"],
        ["outside", "62–91"],
        ["re-entrant", "70–83"],
    ]
    expect(page.locator(".plot .dip")).to_have_text(["re-entrant 70–83", "re-entrant 120–128"])
    expect(page.locator(".plot .match")).to_have_text("PORE_FAMILY")
    expect(page.locator('.sequence [data-end="160"]')).to_have_text(lone[0].sequence[150:160])


def test_the_page_and_the_figure_have_the_same_snake(visit, lone):
    _, content = download(visit(lone[1]), "SVG")
    picture = ElementTree.fromstring(content)
    [axes] = draw_figure(Subject(lone[0]), "snake").axes
    scale = float(picture.get("width")) / axes.get_xlim()[1]
    in_page = []
    for node in picture.findall(".//{*}text"):
        xs, ys = (np.array(node.get(axis).split(), float) / scale for axis in "xy")
        texts = node.text if len(xs) > 1 else [node.text]
        in_page += [(text, node.get("fill"), x, y) for text, x, y in zip(texts, xs, ys, strict=True)]
    in_figure = [(text.get_text(), text.get_color(), *text.get_position()) for text in axes.texts]
    assert len(in_page) > lone[0].length
    for ours, theirs in zip(*(sorted(each, key=order) for each in (in_page, in_figure)), strict=True):
        assert ours == pytest.approx(theirs, abs=0.01)


def order(word):
    text, _, x, y = word
    return text, x + np.pi * y


def test_downloads_agree_with_the_formats(visit, lone):
    prediction, page = lone[0], visit(lone[1])
    assert download(page, "3line") == ("_._sp_P1_PORE.3line", written("3line", prediction).encode())
    ours = [line.split("\t") for line in download(page, "Segments")[1].decode().splitlines()]
    theirs = [line.split("\t")[1:] for line in written("segments", prediction).splitlines()]
    assert [row[:-1] for row in ours] == [row[:-1] for row in theirs]
    assert [float(row[-1]) for row in ours[1:]] == pytest.approx(
        [float(row[-1]) for row in theirs[1:]], abs=0.01
    )
    table = np.loadtxt(io.BytesIO(download(page, "Posteriors")[1]), skiprows=1, usecols=range(2, 8))
    np.testing.assert_allclose(table, prediction.posteriors, atol=0.006)
    with Image.open(io.BytesIO(download(page, "PNG")[1])) as image:
        assert image.width > 1500 and len(image.getcolors(10**6)) > 100


def test_the_commands_show_a_family_and_its_dip(visit, call, tmp_path):
    sequence, labels = CHANNEL
    seed = labelled("channel", sequence, labels)
    seed.record.description = "A made-up pore"
    library_of([seed], [relative(sequence, number) for number in range(8)]).save(tmp_path / "own.families")
    (tmp_path / "q.fa").write_text(f">q\n{relative(sequence, 99, 0.3)}\n>other\nMKKDE\n")
    options = "q.fa -m helical --families own.families --id q"
    for command in "decode --show", "plot":
        assert all(words in call(f"{command} {options}").stdout for words in ("channel", "1 re-entrant loop"))
    call(f"report {options} -o q.html")
    page = visit(tmp_path / "q.html")
    expect(page.locator("#families")).to_contain_text("channel A made-up pore")
    expect(page.locator(".snake")).to_contain_text("re-entrant")
    expect(page.locator("#list")).to_be_hidden()
