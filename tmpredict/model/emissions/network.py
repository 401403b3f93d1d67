"""Emission scores from a small convolutional network, run by the compiled core."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np

from tmpredict import limits
from tmpredict._core.network import Network
from tmpredict.arrays import Bools, Bytes, Floats
from tmpredict.errors import ModelError
from tmpredict.files.tensors import read_tensors, write_tensors
from tmpredict.model.emissions.amino_acids import UNKNOWN, encode, encode_records
from tmpredict.model.graph import Scores, offsets_of
from tmpredict.records import Alignment, Record

FORMAT = 2  # a file that has neither 8 bits nor a screen is written as format 1
BLOCK = 16  # residues that share their context
GAP = ord("-")
MOST_HOMOLOGS = 128
QUERY_SHARE = 1 / 3  # or a deep alignment would drown what only the query shows
MASKED_SCORE = -0.5
MASKED_EDGE = 16  # residues at each end of a run, which may still be the flank of a segment
MOST_WEIGHT = 1e4
MOST_SCORE = 50.0  # far more would defeat the engine's float32 scaling

_MASKED = re.compile(b"%c{5,}" % UNKNOWN)
_KIND = "network weights"
_SCREEN = "screen."  # before the names of its arrays


class ScreenLayout(msgspec.Struct, frozen=True):
    """The screen is a second, smaller network, with the classes of the first."""

    dilations: tuple[int, ...]
    context_layer: int
    limits: tuple[float, ...]
    most_doubt: Annotated[float, msgspec.Meta(ge=0, le=1)]  # `model.screening` says what it does
    eight_bit: bool = False


class Layout(msgspec.Struct, frozen=True, omit_defaults=True):
    """What the shapes of the weights do not tell."""

    classes: tuple[str, ...]
    dilations: tuple[int, ...]
    context_layer: int
    limits: tuple[float, ...]  # the scores of each class lie within ± its limit
    eight_bit: bool = False
    screen: ScreenLayout | None = None


@dataclass(frozen=True, eq=False)
class NetworkEmissions:
    layout: Layout
    tensors: dict[str, Floats]  # `_core.network.Network` gives their shapes

    needs = "sequence"

    @classmethod
    def load(cls, path: Path, class_names: Sequence[str]) -> "NetworkEmissions":
        layout, tensors = read_tensors(path, _KIND, FORMAT, Layout, limits.MODEL_FILE_BYTES)
        if layout.classes != tuple(class_names):
            raise ModelError(path, f"the weights are for other emission classes: {', '.join(layout.classes)}")
        all_limits = layout.limits + (layout.screen.limits if layout.screen else ())
        in_range = all(0 < limit <= MOST_SCORE for limit in all_limits)
        if not in_range or not all((abs(tensor) < MOST_WEIGHT).all() for tensor in tensors.values()):
            raise ModelError(path, "the weights hold numbers that are too large, or not numbers")
        emissions = cls(layout, tensors)
        try:
            for network in filter(None, (emissions, emissions.screen)):
                network.compiled  # noqa: B018 (checks the shapes)
        except TypeError:
            raise ModelError(path, "the weights lack an array, or have one of the wrong kind") from None
        except ValueError as error:
            raise ModelError(path, str(error)) from None
        if any(len(each.limits) != len(class_names) for each in (layout, layout.screen or layout)):
            raise ModelError(path, "the network does not have one output for each emission class")
        return emissions

    def save(self, path: Path) -> None:
        version = FORMAT if self.layout.eight_bit or self.layout.screen else 1
        write_tensors(path, _KIND, version, self.layout, self.tensors)

    @property
    def own_tensors(self) -> dict[str, Floats]:
        """Without the screen's."""
        return {name: tensor for name, tensor in self.tensors.items() if not name.startswith(_SCREEN)}

    @cached_property
    def screen(self) -> "NetworkEmissions | None":
        if (screen := self.layout.screen) is None:
            return None
        layout = Layout(
            self.layout.classes, screen.dilations, screen.context_layer, screen.limits, screen.eight_bit
        )
        names = (name for name in self.tensors if name.startswith(_SCREEN))
        return NetworkEmissions(layout, {name.removeprefix(_SCREEN): self.tensors[name] for name in names})

    def with_screen(self, screen: "NetworkEmissions", most_doubt: float) -> "NetworkEmissions":
        its = screen.layout
        layout = ScreenLayout(its.dilations, its.context_layer, its.limits, most_doubt, its.eight_bit)
        return NetworkEmissions(
            msgspec.structs.replace(self.layout, screen=layout),
            self.own_tensors | {_SCREEN + name: tensor for name, tensor in screen.own_tensors.items()},
        )

    @cached_property
    def is_scored(self) -> Bools:
        """For each class. The others always score 0: they are the soluble domains."""
        return np.asarray(self.tensors["head"].any(axis=(0, 1)) | self.tensors["head_bias"].any(axis=0))

    @property
    def class_names(self) -> tuple[str, ...]:
        return self.layout.classes

    @property
    def multiply_adds(self) -> int:
        """For each residue. The first layer is a table; in float32 the others take four products for two."""
        sizes = {name: tensor.size for name, tensor in self.tensors.items()}
        layers = sizes["layers"] if self.layout.eight_bit else sizes["layers"] * 2 // 3
        return layers + sizes["head"] + sizes["context"] // BLOCK

    @cached_property
    def compiled(self) -> Network:
        layout = self.layout
        return Network(
            **self.own_tensors,
            dilations=layout.dilations,
            context_layer=layout.context_layer,
            limits=layout.limits,
            eight_bit=layout.eight_bit,
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"layout": self.layout, "tensors": self.tensors}

    def scores(self, records: Sequence[Record], ceilings: Floats | None = None) -> Scores:
        """No score passes `ceilings[symbol, class]`."""
        lengths = [len(record.sequence) for record in records]
        symbols = encode_records(records)
        scores = Scores.dense(self.compiled.scores(symbols, offsets_of(lengths), ceilings), lengths)
        with_unknown = scores.offsets.searchsorted(np.flatnonzero(symbols == UNKNOWN), "right") - 1
        aligned = (index for index, record in enumerate(records) if record.alignment is not None)
        for index in {*with_unknown.tolist(), *aligned}:  # np.unique would cost every start 10 ms of imports
            span, alignment = scores.span(index), records[index].alignment
            if alignment is not None:
                self._pool(alignment, scores.rows[span])
            self._mask(symbols[span], scores.rows[span])
            if ceilings is not None:
                np.minimum(scores.rows[span], ceilings[symbols[span]], out=scores.rows[span])
        return scores

    def _mask(self, symbols: Bytes, scores: Floats) -> None:
        """Make runs of unknown residues lean to the classes that always score 0, the soluble domains. The
        network has seen only lone ones, and would take a run for a helix or a signal peptide. Deep in a run
        the others are all but ruled out, since a state's learnt weight for repeating may be well over 1."""
        for run in _MASKED.finditer(symbols.tobytes()):
            masked = scores[run.start() : run.end()]
            masked[:] = self.is_scored * MASKED_SCORE
            masked[MASKED_EDGE:-MASKED_EDGE] = self.is_scored * -np.array(self.layout.limits)

    def _pool(self, alignment: Alignment, scores: Floats) -> None:
        """Move the query's scores towards the weighted mean over the sequences that have a residue there."""
        total, mass = np.zeros(scores.shape), np.zeros((len(scores), 1))
        for row, weight in zip(*_representatives(alignment), strict=True):
            # The query's residues fill the gaps, so that a partial match is not taken for a fragment.
            filled = encode(np.where(row == GAP, alignment.rows[0], row).tobytes())
            present = row != GAP
            identity = (row == alignment.rows[0]).sum() / max(1, present.sum())
            share = weight * identity**2 * present[:, None]  # a distant homolog is often aligned out of step
            total += share * self.compiled.scores(filled, offsets_of([len(filled)]))
            mass += share
        mean = np.divide(total, mass, out=scores.astype(np.float64), where=mass > 0)
        scores += (1 - QUERY_SHARE) * (mean - scores)


def _representatives(alignment: Alignment) -> Alignment:
    """The query, and homologs at even steps of the cumulative weight if there are too many to score."""
    rows, weights = alignment
    if len(rows) <= MOST_HOMOLOGS + 1:
        return alignment
    cumulative = np.cumsum(weights[1:])
    step = cumulative[-1] / MOST_HOMOLOGS
    marks = (np.arange(MOST_HOMOLOGS) + 0.5) * step
    chosen, counts = np.unique(np.searchsorted(cumulative, marks), return_counts=True)
    return Alignment(rows[np.append(0, chosen + 1)], np.append(weights[0], counts * step))
