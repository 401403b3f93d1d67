"""Every format, from the command line to the file, against a reviewed copy.

After a change that is meant, run this in tests/io/writers/golden for each format, and review the difference:
    tmpredict constrain proteins.fasta -m toy.yaml --constraints constraints.tsv --out-dir . -f FORMAT
"""

import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from tmpredict.cli.main import program
from tmpredict.io.writers import FORMATS, get_writer
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.pipeline import streaming

GOLDEN = Path(__file__).with_name("golden")
COMMAND = ["constrain", "proteins.fasta", "-m", "toy.yaml", "--constraints", "constraints.tsv"]
NUMBER = re.compile(r"(-?\d+\.\d+(?:e-\d+)?)")


def write_every_format(folder, threads, batch_records):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(GOLDEN)
        patch.setattr(streaming, "BATCH_RECORDS", batch_records)
        options = [*(f"--format={name}" for name in FORMATS), f"--out-dir={folder}", f"--threads={threads}"]
        result = CliRunner().invoke(program, [*COMMAND, *options], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return folder


@pytest.fixture(scope="module")
def one_batch(tmp_path_factory):
    return write_every_format(tmp_path_factory.mktemp("one"), threads=1, batch_records=100)


@pytest.fixture(scope="module")
def many_batches(tmp_path_factory):
    return write_every_format(tmp_path_factory.mktemp("many"), threads=3, batch_records=1)


@pytest.mark.parametrize("name", FORMATS)
def test_golden_file(name, one_batch, many_batches):
    file = "predictions" + get_writer(name, STANDARD_LABELS).suffix
    text = (one_batch / file).read_bytes()
    assert (many_batches / file).read_bytes() == text
    # The last digit of a probability may depend on the platform's exp and log. All else is exact.
    found, expected = NUMBER.split(text.decode()), NUMBER.split((GOLDEN / file).read_text())
    assert found[::2] == expected[::2]
    assert list(map(float, found[1::2])) == pytest.approx(list(map(float, expected[1::2])), abs=1.1e-4)
    if name != "jsonl":
        assert list(map(len, found)) == list(map(len, expected))
