"""Finding, reading and writing model files."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec

from tmpredict import limits
from tmpredict.errors import ModelError, unknown_name
from tmpredict.model.documents import parse_document
from tmpredict.model.model import Model, build_model
from tmpredict.model.schema import InvalidKeyError, parse_spec

DEFAULT_MODEL = "helical"
_COMPRESSED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


def shipped_folder() -> Path:
    package = Path(__file__).parents[1]
    installed = package / "shipped"
    return installed if installed.is_dir() else package.parent / "models"


def shipped_models() -> list[str]:
    return sorted(path.stem for path in shipped_folder().glob("*.yaml"))


def model_path(name_or_path: str | os.PathLike[str]) -> Path:
    """A shipped name wins over a file of that name, which is then written ./NAME."""
    if isinstance(name_or_path, str) and re.fullmatch(r"[\w-]{0,100}", name_or_path):
        shipped = shipped_folder() / f"{name_or_path}.yaml"
        if shipped.is_file():
            return shipped
        if not os.path.exists(name_or_path):
            raise unknown_name("model", name_or_path, shipped_models())
    return Path(name_or_path)


def load_model(name_or_path: str | os.PathLike[str]) -> Model:
    """A shipped model, or a file in YAML, JSON or TMHMM's format."""
    path = model_path(name_or_path)
    text = _read_text(path)
    with _faults_of(path):
        if re.match(r"(\s|#.*\n)*+\w+\s*(#.*\s*)?\{", text):
            from tmpredict.model.tmhmm import parse_tmhmm

            return _build(parse_tmhmm(text), path)
        return _build(parse_document(text), path)


def model_from_dict(document: dict[str, Any], origin: str | Path = "<model>") -> Model:
    """`origin` names the document in errors. A network's weights are looked for beside it."""
    with _faults_of(origin):
        return _build(msgspec.to_builtins(document, str_keys=True, enc_hook=_from_numpy), Path(origin))


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Write JSON if the name ends in .json, else YAML. The file appears whole or not at all."""
    from tmpredict.model.saving import file_content, replace_file

    replace_file(Path(path), file_content(model, Path(path)))


def _from_numpy(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise InvalidKeyError("", f"a model cannot hold a {type(value).__name__}")
    return value.tolist()


def _build(document: object, path: Path) -> Model:
    spec = parse_spec(document)
    return build_model(msgspec.structs.replace(spec, name=spec.name or path.stem), path.absolute().parent)


@contextmanager
def _faults_of(origin: str | Path) -> Iterator[None]:
    try:
        yield
    except InvalidKeyError as error:
        raise ModelError(origin, error.cause, error.place) from None


def _read_text(path: Path) -> str:
    try:
        with open(path, "rb") as stream:
            content = stream.read(limits.MODEL_FILE_BYTES + 1)
    except OSError as error:
        raise ModelError(path, error.strerror or str(error)) from None
    if content.startswith(_COMPRESSED):
        content = _decompressed(path, content)
    if len(content) > limits.MODEL_FILE_BYTES:
        raise ModelError(path, f"a model file may have at most {limits.MODEL_FILE_BYTES:,} bytes")
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    if "\0" in text:
        raise ModelError(path, "not a model file: it holds binary data, and a model file is text")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decompressed(path: Path, content: bytes) -> bytes:
    from xopen import xopen

    try:
        with xopen(io.BytesIO(content), "rb", threads=0) as stream:
            return stream.read(limits.MODEL_FILE_BYTES + 1)
    except Exception as error:  # each compressor has errors of its own
        raise ModelError(path, f"the compressed data are damaged: {error}") from None
