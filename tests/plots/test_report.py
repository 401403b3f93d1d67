"""The report, driven in headless Chromium as a reader would use it."""

import json
import re
from urllib.parse import quote

import pytest
from browser import MARKUP, MODEL
from click.testing import CliRunner
from drawn_proteins import SHAPES, drawn
from made_up_predictions import failed
from playwright.sync_api import expect

import tmpredict
from tmpredict.cli.main import program
from tmpredict.constraints.conditions import Conditions
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.plots.entries import Entry
from tmpredict.plots.report import Report
from tmpredict.plots.subject import Subject


@pytest.fixture(scope="module")
def proteome(tmp_path_factory):
    """154 proteins: p1 to p150, of which every third has a helix and the others none, and four odd ones."""
    predictions = [drawn(f"I{n} M21 O9" if n % 3 == 0 else f"I{n}", f"p{n}") for n in range(1, 151)]
    predictions += [
        drawn(SHAPES["barrel"], "porin", "Outer membrane channel"),
        drawn(SHAPES["titin"], "titin"),
        drawn("I9", MARKUP, MARKUP),
        failed("too-long", "huge"),
    ]
    entries = [Entry(Subject(each, Conditions())) for each in predictions]
    report = Report(STANDARD_LABELS, MARKUP, MARKUP)
    path = tmp_path_factory.mktemp("report") / "report.html"
    path.write_bytes(b"".join(report.parts(map(report.render, (entries[:100], entries[100:])))))
    return path


def write_report(folder, fasta, *arguments, model=None):
    (folder / "toy.json").write_text(json.dumps(MODEL))
    (folder / "in.fasta").write_text(fasta)
    path = folder / "report.html"
    command = ["report", folder / "in.fasta", "-m", model or folder / "toy.json", "-o", path, *arguments]
    result = CliRunner().invoke(program, list(map(str, command)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return path


def ids(page):
    return page.locator("#proteins tbody b").all_text_contents()


def expect_chosen(page, id):
    expect(page.locator("#protein h2")).to_have_text(id)
    expect(page.locator('[aria-selected="true"] b')).to_have_text(id)


def test_counts_and_filters(visit, proteome):
    page = visit(proteome)
    counts = page.locator("#counts button:enabled").evaluate_all("all => all.map(each => each.ariaLabel)")
    assert counts == [
        "GLOB: 102 proteins",
        "TM: 50 proteins",
        "BETA: 1 protein",
        "No result: 1 protein",
        "1 segment: 50 proteins",
        "22 segments: 1 protein",
    ]
    page.click('[data-filter="TM"]')
    assert ids(page) == [f"p{n}" for n in range(3, 61, 3)]
    page.click('[data-filter="22 segments"]')
    expect(page.locator("#no-match")).to_be_visible()
    page.get_by_label("Remove the filter TM").click()
    assert ids(page) == ["porin"]
    expect_chosen(page, "porin")


def test_search_sort_and_pages(visit, proteome):
    page = visit(proteome)
    page.fill("#search", "CHANNEL outer")
    assert ids(page) == ["porin"]
    page.fill("#search", "p1")
    page.click("th button:text-is('Protein')")
    assert ids(page)[:12] == ["p1", *(f"p{n}" for n in range(10, 20)), "p100"]
    page.fill("#search", "")
    for _ in range(2):
        page.click("th button:text-is('Length')")
    assert ids(page)[:4] == ["huge", "titin", "porin", "p150"]
    for first in "p1", "porin":
        page.click("th button:text-is('Segments')")
        assert ids(page)[0] == first  # a missing value is last in both directions
    page.click("th button:text-is('Segments')")
    page.click("#next")
    assert ids(page) == [f"p{n}" for n in range(21, 41)]
    expect(page.locator("#range")).to_have_text("21–40 of 154")


def test_the_keyboard_reaches_every_protein_and_residue(visit, proteome):
    page = visit(proteome)
    for key in "/", "p", "ArrowDown", *["ArrowRight"] * 4, "ArrowUp", "ArrowDown":
        page.keyboard.press(key)
    expect_chosen(page, "p81")  # in the second block
    for picture in ".snake", ".plot":
        page.keyboard.press("Tab")
        if not page.locator(f"{picture}:focus").count():  # a panel that scrolls, or a button, takes a stop
            page.keyboard.press("Tab")
        for key in "Home", *["Shift+ArrowRight"] * 8:
            page.keyboard.press(key)
    residue = drawn("I111").sequence[80]
    expect(page.locator(".picture output")).to_have_text(f"{residue}81 · inside 0.60")
    expect(page.locator(".legend")).to_have_text(f"inside 0.60outside 0.00helix 0.40{residue} 81")


def test_users_text_stays_text_and_can_be_linked_to(visit, proteome):
    page = visit(proteome, "#" + quote(MARKUP, safe=""))
    expect_chosen(page, MARKUP)
    expect(page.locator("h1")).to_have_text(MARKUP)
    assert page.title() == f"{MARKUP} · tmpredict"
    assert page.locator("img").count() == 0
    page.click("text=titin")
    expect(page.locator(".sequence")).to_have_text(drawn(SHAPES["titin"]).sequence)
    assert page.url.endswith("#titin")
    page.click("text=huge")
    expect(page.locator("#protein")).to_contain_text("No prediction: the reason.")


def test_the_command_reports_alternatives_and_constraints(visit, tmp_path):
    (tmp_path / "known.tsv").write_text("id\trange\twhere\nfused\tC\tin\nwrong\tN\tmembrane\n")
    fasta = "".join(f">{id}\nGGGLLLLGGG\n" for id in ("either", "fused", "wrong"))
    page = visit(write_report(tmp_path, fasta, "--constraints", tmp_path / "known.tsv"))
    expect_chosen(page, "either")
    # The two orientations differ only in where they begin.
    expect(page.locator("#alternatives li")).to_have_text(
        ["0.600TM 1 · N in · C outreported", "0.400TM 1 · N out · C in"]
    )
    expect(page.locator("#fusion")).to_have_text(
        "Fuse at the N-terminus: inside means 1 helix (N in), outside 1 (N out)."
    )
    assert page.locator("[data-filter=BETA]").count() == 0
    page.click("[data-filter=dual]")
    assert ids(page) == ["either"]
    page.click("[data-filter=dual]")
    page.click("text=fused")
    expect(page.locator("figcaption")).to_have_text(
        [
            re.compile("^FreeTM.*N in · C out.*i4-7o$"),
            re.compile("^Constrained.*p_constraint 0.4 · C=ino4-7i$"),
        ]
    )
    expect(page.locator(".plot .constraint")).to_have_text("in")
    expect(page.locator("#verdicts")).to_have_text("C=in✓ agreesProbability 0.4")
    page.click("th button:text-is('p_constraint')")
    assert ids(page) == ["wrong", "fused", "either"]
    expect(page.locator("figcaption").last).to_contain_text("infeasible: 1=membrane")
    expect(page.locator("header")).to_contain_text(
        f"model toy · decoder oapd · tmpredict {tmpredict.__version__}"
    )


def test_a_link_may_give_an_accession_and_never_opens_another_protein(visit, tmp_path):
    path = write_report(tmp_path, ">first\nGGG\n>sp|P1|NAME\nGGG\n")
    expect_chosen(visit(path, "#P1"), "sp|P1|NAME")
    expect(visit(path, "#P2").locator("#no-match")).to_be_visible()


def test_a_model_without_a_membrane_and_an_empty_input(visit, tmp_path):
    page = visit(write_report(tmp_path, ">rolls\n11111111111111123456234562345\n", model="casino-lf"))
    expect(page.locator(".legend")).to_have_text("fair loaded ")
    expect(page.locator("#counts")).to_be_hidden()
    page = visit(write_report(tmp_path, ""))
    expect(page.locator("#totals")).to_contain_text("0 proteins")
    expect(page.locator("#no-match")).to_be_visible()


def test_a_long_protein_takes_about_a_byte_a_residue():
    titin = drawn(SHAPES["titin"])
    assert len(Report(STANDARD_LABELS, "", "").render([Entry(Subject(titin))]).blocks) < titin.length


def test_a_batch_is_rendered_alike_whatever_came_before():
    entries = [Entry(Subject(drawn(shape))) for shape in ("I30", "I30 M21 O9")]
    report = Report(STANDARD_LABELS, "", "")
    first = report.render(entries)
    report.render([Entry(Subject(drawn("I50")))])
    assert report.render(entries) == first


def test_worker_processes_write_the_same_report(tmp_path, monkeypatch):
    monkeypatch.setattr("tmpredict.cli.session._WORTH_FORKING", 0)
    fasta = f">soluble\n{'GK' * 20}\n>helix\n{'K' * 9}{'L' * 20}{'G' * 9}\n"
    alone, shared = (write_report(tmp_path, fasta, "-j", workers).read_bytes() for workers in (1, 2))
    assert alone == shared


def test_the_table_and_the_panel_name_the_sides_of_a_barrel_alike(visit, proteome):
    page = visit(proteome, "#porin")
    expect(page.locator("figcaption")).to_contain_text("N periplasm · C periplasm")
    assert page.locator('[aria-selected="true"] td').all_text_contents()[5:7] == ["periplasm"] * 2


def test_a_conflict_is_marked_in_the_table_and_the_plot(visit, tmp_path):
    fasta = ">odd\nKKKLLLLGGG\n>fine\nGGGLLLLKKK\n"
    page = visit(write_report(tmp_path, fasta, "--cterm", "in", "--fix", "5=membrane"))
    expect(page.locator(".plot .conflict text")).to_have_text("in")
    expect(page.locator("figcaption").last).to_contain_text("C=in conflicts (p ")
    expect(page.get_by_label("1 constraint in conflict")).to_have_count(1)
    page.click("text=fine")
    expect(page.locator(".plot .conflict")).to_have_count(0)


def test_a_phone_shows_the_topology_and_the_confidence(visit, proteome):
    page = visit(proteome, size=(390, 700))
    for cell in page.locator("#proteins .strip").first, page.locator("#proteins td:last-child").first:
        expect(cell).to_be_in_viewport(ratio=1)
    page.click("text=p3")
    for part in ".sentence", ".confidence", ".snake":
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
