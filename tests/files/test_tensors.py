"""Arrays of several types in one safetensors file."""

import json

import msgspec
import numpy as np
import pytest

from tmpredict.errors import FileError
from tmpredict.files.tensors import read_tensors, write_tensors

INTEGERS = {"I8": np.int8, "U8": np.uint8, "U16": np.uint16, "I32": np.int32, "U32": np.uint32}
DTYPES = (*INTEGERS.values(), np.float32)
ARRAYS = {
    code: np.array([np.iinfo(each).min, 1, np.iinfo(each).max], each) for code, each in INTEGERS.items()
} | {"F32": np.arange(6, dtype=np.float32).reshape(2, 3).T}


class Notes(msgspec.Struct):
    title: str


@pytest.fixture
def path(tmp_path):
    write_tensors(tmp_path / "arrays", "arrays", 1, Notes("mixed"), ARRAYS)
    return tmp_path / "arrays"


def read(path, **options):
    return read_tensors(path, "arrays", 1, Notes, 10_000, **options)[1]


def parts(path):
    content = path.read_bytes()
    start = 8 + int.from_bytes(content[:8], "little")
    return content[8:start], content[start:]


@pytest.mark.parametrize("copy", [True, False])
def test_arrays_come_back_as_they_were(path, copy):
    arrays = read(path, dtypes=DTYPES, copy=copy)
    assert list(arrays) == list(ARRAYS)
    for name, array in arrays.items():
        assert array.dtype == ARRAYS[name].dtype
        assert np.array_equal(array, ARRAYS[name])
        assert array.flags.aligned and array.flags.c_contiguous
        assert array.flags.writeable == array.flags.owndata == copy


def test_the_file_has_the_names_of_safetensors_and_no_gaps(path):
    header, data = parts(path)
    entries = json.loads(header)
    assert [entries[code]["dtype"] for code in ARRAYS] == list(ARRAYS)
    begins, ends = zip(*sorted(entries[code]["data_offsets"] for code in ARRAYS), strict=True)
    assert (*begins, len(data)) == (0, *ends)


def test_a_file_that_is_not_aligned_gives_aligned_arrays(path):
    header, data = parts(path)
    path.write_bytes((len(header) + 1).to_bytes(8, "little") + header + b" " + data)
    for name, array in read(path, dtypes=DTYPES, copy=False).items():
        assert array.flags.aligned and not array.flags.writeable
        assert np.array_equal(array, ARRAYS[name])


def test_only_float32_is_read_unless_asked(path):
    with pytest.raises(FileError, match="damaged"):
        read(path)


def test_other_floats_become_float32_and_other_integers_are_refused(path):
    write_tensors(path, "arrays", 1, Notes(""), {"scalar": np.array(0.1), "empty": np.zeros((0, 2))})
    assert read(path)["scalar"] == np.float32(0.1)
    assert read(path)["empty"].shape == (0, 2)
    with pytest.raises(TypeError, match="int64"):
        write_tensors(path, "arrays", 1, Notes(""), {"wide": np.array([2**40])})


def test_a_file_that_is_cut_anywhere_is_refused(path):
    content = path.read_bytes()
    for size in range(len(content)):
        path.write_bytes(content[:size])
        with pytest.raises(FileError, match="damaged"):
            read(path, dtypes=DTYPES, copy=False)
