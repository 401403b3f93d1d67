"""Named float32 arrays and a few notes, in the safetensors format: a JSON header, then the raw numbers."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, TypeVar

import msgspec
import numpy as np

from tmpredict.arrays import Floats
from tmpredict.errors import FileError

_METADATA = "__metadata__"
_Size = Annotated[int, msgspec.Meta(ge=0)]
Notes = TypeVar("Notes", bound=msgspec.Struct)


class _Entry(msgspec.Struct):
    dtype: str
    shape: list[_Size]
    data_offsets: tuple[_Size, _Size]


class _Kind(msgspec.Struct):
    kind: str
    format: str
    notes: str


def write_tensors(
    path: Path, kind: str, version: int, notes: msgspec.Struct, tensors: Mapping[str, Floats]
) -> None:
    from tmpredict.files.output import replace_file

    header: dict[str, object] = {_METADATA: _Kind(kind, str(version), msgspec.json.encode(notes).decode())}
    data = bytearray()
    for name, tensor in tensors.items():
        header[name] = _Entry("F32", list(tensor.shape), (len(data), len(data) + 4 * tensor.size))
        data += tensor.astype("<f4").tobytes()
    text = msgspec.json.encode(header)
    text += b" " * (-len(text) % 8)  # aligns the numbers
    replace_file(path, len(text).to_bytes(8, "little") + text + data)


def read_tensors(
    path: Path, kind: str, version: int, notes: type[Notes], most_bytes: int
) -> tuple[Notes, dict[str, Floats]]:
    try:
        with open(path, "rb") as stream:
            content = stream.read(min(path.stat().st_size, most_bytes) + 1)
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror}") from None
    if len(content) > most_bytes:
        raise FileError(path, f"a file of {kind} may have at most {most_bytes:,} bytes")
    start = 8 + int.from_bytes(content[:8], "little")
    try:
        header = msgspec.json.decode(content[8:start], type=dict[str, object])
        found = msgspec.convert(header.pop(_METADATA, None), _Kind)
        if found.kind != kind:
            raise ValueError(found.kind)
        if found.format != str(version):
            raise FileError(path, f"this release reads {kind} of format {version}, not {found.format[:20]!r}")
        entries = msgspec.convert(header, dict[str, _Entry])
        tensors = {name: _tensor(entry, memoryview(content)[start:]) for name, entry in entries.items()}
        return msgspec.json.decode(found.notes, type=notes), tensors
    except (ValueError, RecursionError, msgspec.MsgspecError):
        raise FileError(path, f"not a file of {kind}, or a damaged one") from None


def _tensor(entry: _Entry, data: memoryview) -> Floats:
    own = data[slice(*entry.data_offsets)]
    if entry.dtype != "F32" or len(own) != 4 * math.prod(entry.shape):
        raise ValueError(entry)
    return np.frombuffer(own, "<f4").reshape(entry.shape).astype(np.float32)
