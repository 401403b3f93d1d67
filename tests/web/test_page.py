"""The served page, driven in headless Chromium against a real server."""

import gzip
import re
from pathlib import Path

import pytest
from browser import MARKUP, download
from playwright.sync_api import expect

import tmpredict
from tmpredict.plots.snake.layout import lay_out

EXAMPLES = Path(__file__).parents[2] / "examples" / "proteins.fasta"
ONE_HELIX = "MKKRSDEQRKNSLLVAILGVLFAVLIAGWLLVSDNEPTGQSDEA"


@pytest.fixture
def page(visit, server):
    return visit(server.url)


def paste(page, text):
    page.fill("#text", text)
    page.click("button:text-is('Predict')")


def click_bead(page, residue, sequence, **known):
    """Where the figure has it."""
    scene = lay_out(next(tmpredict.predict(sequence, "helical", **known)))
    [(x, y)] = [(x, y) for each, x, y in scene.residues() if each == residue]
    scale = page.locator(".snake").bounding_box()["width"] / scene.width
    page.click(".snake", position={"x": x * scale, "y": y * scale})


def expect_known(page, *constraints):
    expect(page.locator("#verdicts code")).to_have_text(list(constraints))


def expect_topology(page, sequence, **known):
    [prediction] = tmpredict.predict(sequence, "helical", **known)
    expect(page.locator(".topology").last).to_have_text(prediction.topology)
    expect(page.locator(".verdict")).to_have_text([re.compile(each.verdict) for each in prediction.verdicts])


def test_a_click_on_a_residue_changes_the_topology(page):
    paste(page, ONE_HELIX)
    expect(page.locator(".sentence")).to_contain_text("The N-terminus is inside")
    click_bead(page, 5, ONE_HELIX)
    expect(page.locator("#picked")).to_have_text("S5 is")
    page.click("#places >> text=outside")
    expect_topology(page, ONE_HELIX, constraints="5=out")
    expect(page.locator(".snake")).to_contain_text("S5 out")
    click_bead(page, 5, ONE_HELIX, constraints="5=out")
    page.click("#places >> text=inside")
    expect_known(page, "5=in")
    click_bead(page, 43, ONE_HELIX, constraints="5=in")
    page.keyboard.press("Escape")
    page.click('.sequence [data-end="40"]', position={"x": 1, "y": 5}, modifiers=["Shift"])
    page.check("#picked-soft")
    page.click("#places >> text=outside")
    expect_known(page, "5=in", "31-43=out@0.9")
    page.get_by_label("Remove 5=in").click()
    expect_topology(page, ONE_HELIX, constraints="31-43=out@0.9")


def test_the_keyboard_does_it_all(page):
    press = page.keyboard.press
    expect(page.locator("#text")).to_be_focused()
    page.keyboard.insert_text(f">first\nMKKDE\n>second\n{ONE_HELIX}\n")
    press("Control+Enter")
    expect(page.locator("#protein h2")).to_have_text("first")
    for key in "Tab", "ArrowDown":
        press(key)
    expect(page.locator("#protein h2")).to_have_text("second")
    for key in "Tab", "Home", "ArrowRight", "Enter", "Enter":
        press(key)
    expect_known(page, "2=in")
    expect(page.locator(".snake")).to_be_focused()
    for key in "Tab", "Tab", "C", "Tab", "o", "Tab", "Enter":
        press(key)
    expect_known(page, "2=in", "C=out")
    expect(page.locator("#news")).to_contain_text("A membrane protein with 1 helix")
    page.click("#choice0")
    expect_known(page)


def test_the_commands_on_the_page_reproduce_it(page, call, tmp_path):
    page.click("#example")
    page.click(".fusion >> text=inside >> nth=-1")
    page.fill("#range", "10-20, 50")
    page.select_option("#where", "membrane")
    page.press("#range", "Enter")
    page.click("#whole summary")
    page.fill("#count", "3")
    page.press("#count", "Enter")
    expect(page.locator("#verdicts li")).to_have_count(4)
    name, content = download(page, "FASTA")
    (tmp_path / name).write_bytes(content)
    shown, drawn = (line.removeprefix("tmpredict ") for line in page.inner_text("#commands").splitlines())
    printed = call(shown).stdout
    assert page.locator(".topology").last.text_content() in printed.splitlines()
    assert re.search(r"p_constraint \S+", printed)[0] in page.locator("figcaption").last.text_content()
    call(drawn)
    assert (tmp_path / "example.pdf").exists()
    page.get_by_label("Remove segments=3").click()
    expect(page.locator("#count")).to_have_value("")


def test_a_mistake_is_explained_and_loses_nothing(page):
    for text, words in ("", "no sequence"), ("P02920", "looks like an accession"):
        paste(page, text)
        expect(page.locator("#input-error")).to_contain_text(words)
    paste(page, ONE_HELIX)
    for text, words in ("5", ""), ("x", "'x' is not a range"), ("45", "the protein has 44 residues"):
        page.fill("#range", text)
        page.press("#range", "Enter")
        expect(page.locator("#editor-error")).to_contain_text(words)
        expect_known(page, "5=in")
    page.fill("#range", "6")
    page.select_option("#where", "out")
    page.press("#range", "Enter")
    expect(page.locator(".sentence")).to_contain_text("No prediction: ")
    expect(page.locator(".snake")).to_be_visible()
    page.get_by_label("Remove 6=out").click()
    expect_topology(page, ONE_HELIX, constraints="5=in")


def test_a_range_is_replaced_however_it_is_spelt(page):
    paste(page, ONE_HELIX)
    for text, where in ("c, 2 \u2013 4", "out"), ("C, 2-4, 2..4", "in"):
        page.fill("#range", text)
        page.select_option("#where", where)
        page.press("#range", "Enter")
        expect_known(page, f"C={where}", f"2-4={where}")


def test_a_late_constraint_does_not_bring_back_the_protein_before(page):
    paste(page, f">old\n{ONE_HELIX}")
    page.fill("#range", "5")
    page.evaluate(
        """() => {
            document.getElementById("example").click();
            document.getElementById("add").requestSubmit();
        }"""
    )
    expect(page.locator("#range")).to_have_value("")
    expect(page.locator("#choices b")).to_have_text(["example"])


def test_dropped_and_chosen_files(page):
    transfer = page.evaluate_handle(
        """bytes => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], "proteins.fasta.gz"));
            return transfer;
        }""",
        list(gzip.compress(EXAMPLES.read_bytes())),
    )
    page.dispatch_event("#text", "drop", {"dataTransfer": transfer})
    expect(page.locator("#choices b")).to_have_text(
        [each.id for each in tmpredict.predict(EXAMPLES, "helical")]
    )

    def choose(content):
        page.set_input_files("#file", {"name": "file", "mimeType": "text/plain", "buffer": content})

    choose(f">wide\n{ONE_HELIX}\n".encode("utf-16"))
    expect(page.locator("#protein h2")).to_have_text("wide")
    for content, words in (
        (b"PK\3\4\0\0", "is not text"),
        (gzip.compress(b"K" * 3_000_000), "over 2,000,000 bytes"),
    ):
        choose(content)
        expect(page.locator("#input-error")).to_contain_text(words)


def test_ids_and_descriptions_stay_text(page):
    name = "-" + MARKUP.replace(" ", "") + "$(x);'"
    paste(page, f">{name} {MARKUP}\n{ONE_HELIX}\n" * 2)
    expect(page.locator("#protein h2")).to_have_text(name)
    expect(page.locator("#warnings")).to_contain_text("repeated id in 1 record (-</script>")
    assert page.locator("img").count() == 0 and page.title() == "tmpredict"
    assert re.match(r"tmpredict decode _[\w.+-]+ -m helical --show\n", page.inner_text("#commands"))


def test_a_phone_shows_the_answer_and_nothing_is_stored(visit, server):
    page = visit(server.url, size=(390, 700))
    page.click("#example")
    for part in ".sentence", ".confidence", ".snake":
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    click_bead(page, 140, page.get_attribute("#example", "data-sequence"))
    expect(page.locator("#picker")).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.context.storage_state() == {"cookies": [], "origins": []}
