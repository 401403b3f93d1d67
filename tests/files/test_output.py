"""Outputs that are open descriptors, that must outlast a power cut, or that are compressed."""

import errno
import os
import subprocess
import sys

import pytest

from tmpredict.errors import FileError
from tmpredict.files.output import open_output, regular_file
from tmpredict.files.text import open_text

needs_proc = pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="needs /proc")


@needs_proc
@pytest.mark.parametrize("mode", ["wb", "ab"])
@pytest.mark.parametrize(
    "name", ["/dev/fd/{}", "//dev/./fd/{}", "/proc/self/fd/{}", "/proc/thread-self/fd/{}"]
)
@pytest.mark.parametrize("linked", [False, True])
def test_a_descriptor_is_written_where_it_stands(tmp_path, mode, name, linked):
    with open(tmp_path / "log", mode, buffering=0) as log:
        name = name.format(log.fileno())
        if linked:
            (tmp_path / "link").symlink_to(name)
            name = str(tmp_path / "link")
        log.write(b"before ")
        with open_output(name) as stream:
            stream.write(b"rows")
        log.write(b" after")
        assert regular_file(name) is None
    assert (tmp_path / "log").read_text() == "before rows after"


@needs_proc
def test_the_descriptor_of_another_process_is_appended_to(tmp_path):
    (tmp_path / "log").write_text("before ")
    waiting = [sys.executable, "-S", "-c", "import os; os.read(0, 1)"]
    with (
        open(tmp_path / "log", "ab") as log,
        subprocess.Popen(waiting, stdin=subprocess.PIPE, stdout=log) as other,
        open_output(f"/proc/{other.pid}/fd/1") as stream,
    ):
        stream.write(b"rows")
    assert (tmp_path / "log").read_text() == "before rows"


def test_all_is_on_the_disk_before_it_gets_its_name(tmp_path, monkeypatch):
    path, synced = tmp_path / "out.gz", []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file).st_size, path.exists())))
    with open_output(path) as stream:
        stream.write(b"rows")
    with open_output(tmp_path / "one of many", durable=False) as stream:
        stream.write(b"rows")
    assert synced == [(path.stat().st_size, False)]


def test_a_failed_sync_keeps_the_old_file_unless_the_file_system_has_none(tmp_path, monkeypatch):
    def write_while_failing_with(number):
        def fail(_):
            raise OSError(number, os.strerror(number))

        monkeypatch.setattr(os, "fsync", fail)
        with open_output(path) as stream:
            stream.write(b"new")

    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(FileError, match="out: cannot write: No space left"):
        write_while_failing_with(errno.ENOSPC)
    assert path.read_text() == "old"
    write_while_failing_with(errno.EINVAL)
    assert path.read_text() == "new"


@pytest.mark.parametrize("suffix", ["gz", "bz2", "xz", "zst"])
def test_damage_to_a_compressed_output_is_noticed(tmp_path, suffix):
    def read():
        with open_text(path) as text:
            return b"".join(text.blocks())

    path, rows = tmp_path / f"out.{suffix}", b"The quick brown fox jumps over a lazy dog\n"
    with open_output(path) as stream:
        stream.write(rows)
    assert read() == rows
    packed = bytearray(path.read_bytes())
    packed[len(packed) // 2] ^= 1
    path.write_bytes(packed)
    with pytest.raises(FileError, match="compressed data"):
        read()
