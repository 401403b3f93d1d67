import os
from pathlib import Path

import pytest

from tmpredict import limits
from tmpredict.compat import MODEL_VARIABLE, decodeanhmm, phobius, tmhmm
from tmpredict.compat.arguments import Request
from tmpredict.errors import UsageError

SEQUENCE = "KKALLLVLLLLDDAD"
FASTA = f">p one helix\n{SEQUENCE}\n"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("", Request([], "tmhmm-long", Path("."))),
        ("a --sh b -", Request(["a", "b", "-"], "tmhmm-short")),
        ("-SHORT -d -plot", Request([], "tmhmm-short")),
        ("-short -noshort -nop", Request([], "tmhmm-long")),
        ("--no-plot -nohtml -- -short", Request(["-short"], "tmhmm-long")),
        ("-workdir w a", Request(["a"], "tmhmm-long", Path("w"))),
        ("-wo=W=1 -basedir /opt -libdir=/opt/lib a", Request(["a"], "tmhmm-long", Path("W=1"))),
    ],
)
def test_tmhmm_options(line, expected):
    assert tmhmm.parse(line.split()) == expected


@pytest.mark.parametrize(
    ("line", "layout"),
    [("a", "long"), ("-l a", "long"), ("a --s", "short"), ("-short -long a", "short"), ("-plp x a", "long")],
)
def test_phobius_options(line, layout):
    assert phobius.parse(line.split()) == Request(["a"], f"phobius-{layout}")


@pytest.mark.parametrize(
    ("program", "line", "message"),
    [
        (tmhmm, "-shrot", "Did you mean '-short'"),
        (tmhmm, "-s", "ambiguous: it may be -short, -scrdir, -serverhome"),
        (tmhmm, "-workdir", "needs a value"),
        (tmhmm, "-short=1", "takes no value"),
        (tmhmm, "-html", "tmpredict report"),
        (tmhmm, "-v1", MODEL_VARIABLE),
        (tmhmm, "-short -f a", "For TMHMM's output, leave it out"),
        (tmhmm, "-f a b", "goes only with -m and -p"),
        (tmhmm, "-m TMHMM2.0.model a", "needs -f FILE"),
        (decodeanhmm, "-N 5 x.model", "tmpredict alternatives"),
        (decodeanhmm, "-plp x.model", "-f tmhmm-plp"),
        (phobius, "a b", "takes one file, not 2"),
        (phobius, "-png x.png -plp x a", "-f posteriors"),
        (phobius, "-raw", "-f 3line"),
    ],
)
def test_what_is_refused(program, line, message):
    with pytest.raises(UsageError, match=message):
        program.parse(line.split())


@pytest.mark.parametrize("program", ["tmhmm", "phobius", "decodeanhmm"])
@pytest.mark.parametrize("option", ["-h", "--help", "-version"])
def test_help_says_what_is_running_and_needs_no_model(compat, monkeypatch, program, option):
    monkeypatch.setenv(MODEL_VARIABLE, "missing.yaml")
    assert "interface of tmpredict" in compat(program, option).output.splitlines()[0]


def test_a_double_dash_reaches_our_parser(compat):
    Path("-short").write_text(FASTA)
    assert compat("tmhmm", "-noplot", "--", "-short").stdout.startswith("# p Length: 15\n")


@pytest.mark.parametrize("program", ["tmhmm", "phobius"])
def test_everything_but_letters_is_deleted(compat, program):
    clean = compat(program, "-short", stdin=FASTA)
    assert "i4-11o" in clean.stdout
    messy = compat(program, "-short", stdin=">p\n*kk.A-LL 10 L/VL*L\r\nLLé?DDAD*\n")
    assert (messy.stdout, messy.stderr) == (clean.stdout, clean.stderr)


def test_rare_letters_become_x(compat):
    compat("tmhmm", stdin=">p\nKjOUBZX\n")
    rows = Path(f"TMHMM_{os.getpid()}/p.plp").read_text().splitlines()[2:]
    assert "".join(row.split()[1] for row in rows) == "KXXXBZX"


def test_a_sequence_without_a_header(compat):
    Path("protein.txt").write_text(SEQUENCE)
    rows = compat("tmhmm", "-short", "protein.txt", "-", stdin=SEQUENCE).stdout.splitlines()
    assert [row.split()[:2] for row in rows] == [["WEBSEQUENCE", "len=15"]] * 2


def test_empty_records_give_a_warning_and_no_output(compat):
    result = compat("tmhmm", "-short", stdin=f">none\n>stops\n*/*\n{FASTA}")
    assert [row.split()[0] for row in result.stdout.splitlines()] == ["p"]
    assert "no letters in 2 records (none, stops)" in result.stderr


def test_a_record_that_is_too_long_leaves_a_comment(compat):
    result = compat("tmhmm", stdin=f">huge\n{'K' * (limits.RECORD_LENGTH + 1)}\n{FASTA}")
    assert result.stdout.startswith("# huge Not predicted: too-long\n# p Length: 15\n")
    assert "huge: too-long" in result.stderr


@pytest.mark.parametrize("text", ["", ">none\n"])
def test_without_a_sequence_phobius_fails_and_tmhmm_does_not(compat, text):
    assert "Could not read provided fasta sequence" in compat("phobius", stdin=text, status=1).stderr
    assert compat("tmhmm", stdin=text).stdout == ""


def test_a_missing_file_leaves_no_output(compat):
    result = compat("phobius", "-short", "missing.fa", status=1)
    assert (result.stdout, "missing.fa" in result.stderr) == ("", True)


@pytest.mark.parametrize("option", ["-short", "-noplot"])
def test_no_files_are_left_unless_plots_are_wanted(compat, option):
    compat("tmhmm", option, stdin=FASTA)
    assert os.listdir() == []


def test_plp_files_stay_in_their_folder_and_never_replace_each_other(compat):
    names = {
        "sp|P1|A": "sp_P1_A",
        "sp/P1/A": "sp_P1_A1",
        "sp_P1_A1": "sp_P1_A11",
        "../../up": ".._.._up",
        "..": "..",
        "x" * 300: "x" * 200,
    }
    os.mkdir("work")
    for _ in range(2):
        compat("tmhmm", "-workdir", "work", stdin="".join(f">{name}\n{SEQUENCE}\n" for name in names))
    assert {str(path): path.read_text().split()[1] for path in Path().rglob("*") if path.is_file()} == {
        f"work/TMHMM_{os.getpid()}{run}/{stem}.plp": name
        for name, stem in names.items()
        for run in ("", ".1")
    }


def test_phobius_plots_the_first_protein(compat):
    for name, more in (("one", ""), ("two", ">q\nKKK\n")):
        assert compat("phobius", "-png", name, stdin=FASTA + more).stdout.startswith("ID   p\n")
    assert Path("one").read_bytes().startswith(b"\x89PNG")
    assert Path("one").read_bytes() == Path("two").read_bytes()


def test_a_missing_workdir_is_an_error(compat):
    result = compat("tmhmm", "-workdir", "missing", stdin=FASTA, status=1)
    assert (result.stdout, "missing: -workdir must be a directory" in result.stderr) == ("", True)


def test_a_model_without_membranes_is_refused(compat, monkeypatch):
    monkeypatch.setenv(MODEL_VARIABLE, "casino-lf")
    assert "no label of this model" in compat("tmhmm", "-short", stdin=FASTA, status=2).stderr


@pytest.mark.parametrize(
    "line",
    [
        "-N 1 -PrintNumbers absent.model p.fa",
        "-N 1 -PrintNumbers p.fa renamed",
        "renamed -N 1",
        "-f TMHMM2.0.options -modelfile absent",
        "-modelfile absent -background 0.05 -PrintScore p.fa",
    ],
)
def test_decodeanhmm_tells_the_model_file_from_the_sequences(compat, line):
    Path("p.fa").write_text(FASTA)
    Path("renamed").write_text("# made up\nheader {\n alphabet ADKL;\n}\n")
    result = compat("decodeanhmm", *line.split(), stdin="" if "p.fa" in line else FASTA)
    assert result.stdout == ">p\n%pred N0: i 1 3, M 4 11, o 12 15\n"
    assert "is not read: the model is" in result.stderr


def test_decodeanhmm_does_not_take_a_missing_input_for_the_model(compat):
    assert "typo.fa" in compat("decodeanhmm", "-N", "1", "typo.fa", stdin=FASTA, status=1).stderr


def test_a_model_file_that_is_the_launchers_model_gets_no_note(compat, toy_model):
    assert compat("decodeanhmm", "-modelfile", toy_model, stdin=FASTA).stderr == ""


def test_phobius_warns_of_a_model_without_signal_peptides(compat, monkeypatch):
    assert "warning" not in compat("phobius", stdin=FASTA).stderr
    monkeypatch.setenv(MODEL_VARIABLE, "helical")
    assert "helical knows no signal peptides" in compat("phobius", stdin=FASTA).stderr
