"""Named arrays and a few notes, in the safetensors format: a JSON header, then the raw numbers."""

import math
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import msgspec
import numpy as np

from tmpredict.arrays import Bytes
from tmpredict.errors import FileError
from tmpredict.files.blocks import reading
from tmpredict.files.protection import note_input

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

_METADATA = "__metadata__"
_DTYPES: dict[str, np.dtype[Any]] = {
    "F32": np.dtype("<f4"),
    "I8": np.dtype("i1"),
    "U8": np.dtype("u1"),
    "U16": np.dtype("<u2"),
    "I32": np.dtype("<i4"),
    "U32": np.dtype("<u4"),
}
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
    path: Path, kind: str, version: int, notes: msgspec.Struct, tensors: Mapping[str, "NDArray[Any]"]
) -> None:
    """Integers keep their type, and all floating types become float32."""
    from tmpredict.files.output import replace_file

    codes = {name: _code_of(tensor.dtype) for name, tensor in tensors.items()}
    entries = {}
    data = bytearray()
    # The format allows no gap between arrays. With the widest types first, each is aligned without one.
    for name in sorted(tensors, key=lambda name: -_DTYPES[codes[name]].itemsize):
        begin = len(data)
        data += tensors[name].astype(_DTYPES[codes[name]]).tobytes()
        entries[name] = _Entry(codes[name], list(tensors[name].shape), (begin, len(data)))
    metadata = _Kind(kind, str(version), msgspec.json.encode(notes).decode())
    text = msgspec.json.encode({_METADATA: metadata} | {name: entries[name] for name in tensors})
    text += b" " * (-len(text) % 8)  # aligns the first array
    replace_file(path, len(text).to_bytes(8, "little") + text + data)


def read_tensors(
    path: Path,
    kind: str,
    version: int,
    notes: type[Notes],
    most_bytes: int,
    *,
    dtypes: Collection["DTypeLike"] = (np.float32,),
    copy: bool = True,
) -> tuple[Notes, dict[str, "NDArray[Any]"]]:
    """`version` is the newest format. An array that has none of the `dtypes` is damage. Without `copy`, the
    arrays are read-only."""
    content = _content(path, kind, most_bytes)
    start = 8 + int.from_bytes(content[:8].data, "little")
    allowed = {code: _DTYPES[code] for code in (_code_of(np.dtype(dtype)) for dtype in dtypes)}
    try:
        header = msgspec.json.decode(content[8:start].data, type=dict[str, object])
        found = msgspec.convert(header.pop(_METADATA, None), _Kind)
        if found.kind != kind:
            raise ValueError(found.kind)
        readable = [str(each) for each in range(1, version + 1)]
        if found.format not in readable:
            cause = f"this release reads {kind} of format {' or '.join(readable)}, not {found.format[:20]!r}"
            raise FileError(path, cause)
        entries = msgspec.convert(header, dict[str, _Entry])
        tensors = {name: _tensor(entry, content[start:], allowed, copy) for name, entry in entries.items()}
        return msgspec.json.decode(found.notes, type=notes), tensors
    except (ValueError, RecursionError, msgspec.MsgspecError):
        raise FileError(path, f"not a file of {kind}, or a damaged one") from None


def _code_of(dtype: np.dtype[Any]) -> str:
    code = "F32" if dtype.kind == "f" else f"{dtype.kind.upper()}{8 * dtype.itemsize}"
    if code not in _DTYPES:
        raise TypeError(f"an array of {dtype} cannot be stored")
    return code


def _content(path: Path, kind: str, most_bytes: int) -> Bytes:
    note_input(path)
    with reading(str(path)), open(path, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        if size > most_bytes:
            raise FileError(path, f"a file of {kind} may have at most {most_bytes:,} bytes")
        # Not mapped: a file that is overwritten during a run would change under the core, or kill it.
        content = np.empty(size, np.uint8)  # NumPy asks for huge pages, which suit a library's index
        content = content[: stream.readinto(content.data)]
        content.flags.writeable = False
        return content


def _tensor(entry: _Entry, data: Bytes, allowed: dict[str, np.dtype[Any]], copy: bool) -> "NDArray[Any]":
    own, dtype = data[slice(*entry.data_offsets)], allowed.get(entry.dtype)
    if dtype is None or len(own) != dtype.itemsize * math.prod(entry.shape):
        raise ValueError(entry)
    tensor = own.view(dtype).reshape(entry.shape)
    if copy or not tensor.flags.aligned:  # another program may have rewritten the header
        tensor = tensor.copy()
        tensor.flags.writeable = copy
    return tensor
