"""A failed run gives its exit status, no traceback, no partial file, and leaves an existing file alone."""

import gzip
import os
import resource
import signal
import sys
import threading
import time

import numpy as np
import pytest
import reference

from tmpredict._core import engine
from tmpredict.files.output import safe_file_name
from tmpredict.model.graph import Scores, offsets_of

HELICAL = ("-m", "helical")


@pytest.fixture
def earlier(tmp_path):
    """The result of an earlier run, which must be all that the folder holds afterwards."""
    path = tmp_path / "results" / "predictions.tsv"
    path.parent.mkdir()
    path.write_text("earlier")
    yield path
    assert path.read_text() == "earlier"
    assert os.listdir(path.parent) == [path.name]


def test_a_cut_off_gzip_stream(run, proteome, earlier):
    packed = gzip.compress(proteome.read_bytes(), 1)
    result = run("decode", *HELICAL, "-o", earlier, stdin=packed[: len(packed) * 3 // 4], status=1)
    assert result.stderr.startswith("tmpredict: error: stdin: ")


def test_a_missing_input(run, earlier):
    assert "absent.fasta: cannot be read" in run("decode", "absent.fasta", "-o", earlier, status=1).stderr
    assert not run("decode", "absent.fasta", status=1).stdout


def test_a_disk_that_fills_up(start, proteome, earlier):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    arguments = "decode", proteome, *HELICAL, "-f", "tsv", "-f", "3line", "--out-dir", earlier.parent
    process = start(*arguments, preexec_fn=limit_files)
    assert process.communicate()[1].decode().endswith("predictions.3line: cannot write: File too large\n")
    assert process.returncode == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output(start):
    with open("/dev/full", "wb") as full:
        process = start("decode", *HELICAL, stdout=full)
    error = process.communicate(b">a\nMKE\n")[1]
    assert error == b"tmpredict: error: standard output: cannot write: No space left on device\n"
    assert process.returncode == 1


def test_a_disk_that_fills_up_during_the_last_unbuffered_write(start, tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    with open(tmp_path / "out.tsv", "wb") as out:
        environment = os.environ | {"PYTHONUNBUFFERED": "1"}
        process = start("decode", *HELICAL, stdout=out, preexec_fn=limit_files, env=environment)
    assert process.communicate(b">a\nMKE\n")[1].endswith(b"standard output: cannot write: File too large\n")
    assert process.returncode == 1


def test_a_closed_standard_output(start):
    process = start("decode", *HELICAL, preexec_fn=lambda: os.close(1))
    assert process.communicate(b"MKE")[1].endswith(b"standard output: cannot write: it is closed\n")
    assert process.returncode == 1


def test_rows_and_messages_share_a_log(run, start, tmp_path):
    fasta = ">a\nMKE\n>empty\n"
    apart = run("decode", *HELICAL, stdin=fasta)
    with open(tmp_path / "log", "wb") as log:
        start("decode", *HELICAL, "-o", "/dev/stdout", stdout=log, stderr=log).communicate(fasta.encode())
    assert apart.stderr
    assert (tmp_path / "log").read_text() == apart.stdout + apart.stderr


def unread_pipe():
    os.dup2(os.pipe()[1], 2)  # the other end closes when the program starts


@pytest.mark.parametrize("spoil", [lambda: os.close(2), unread_pipe], ids=["closed", "unread"])
def test_a_useless_standard_error_costs_only_the_messages(start, tmp_path, spoil):
    def status_of(*arguments, **options):
        process = start(*arguments, preexec_fn=spoil, restore_signals=False, **options)
        assert not process.communicate(b">a\nMKE\n>empty\n")[0]
        return process.returncode

    noisy = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}  # C code then writes to descriptor 2
    assert status_of("decode", *HELICAL, "--strict", "-o", "out.tsv", env=noisy) == 1
    rows = (tmp_path / "out.tsv").read_text().splitlines()
    assert [row.split("\t")[0] for row in rows] == ["id", "a", "empty"]
    assert status_of("--no-such-option") == 2
    (tmp_path / "throws.fasta").write_text(">a\n123456666\n")
    assert status_of("train", "casino-lf", "throws.fasta", "--unlabelled", "-o", "trained.yaml") == 0
    assert (tmp_path / "trained.yaml").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_little_address_space(start, proteome, tmp_path):
    def limit_memory():
        for kind in resource.RLIMIT_AS, resource.RLIMIT_STACK:  # as Grid Engine does
            resource.setrlimit(kind, (300 << 20, 300 << 20))

    process = start("decode", *HELICAL, "-j", 8, preexec_fn=limit_memory)
    rows, error = process.communicate(proteome.read_bytes())
    assert (process.returncode, error, rows.count(b"\n")) == (0, b"", 1501)


def test_a_thread_that_training_cannot_start(call, tmp_path, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    (tmp_path / "throws.fasta").write_text(">a\n123456666\n")
    result = call("train casino-lf throws.fasta --unlabelled -j 2 -o out.yaml", 1)
    assert "error: cannot start a thread" in result.stderr


def test_a_library_that_cannot_be_loaded(run, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('advice') from ImportError('failed to map')")
    assert run("decode", status=1).stderr == "tmpredict: error: cannot load a library: failed to map\n"


@pytest.mark.parametrize("path", ["absent/out.tsv", ".", "new/"])
def test_an_unwritable_path(run, tmp_path, path):
    assert f"{path}: cannot write" in run("decode", "-o", path, stdin="MKE", status=1).stderr
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(
    ("number", "threads"), [(signal.SIGINT, 1), (signal.SIGINT, 2), (signal.SIGTERM, 2), (signal.SIGHUP, 1)]
)
def test_an_interrupt(start, proteome, earlier, number, threads):
    arguments = "decode", *HELICAL, "-j", threads, "-o", earlier
    process = start(*arguments, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    process.stdin.write(proteome.read_bytes())  # more than a pipe holds, so the run is under way
    process.stdin.flush()
    process.send_signal(number)
    assert process.wait() == 130
    assert not process.stderr.read()


def test_a_run_under_nohup_goes_on(start, proteome):
    arguments = "decode", *HELICAL, "-o", os.devnull
    process = start(*arguments, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    process.stdin.write(proteome.read_bytes()[:100_000])
    process.stdin.flush()
    process.send_signal(signal.SIGHUP)
    process.communicate()
    assert process.returncode == 0


@pytest.mark.parametrize("kernel", [engine.log_partition, engine.viterbi, engine.one_best])
def test_an_interrupt_inside_the_core(kernel):
    """The work would take many minutes."""
    graph = reference.random_graph(np.random.default_rng(0), 50_000, 1)
    scores = Scores(np.zeros((1, 1), np.float32), np.zeros(10**7, np.int32), offsets_of([10**4] * 1000))
    pair = graph.compiled, scores.compiled
    main = threading.main_thread().ident
    threading.Thread(target=lambda: (time.sleep(0.2), signal.pthread_kill(main, signal.SIGUSR1))).start()
    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        kernel(*pair)
    signal.signal(signal.SIGUSR1, before)


def test_a_closed_pipe(start, proteome):
    process = start("decode", proteome, *HELICAL, "-f", "posteriors")
    process.stdout.readline()
    process.stdout.close()
    assert process.wait() == 0
    assert not process.stderr.read()


def test_a_closed_pipe_beside_an_output_file_does_not_cost_the_file(start, tmp_path):
    process = start("decode", *HELICAL, "--show", "-o", "out.tsv")
    process.stdout.close()
    process.stdin.write(b">a\nMKE\n")
    process.stdin.close()
    assert process.wait() == 0
    assert (tmp_path / "out.tsv").read_text().splitlines()[1].startswith("a\t3\t")


def test_an_output_that_is_an_input_is_refused(run, start, earlier, tmp_path):
    (tmp_path / "link").symlink_to(earlier)
    assert "is also an input" in run("decode", earlier, "-o", "link", status=2).stderr
    assert "is also an input" in run("decode", earlier.parent, "--out-dir", earlier.parent, status=2).stderr
    with open(earlier) as source, open(earlier, "a") as target:
        assert start("decode", "-o", earlier, stdin=source).wait() == 2
        assert start("decode", earlier, stdout=target).wait() == 2


def test_replacing_a_file_keeps_its_link_and_mode_and_compresses_by_name(run, tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link.tsv.gz").symlink_to("real")
    run("decode", "-o", "link.tsv.gz", stdin="MKE")
    assert gzip.decompress((tmp_path / "real").read_bytes()).decode() == run("decode", stdin="MKE").stdout
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("record_id", "name"),
    [
        ("../../x", "_._.._x"),
        ("..", "_."),
        ("sp|P1|A", "sp_P1_A"),
        ("-rf", "_rf"),
        ("", "_"),
        ("é" * 300, "_" * 150),
    ],
)
def test_ids_as_file_names(record_id, name):
    assert safe_file_name(record_id) == name
