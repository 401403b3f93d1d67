"""A library of families, and its file: named arrays in the safetensors format, and a list of the families."""

import os
import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np

from tmpredict._core.families import Profiles
from tmpredict.arrays import Bytes, Ints
from tmpredict.errors import FileError, unknown_name
from tmpredict.families.columns import SCORE_LEVELS
from tmpredict.files import PathLike
from tmpredict.files.protection import note_input
from tmpredict.files.tensors import read_tensors, write_tensors
from tmpredict.model.loading import shipped_folder

FORMAT = 1
SUFFIX = ".families"
MOST_COLUMNS = 2_000  # of one family
MOST_COLUMNS_IN_ALL = 2**24 - 1  # an entry of the index has three bytes
MOST_BYTES = 1_000_000_000

_KIND = "protein families"
_Count = Annotated[int, msgspec.Meta(ge=0, le=10**9)]
_Number = Annotated[float, msgspec.Meta(ge=-100, le=100)]


class Family(msgspec.Struct, frozen=True, array_like=True):
    name: str
    description: str
    sequences: _Count  # under 90% identical to each other, from which the profile was estimated
    labelled: _Count  # members that voted on its labels
    structures: _Count  # those of them that are not weak
    calibration: tuple[_Number, _Number, _Number, _Number]  # HMMER's λ, MSV μ, Viterbi μ and Forward τ


class _Notes(msgspec.Struct):
    families: list[Family]


@dataclass(frozen=True, eq=False, repr=False)
class Library:
    """`arrays` holds, for the columns of all families end to end:

    offsets                        where each family starts
    scores, gaps, labels           see `columns`
    prototypes, prototype_scores   the nearest of up to 256 typical columns, and their scores
    classes, patterns              a word is the classes of the residues at the positions of a pattern
    word_counts, entries           for each pattern and word, the columns at which it is likely
    """

    name: str
    families: list[Family]
    arrays: dict[str, Any]

    @property
    def offsets(self) -> Ints:
        offsets: Ints = self.arrays["offsets"]
        return offsets

    @property
    def n_columns(self) -> int:
        return int(self.offsets[-1])

    def columns(self, array: str, family: int) -> Bytes:
        rows: Bytes = self.arrays[array][self.offsets[family] : self.offsets[family + 1]]
        return rows

    @cached_property
    def compiled(self) -> Profiles:
        searched = {name: array for name, array in self.arrays.items() if name != "labels"}
        return Profiles(**searched, levels=SCORE_LEVELS)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "compiled"}

    def save(self, path: Path) -> None:
        write_tensors(path, _KIND, FORMAT, _Notes(self.families), self.arrays)


def shipped_libraries() -> list[str]:
    return sorted(path.stem for path in shipped_folder().glob(f"*{SUFFIX}"))


def library_path(name_or_path: PathLike, folder: Path = Path()) -> Path:
    """A shipped name wins over a file of that name, as for models. Files are looked for from `folder`."""
    if isinstance(name_or_path, str) and re.fullmatch(r"[\w-]{0,100}", name_or_path):
        shipped = shipped_folder() / f"{name_or_path}{SUFFIX}"
        if shipped.is_file():
            return shipped
        if not os.path.exists(folder / name_or_path):
            raise unknown_name("family library", name_or_path, shipped_libraries())
    return folder / name_or_path


def load_library(name_or_path: PathLike) -> Library:
    path = library_path(name_or_path)
    note_input(path)
    return _load_shipped(path) if path.parent == shipped_folder() else _load(path)


def _load(path: Path) -> Library:
    notes, arrays = read_tensors(
        path, _KIND, FORMAT, _Notes, MOST_BYTES, dtypes=(np.uint8, np.int8, np.int32), copy=False
    )
    library = Library(path.stem, notes.families, arrays)
    try:
        _check(library)
    except (TypeError, KeyError):
        raise FileError(path, "the library lacks an array, or has one of the wrong kind") from None
    except ValueError as error:
        raise FileError(path, f"the library is damaged: {error}") from None
    return library


_load_shipped = cache(_load)  # `predict` may be called for one protein after another


def _check(library: Library) -> None:
    types = {"offsets": np.int32, "prototype_scores": np.int8}
    if any(array.dtype != types.get(name, np.uint8) for name, array in library.arrays.items()):
        raise TypeError
    library.compiled  # noqa: B018 (checks the sizes)
    if library.arrays["labels"].shape != (library.n_columns, 4):
        raise ValueError("the labels do not agree with the profiles")
    if len(library.families) != len(library.offsets) - 1:
        raise ValueError("the names do not agree with the profiles")
    names = [family.name for family in library.families]
    joined = "".join(names)
    if not all(names) or " " in joined or not joined.isprintable():
        raise ValueError("the name of a family is not one word")
