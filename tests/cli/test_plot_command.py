import re
from xml.etree import ElementTree

import pytest
from PIL import Image

ROLLS = "1111111111234562345623456"


@pytest.fixture
def plot(tmp_path, call):
    """Plot casino records with these ids, in a scratch folder."""

    def invoke(ids, *arguments, status=0):
        (tmp_path / "in.fasta").write_text("".join(f">{id}\n{ROLLS * (id != 'void')}\n" for id in ids))
        return call(f"plot in.fasta -m casino-lf {' '.join(arguments)}", status)

    return invoke


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")]


def files(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def test_one_of_several_proteins_with_constraints_to_standard_output(plot):
    found = texts(plot(["a", "sp|P1|B", "c"], "--id", "P1", "--fix", "1-5=fair").stdout_bytes)
    assert {"sp|P1|B", "Free", "Constrained"} <= set(found)
    assert any("p_constraint" in text and "1-5=fair" in text for text in found)


def test_constraints_on_records_that_were_not_chosen_still_count_as_matched(plot, tmp_path):
    (tmp_path / "known.tsv").write_text("id\tcterm\na\tF\nb\tF\nlost\tF\n")
    assert "1 id (lost)" in plot(["a", "b"], "--id", "a", "--constraints", "known.tsv").stderr


def test_a_png_has_the_resolution_asked_for(plot, tmp_path):
    plot(["a"], "-o", "a.PNG", "--dpi", "50")
    with Image.open(tmp_path / "a.PNG") as image:
        assert (image.format, image.width) == ("PNG", pytest.approx(360, abs=1))


def test_a_pdf_has_a_page_for_each_prediction(plot, tmp_path):
    result = plot(["a", "void", "b"], "-o", "all.pdf")
    pdf = (tmp_path / "all.pdf").read_bytes()
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 2
    assert b"/Type3" not in pdf
    assert "void: empty" in result.stderr


def test_ids_neither_leave_the_folder_nor_collide(plot, tmp_path):
    ids = ["../x", "a|b", "A/B", "a_b~2", "a|b"]
    plot(ids, "--out-dir", "out")
    names = ["_._x", "a_b", "A_B~2", "a_b_2", "a_b~3"]
    assert files(tmp_path) == sorted(["in.fasta", *(f"out/{name}.svg" for name in names)])
    for id, name in zip(ids, names, strict=True):
        assert id in texts((tmp_path / "out" / f"{name}.svg").read_bytes())


@pytest.mark.parametrize(
    ("ids", "arguments", "status", "message"),
    [
        (["a", "b"], "-o x.svg", 2, "one SVG holds one protein"),
        (["a"], "-o x.jpg", 2, "must end in .svg, .png or .pdf"),
        (["a"], "-o x.svg -f png", 2, "does not agree"),
        (["a"], "-o x.svg --out-dir x", 2, "not both"),
        (["a"], "-o x.svg --id b", 2, "no record is named b"),
        (["a"], "-o x.svg --kind cartoon", 2, "no membrane label"),
        (["a"], "-o x.svg --kind snake", 2, "no membrane label"),
        (["a"], "-o x.svg --mark 3,x", 2, "--mark: 'x' is not a range"),
        (["a"], "-o x.svg --mark 20-26", 1, "--mark 20-26 lies past the end: the protein has 25"),
        (["a"], "-o x.pdf --nterm F --fix 1=L", 1, "cannot hold"),
        ([], "-o x.svg", 1, "nothing to draw"),
        (["a"], "-o missing/x.svg", 1, "missing/x.svg: cannot write"),
    ],
)
def test_a_refusal_says_why_and_leaves_no_file(plot, tmp_path, ids, arguments, status, message):
    assert message in plot(ids, *arguments.split(), status=status).stderr
    assert files(tmp_path) == ["in.fasta"]


def test_without_matplotlib_the_install_line_is_given(plot, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert "pip install '.[plot]'" in plot(["a"], "-o", "a.svg", status=1).stderr


def test_a_given_topology(call, tmp_path):
    (tmp_path / "p.fa").write_text(">p\nMKKRSDEQRKNSLLVAILGVLFAVLIAGWLLVSDNEPTGQSDEA\n")
    line = "plot p.fa -m helical --topology o3-19i23-41o"
    both = texts(call(line).stdout_bytes)
    assert {"Predicted", "Given", "3", "19", "23", "41"} <= set(both)
    assert "TM · 2 helices · N out · C out · confidence 0.00" in both
    assert "Predicted" not in texts(call(f"{line} --kind cartoon").stdout_bytes)
    assert "reaches residue 70, but the protein has 44" in call(f"{line}50-70i", 1).stderr


def test_a_snake_plot_with_marks_in_each_format(call, tmp_path):
    sequence = "MKKRSDEQRKNSLLVAILGVLFAVLIAGWLLVSDNEPTGQSDEA"
    (tmp_path / "p.fa").write_text(f">p\n{sequence}\n")
    line = "plot p.fa -m helical --mark 5,7-9 --mark 35=glycan --cterm out"
    found = texts(call(f"{line} --kind snake").stdout_bytes)
    assert sequence in "".join(text for text in found if len(text) == 1)
    assert {"S5", "7–9", "N35 glycan", "A44 out"} <= set(found)
    assert {"5", "7–9", "glycan"} <= set(texts(call(line).stdout_bytes))
    for name, start in ("p.png", b"\x89PNG"), ("p.pdf", b"%PDF"):
        call(f"{line} --kind snake --dpi 40 -o {name}")
        assert (tmp_path / name).read_bytes().startswith(start)
