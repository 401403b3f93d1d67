"""Finding, reading and writing model files."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec

from tmpredict import limits
from tmpredict.errors import FileError, ModelError, unknown_name
from tmpredict.files import PathLike
from tmpredict.files.output import open_output
from tmpredict.files.protection import note_input
from tmpredict.files.text import decode, open_text
from tmpredict.model.format.documents import parse_document
from tmpredict.model.format.schema import InvalidKeyError, parse_spec
from tmpredict.model.model import Model, build_model

DEFAULT_MODEL = "general"


def shipped_folder() -> Path:
    package = Path(__file__).parents[1]
    installed = package / "shipped"
    return installed if installed.is_dir() else package.parent / "models"


def shipped_models() -> list[str]:
    return sorted(path.stem for path in shipped_folder().glob("*.yaml"))


def model_path(name_or_path: PathLike) -> Path:
    """A shipped name wins over a file of that name, which is then written ./NAME."""
    if isinstance(name_or_path, str) and re.fullmatch(r"[\w-]{0,100}", name_or_path):
        shipped = shipped_folder() / f"{name_or_path}.yaml"
        if shipped.is_file():
            return shipped
        if not os.path.exists(name_or_path):
            raise unknown_name("model", name_or_path, shipped_models())
    return Path(name_or_path)


def load_model(name_or_path: PathLike) -> Model:
    """A shipped model, or a file in YAML, JSON or TMHMM's format."""
    path = model_path(name_or_path)
    text = _read_text(path)
    with _faults_of(path):
        if re.match(r"(\s|#.*\n)*+\w+\s*(#.*\s*)?\{", text):
            from tmpredict.model.format.tmhmm import parse_tmhmm

            return _build(parse_tmhmm(text), path)
        return _build(parse_document(text), path)


def untrained_warning(name_or_path: PathLike, model: Model) -> str | None:
    """What to tell someone who predicts with a grammar whose numbers are still left to training."""
    if name_or_path in shipped_models():
        return None
    from tmpredict.model.description import is_untrained

    cause = "leaves numbers to `tmpredict train`, so its predictions mean little until then"
    return f"{os.fspath(name_or_path)} {cause}" if is_untrained(model) else None


def model_from_dict(document: dict[str, Any], origin: str | Path = "<model>") -> Model:
    """`origin` names the document in errors. A network's weights are looked for beside it."""
    with _faults_of(origin):
        return _build(msgspec.to_builtins(document, str_keys=True, enc_hook=_from_numpy), Path(origin))


def save_model(model: Model, path: PathLike) -> None:
    """Write JSON if the name ends in .json, else YAML. The file appears whole or not at all."""
    from tmpredict.model.saving import file_content

    with open_output(Path(path)) as stream:
        stream.write(file_content(model, Path(path)))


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
    note_input(path)
    try:
        with open_text(path) as text:
            content = text.peek(limits.MODEL_FILE_BYTES + 1)
    except FileError as error:
        raise ModelError(path, error.cause) from None
    if len(content) > limits.MODEL_FILE_BYTES:
        raise ModelError(path, f"a model file may have at most {limits.MODEL_FILE_BYTES:,} bytes")
    return decode(content)
