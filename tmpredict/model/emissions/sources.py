"""Emission sources: what each emission class scores at each residue."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Protocol

import numpy as np

from tmpredict._core.text import codes
from tmpredict.arrays import Doubles, Floats, Ints
from tmpredict.errors import TmpredictError
from tmpredict.model.format.schema import Emission, InvalidKeyError, ModelSpec, unknown
from tmpredict.model.grammar.parameters import check_weights
from tmpredict.model.grammar.states import emission_classes
from tmpredict.model.graph import Scores, offsets_of
from tmpredict.records import AMINO_ACIDS, Record

PROTEIN_WILDCARDS = {"B": "DN", "Z": "EQ", "J": "IL", "U": "C", "O": "K"}


class EmissionSource(Protocol):
    @property
    def needs(self) -> str:
        """What a record must hold: "sequence", "profile" or "measurements"."""

    @property
    def class_names(self) -> tuple[str, ...]: ...

    def scores(self, records: Sequence[Record]) -> Scores:
        """Log scores with one column for each class."""


@dataclass(frozen=True, eq=False)
class TableEmissions:
    """A probability for each symbol. A wildcard scores the sum over its symbols, any other character 1."""

    class_names: tuple[str, ...]
    alphabet: str
    wildcards: dict[str, str]
    probabilities: Doubles  # [classes, symbols]

    needs = "sequence"

    @cached_property
    def meanings(self) -> Doubles:
        """[codes, symbols]: which symbols each code stands for. The last code, all zeros, is for unknowns."""
        meant = [*self.alphabet, *self.wildcards.values(), ""]
        return np.array([[symbol in symbols for symbol in self.alphabet] for symbols in meant], np.float64)

    @cached_property
    def _table(self) -> bytes:
        known = self.alphabet + "".join(self.wildcards)
        table = bytearray([len(known)]) * 256
        for spelling in (known.swapcase(), known):
            for code, character in enumerate(spelling.encode()):
                table[character] = code
        return bytes(table)

    def encode(self, records: Sequence[Record]) -> Ints:
        return codes("".join([record.sequence for record in records]).encode("ascii", "replace"), self._table)

    def log_scores(self, mixtures: Doubles) -> Doubles:
        """[rows, classes] for rows of symbol weights. A row of zeros says nothing, and scores 0."""
        # Not a matrix product: BLAS may round a row differently beside other rows.
        products: Doubles = np.einsum("rs,cs->rc", mixtures, self.probabilities)
        products[~mixtures.any(axis=1)] = 1
        with np.errstate(divide="ignore"):
            return np.log(products, out=products)

    @cached_property
    def _rows(self) -> Floats:
        return self.log_scores(self.meanings).astype(np.float32)

    def scores(self, records: Sequence[Record]) -> Scores:
        offsets = offsets_of([len(record.sequence) for record in records])
        return Scores(self._rows, self.encode(records), offsets)


@dataclass(frozen=True, eq=False)
class ProfileEmissions(TableEmissions):
    """The dot product of a class's probabilities with a profile column, or else with the residue."""

    needs = "profile"

    def mixtures(self, records: Sequence[Record]) -> Doubles:
        """[residues, symbols]"""
        return np.concatenate([self._profile(record) for record in records])

    def _profile(self, record: Record) -> Doubles:
        if record.profile is None:
            return self.meanings[self.encode([record])]
        names, values = record.profile
        shared = [symbol for symbol in self.alphabet if symbol in names]
        if not shared:
            raise TmpredictError(f"{record.id}: the profile has none of the model's symbols, {self.alphabet}")
        profile = np.zeros((len(values), len(self.alphabet)))
        profile[:, list(map(self.alphabet.index, shared))] = values[:, list(map(names.index, shared))]
        return profile

    def scores(self, records: Sequence[Record]) -> Scores:
        return Scores.dense(
            self.log_scores(self.mixtures(records)), [len(record.sequence) for record in records]
        )


@dataclass(frozen=True, eq=False)
class GaussianEmissions:
    """Independent normal densities over columns of measurements. A missing value (NaN) scores 1."""

    class_names: tuple[str, ...]
    columns: tuple[str, ...]
    mean: Doubles  # [classes, columns]
    sd: Doubles  # [classes, columns]

    needs = "measurements"

    def measurements(self, records: Sequence[Record]) -> Doubles:
        """[residues, columns]"""
        return np.concatenate([self._measurements(record) for record in records])

    def _measurements(self, record: Record) -> Doubles:
        names = [name.casefold() for name in record.measurements.names] if record.measurements else []
        missing = [column for column in self.columns if column.casefold() not in names]
        if missing or record.measurements is None:
            raise TmpredictError(
                f"{record.id}: the model needs a table of numbers with the column {missing[0]!r}"
                + (f"; this one has {', '.join(names)}" if names else "")
            )
        return record.measurements.values[:, [names.index(column.casefold()) for column in self.columns]]

    def scores(self, records: Sequence[Record]) -> Scores:
        values = self.measurements(records)
        rows = np.zeros((len(values), len(self.class_names)))
        with np.errstate(over="ignore"):
            for column, mean, sd in zip(values.T, self.mean.T, self.sd.T, strict=True):
                density = -0.5 * ((column[:, None] - mean) / sd) ** 2 - np.log(sd * math.sqrt(2 * math.pi))
                rows += np.where(np.isnan(column)[:, None], 0, density)
        # A density is never zero, so an outlier must not become -inf in float32.
        return Scores.dense(np.maximum(rows, -1e9), [len(record.sequence) for record in records])


@dataclass(frozen=True)
class UntrainedNetwork:
    """The emissions of a network grammar that names no weights."""

    class_names: tuple[str, ...]

    needs = "sequence"

    def scores(self, records: Sequence[Record], ceilings: object = None) -> Scores:
        raise TmpredictError("this model's network has no weights yet: run 'tmpredict train' on it first")


def alphabet_of(spec: ModelSpec) -> str:
    alphabet = AMINO_ACIDS if spec.alphabet == "protein" else spec.alphabet
    if not re.fullmatch("[!-~]+", alphabet):
        raise InvalidKeyError("alphabet", "expected 'protein', or printable ASCII symbols without spaces")
    for symbol in alphabet:
        if alphabet.count(symbol) > 1:
            raise InvalidKeyError("alphabet", f"has {symbol!r} twice")
    return alphabet


def build_emissions(spec: ModelSpec, folder: Path) -> EmissionSource:
    """`folder` is where the model file lies."""
    kind, classes, alphabet = spec.emission.type, emission_classes(spec), alphabet_of(spec)
    owners = {"columns": "gaussian", "weights": "network", "settings": "network", "residues": "network"}
    for key, owner in owners.items():
        if getattr(spec.emission, key) is not None and kind != owner:
            raise InvalidKeyError(f"emission.{key}", f"is for 'type: {owner}'")
    if kind == "network":
        return _network(spec, classes, folder)
    if kind == "gaussian":
        return _gaussians(spec, classes)
    rows = [_table_row(_place(name), given, alphabet, spec.normalised) for name, given in classes.items()]
    source = ProfileEmissions if kind == "profile" else TableEmissions
    probabilities = np.array(rows, np.float64).reshape(len(classes), len(alphabet))
    return source(tuple(classes), alphabet, _wildcards(spec, alphabet), probabilities)


def _place(class_name: str) -> str:
    return class_name if class_name.startswith("states.") else f"emissions.{class_name}"


def _wildcards(spec: ModelSpec, alphabet: str) -> dict[str, str]:
    if spec.wildcards is None:
        return PROTEIN_WILDCARDS if set(alphabet) == set(AMINO_ACIDS) else {}
    for wildcard, symbols in spec.wildcards.items():
        if not re.fullmatch("[!-~]", wildcard) or wildcard in alphabet:
            raise InvalidKeyError(f"wildcards.{wildcard}", "must be one ASCII character outside the alphabet")
        if not symbols or not set(symbols) <= set(alphabet):
            raise InvalidKeyError(
                f"wildcards.{wildcard}", f"must stand for symbols of the alphabet, {alphabet}"
            )
    return spec.wildcards


def _table_row(place: str, given: Emission | None, alphabet: str, normalised: bool) -> list[float]:
    if not given:
        return [1 / len(alphabet)] * len(alphabet)
    weights: dict[str, float | None] = dict.fromkeys(alphabet, 0.0)
    for symbol, weight in given.items():
        if symbol not in weights:
            raise InvalidKeyError(place, f"{symbol!r} is not in the alphabet, {alphabet}")
        if isinstance(weight, list):
            raise InvalidKeyError(f"{place}.{symbol}", "expected a number, got a list")
        weights[symbol] = weight
    return check_weights(place, weights, normalised)


def _gaussians(spec: ModelSpec, classes: dict[str, Emission | None]) -> GaussianEmissions:
    columns = spec.emission.columns
    if not columns or len({column.casefold() for column in columns}) < len(columns):
        raise InvalidKeyError("emission.columns", "must name each column of numbers once")
    moments = {"mean": np.zeros((len(classes), len(columns))), "sd": np.ones((len(classes), len(columns)))}
    for row, (name, given) in enumerate(classes.items()):
        for key, numbers in (given or {}).items():
            if key not in moments:
                raise unknown(_place(name), "key", key, moments)
            if np.size(numbers) != len(columns) or not np.isfinite(numbers).all():
                cause = f"needs a finite number for each of the columns {', '.join(columns)}"
                raise InvalidKeyError(f"{_place(name)}.{key}", cause)
            moments[key][row] = numbers
        if given and (len(given) < 2 or moments["sd"][row].min() <= 0):
            raise InvalidKeyError(_place(name), "needs both 'mean' and 'sd', with 'sd' above 0")
    return GaussianEmissions(tuple(classes), tuple(columns), moments["mean"], moments["sd"])


def _network(spec: ModelSpec, classes: dict[str, Emission | None], folder: Path) -> EmissionSource:
    for name, given in classes.items():
        if given:
            raise InvalidKeyError(_place(name), "a network's classes are names without numbers")
    weights = spec.emission.weights
    if weights is None:
        return UntrainedNetwork(tuple(classes))
    if Path(weights).name != weights or not weights.isprintable():
        raise InvalidKeyError("emission.weights", "must be the name of a file beside the model file")
    from tmpredict.model.emissions.network import NetworkEmissions

    return NetworkEmissions.load(folder / weights, tuple(classes))
