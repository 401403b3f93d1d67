"""Writing a model in the form it was read in, with chains and ties kept."""

import json
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec
import yaml

from tmpredict.errors import UsageError
from tmpredict.files import PathLike
from tmpredict.files.output import open_output, regular_file
from tmpredict.model.emissions.sources import GaussianEmissions, TableEmissions
from tmpredict.model.grammar.states import END, own_class, tied_to
from tmpredict.model.model import Model

DIGITS = 6
_WIDTH = 110


def model_document(model: Model) -> dict[str, Any]:
    """The model as plain data. Numbers that have changed since loading are rounded to six digits."""
    document: dict[str, Any] = json.loads(msgspec.json.encode(model.spec))
    for state in document["states"].values():
        # These may be text or a number, so YAML's digits were kept as text.
        state |= {key: int(state[key]) for key in ("length", "skip") if str(state.get(key)).isdecimal()}
    _spell_out_ties(document, model)
    if model.changed:
        _put_parameters(document, model)
        _put_emissions(document, model)
    return document


def _spell_out_ties(document: dict[str, Any], model: Model) -> None:
    """So that a tool which sorts the keys of mappings cannot change which weight goes where."""
    for name, state in model.spec.states.items():
        owner = tied_to(state, "next")
        if owner is not None and len(state.next or ()) > 1:
            next_as = state.next_as or list(model.spec.states[owner].next or ())
            document["states"][name] |= {"next": list(state.next or ()), "next_as": next_as}


def _rounded(number: float) -> float:
    return float(f"{number:.{DIGITS}g}")


def _put_parameters(document: dict[str, Any], model: Model) -> None:
    values = model.parameters.values.tolist()
    for (state, key), routes in model.grammar.routes.items():
        weights = {name: math.prod(values[k] for k in route) for name, route in routes.items()}
        # Rounding must not make a repeat certain.
        ceiling = 1 - 10**-DIGITS if key == "repeat" and model.spec.normalised else math.inf
        weights = {name: _rounded(min(weight, ceiling)) for name, weight in weights.items()}
        section = document["states"][state] if state else document
        if key == "next" and END in weights:
            section["end"] = weights.pop(END)
        if weights:
            section[key] = weights


def _put_emissions(document: dict[str, Any], model: Model) -> None:
    source = model.emissions
    numbers: list[dict[str, Any]]
    if isinstance(source, TableEmissions):
        numbers = [
            {symbol: _rounded(p) for symbol, p in zip(source.alphabet, row, strict=True) if p}
            or {source.alphabet[0]: 0.0}  # an empty mapping would mean "left to training"
            for row in source.probabilities
        ]
    elif isinstance(source, GaussianEmissions):
        numbers = [
            {"mean": [float(f"{m:.{2 * DIGITS}g}") for m in mean], "sd": list(map(_rounded, sd))}
            for mean, sd in zip(source.mean, source.sd, strict=True)
        ]
    else:
        return
    by_class = dict(zip(source.class_names, numbers, strict=True))
    for name, state in document["states"].items():
        if own_class(name) in by_class:
            state["emit"] = by_class.pop(own_class(name))
    if by_class:
        document["emissions"] = by_class


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_dict(self, data: Any) -> yaml.MappingNode:
        is_flat = not any(isinstance(value, dict | list) for value in data.values())
        fits_a_line = len(str(data).replace("'", "")) < _WIDTH - 24
        is_table = all(isinstance(value, dict) for value in data.values())
        inline = (is_flat or fits_a_line) and not is_table and "format" not in data
        # Lengths and positions read better without quotes, and keys are always read back as text.
        pairs = [(int(key) if re.fullmatch(r"[1-9][0-9]{0,8}|0", key) else key, data[key]) for key in data]
        return self.represent_mapping("tag:yaml.org,2002:map", pairs, flow_style=inline)


_Dumper.add_representer(dict, _Dumper.represent_dict)
# So that text such as 1e5, which YAML 1.1 takes for text anyway, is quoted for readers that do not.
_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"), list("-+.0123456789")
)


def document_text(document: dict[str, Any], as_json: bool = False) -> str:
    if as_json:
        return json.dumps(document, indent=1) + "\n"
    return yaml.dump(document, Dumper=_Dumper, default_flow_style=None, width=_WIDTH, allow_unicode=True)


def weights_path(path: Path | None) -> Path:
    """Where the weights of the model file at `path` go. NAME.json must not take those of NAME.yaml."""
    if path is None:
        raise UsageError("a network's weights go beside the model file, which needs a name: -o NAME.yaml")
    return path.with_name(path.name.removesuffix(".yaml") + ".safetensors")


def _library_file(model: Model) -> Path | None:
    """The model's library, if it is named by a path from the model's folder. A shipped name has no suffix."""
    name = Path(model.spec.families or "")
    file = model.folder / name
    return file if name.suffix and not name.is_absolute() and file.is_file() else None


def file_content(model: Model, path: Path | None, syntax: str | None = None) -> bytes:
    """What the model's file at `path` is to hold. A network's weights are written beside it first."""
    document = model_document(model)
    if save_weights := getattr(model.emissions, "save", None):
        weights = weights_path(path)
        save_weights(weights)
        document["emission"]["weights"] = weights.name
    if path and (library := _library_file(model)):
        way_back = os.path.relpath(library.parent.resolve(), path.parent.resolve())
        document["families"] = Path(way_back, library.name).as_posix()
    as_json = syntax == "json" if syntax else bool(path and ".json" in map(str.lower, path.suffixes[-2:]))
    return document_text(document, as_json).encode()


def write_model(
    model: Model, output: str | None, inputs: Sequence[PathLike], syntax: str | None = None
) -> None:
    with open_output(output, inputs) as stream:
        stream.write(file_content(model, regular_file(output), syntax))
