"""One member of the ensemble in PyTorch, on proteins packed end to end. The core computes the same scores."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from Bio.Align import substitution_matrices
from Bio.SeqUtils.ProtParamData import kd
from torch import Tensor, nn
from torch.nn import functional

from tmpredict.arrays import Bools, Bytes, Floats, Longs
from tmpredict.model.emissions.amino_acids import UNKNOWN
from tmpredict.model.emissions.network import BLOCK
from tmpredict.records import AMINO_ACIDS

PAST_END = UNKNOWN + 1
STEM_WIDTH = 9
LIMIT = 4.0
DROPOUT = 0.05

BLOSUM62 = np.array(substitution_matrices.load("BLOSUM62").select(AMINO_ACIDS))
HYDROPATHY = np.array([*(kd[residue] for residue in AMINO_ACIDS), 0.0])

_WINDOWS = np.array([[-8, 1, -24], [0, 9, 25]])  # first and stop, in blocks from a block
_KNOTS, _KNOT_WIDTHS = (0, 4, 8, 16, 24, 32, 40), (1, 4, 8, 8, 8, 8, 8)
_POSITIONS = 48


def _features() -> Tensor:
    """[symbols, 32]. The first layer reads these, so that like residues start with like effects."""
    kinds = [[2.0 * (residue in kind) for residue in AMINO_ACIDS] for kind in ("KR", "DE", "FWY", "P", "GAS")]
    known = np.column_stack([BLOSUM62 / 2.5, HYDROPATHY[:UNKNOWN] / 2, *kinds])
    features = np.zeros((PAST_END + 1, 32), np.float32)
    features[:UNKNOWN, : known.shape[1]] = known - known.mean(axis=0)
    features[UNKNOWN, -2], features[PAST_END, -1] = 1, 2
    return torch.from_numpy(features)


def _tents() -> Tensor:
    """[positions, knots]: a smooth basis for the distance from the N-terminus."""
    distance = (torch.arange(_POSITIONS)[:, None] - torch.tensor(_KNOTS)).abs()
    return (1 - distance / torch.tensor(_KNOT_WIDTHS)).clamp(min=0)


_FEATURES, _TENTS = _features(), _tents()


def packed_size(length: Any, dilations: Sequence[int]) -> Any:
    """The rows that a protein takes, with a gap that no convolution reaches over."""
    return -(-(length + max(*dilations, STEM_WIDTH // 2)) // BLOCK) * BLOCK


class Packed(NamedTuple):
    symbols: Longs  # [rows], PAST_END in the gaps
    rows: Longs  # [residues]
    positions: Longs  # [residues], within the protein
    windows: Longs  # [blocks, 2, windows]: first and stop block

    @classmethod
    def of(cls, symbols: Bytes, lengths: Sequence[int], dilations: Sequence[int], n_rows: int) -> "Packed":
        """`n_rows` is the same in every step, as PyTorch prepares each shape anew."""
        sizes = packed_size(np.array(lengths), dilations)
        starts = np.cumsum(sizes) - sizes
        positions = np.arange(len(symbols)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        rows = positions + np.repeat(starts, lengths)
        spread = np.full(n_rows, PAST_END)
        spread[rows] = symbols
        borders = np.append(starts, n_rows) // BLOCK
        first, stop = (
            np.repeat(side, np.diff(borders))[:, None, None] for side in (borders[:-1], borders[1:])
        )
        windows = np.clip(np.arange(n_rows // BLOCK)[:, None, None] + _WINDOWS, first, stop)
        return cls(spread, rows, positions, windows)


class _MaskedRelu(torch.autograd.Function):
    """relu(x) under a mask of 0 and 1. The output alone gives the gradient, which saves a pass."""

    @staticmethod
    def forward(ctx: Any, x: Tensor, mask: Tensor) -> Tensor:
        output = (x * mask).relu_()
        ctx.save_for_backward(output)
        return output

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor, None]:
        return torch.ops.aten.threshold_backward(gradient, ctx.saved_tensors[0], 0), None


class _Convolution(torch.autograd.Function):
    """A matrix product for each tap, on shifted rows. PyTorch's convolution takes half as long again."""

    @staticmethod
    def forward(ctx: Any, x: Tensor, weight: Tensor, bias: Tensor, dilation: int) -> Tensor:
        taps = weight.transpose(0, 1).contiguous()
        shifts = (dilation * (tap - len(taps) // 2) for tap in range(len(taps)))
        # For each tap, the rows that it reads and those that it writes.
        ctx.rows = [(_shifted(len(x), shift), _shifted(len(x), -shift)) for shift in shifts]
        ctx.save_for_backward(x, taps)
        output = bias.repeat(len(x), 1)
        for tap, (read, written) in zip(taps, ctx.rows, strict=True):
            output[written].addmm_(x[read], tap.T)
        return output

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor | None, Tensor, Tensor, None]:
        x, taps = ctx.saved_tensors
        by_input = None
        if ctx.needs_input_grad[0]:
            by_input = torch.zeros_like(x)
            for tap, (read, written) in zip(taps, ctx.rows, strict=True):
                by_input[read].addmm_(gradient[written], tap)
        by_weight = torch.stack([gradient[written].T @ x[read] for read, written in ctx.rows], dim=1)
        return by_input, by_weight, gradient.sum(dim=0), None


def _shifted(n_rows: int, shift: int) -> slice:
    return slice(max(shift, 0), n_rows + min(shift, 0))


def _convolve(x: Tensor, weight: Tensor, bias: Tensor, dilation: int) -> Tensor:
    """x is [rows, in] and weight [out, taps, in]."""
    output: Tensor = _Convolution.apply(x, weight.to(x.dtype), bias.to(x.dtype), dilation)  # type: ignore[no-untyped-call]
    return output


def context_layer(dilations: Sequence[int]) -> int:
    return max(0, len(dilations) - 3)


class Member(nn.Module):
    def __init__(self, channels: int, dilations: Sequence[int], scored: Bools, rng: np.random.Generator):
        """Classes that are not `scored` stay at 0."""
        super().__init__()

        def normal(gain: float, *shape: int) -> nn.Parameter:
            spread = gain / np.sqrt(np.prod(shape[-2:]))
            return nn.Parameter(torch.tensor(rng.normal(0, spread, shape), dtype=torch.float32))

        self.dilations, self.scored = tuple(dilations), torch.tensor(scored, dtype=torch.float32)
        self.stem = normal(1.0, channels, STEM_WIDTH, _FEATURES.shape[1])
        self.stem_bias = normal(0.0, channels)
        self.position = normal(0.0, len(_KNOTS), channels)
        self.layers = normal(0.6, len(dilations), channels, 3, channels)
        self.layer_bias = normal(0.0, len(dilations), channels)
        self.context = normal(0.3, channels, _WINDOWS.shape[1], channels)
        self.head = normal(0.6, len(scored), channels)
        self.head_bias = nn.Parameter(torch.full((len(scored),), -0.1))

    def forward(self, packed: Packed, kept: Sequence[Tensor] = ()) -> Tensor:
        """[residues, classes]. For training, `kept` holds dropout masks [rows, channels], which the layers
        take in turn and whose type sets the arithmetic. They are changed in place."""
        symbols, rows = torch.from_numpy(packed.symbols), torch.from_numpy(packed.rows)
        boost = 1 / (1 - DROPOUT) if kept else 1.0
        masks = kept or [torch.ones(len(symbols), len(self.stem))]
        is_real = symbols != PAST_END
        for mask in masks:
            mask.view(torch.int16).numpy()[packed.symbols == PAST_END] = 0
        dtype = masks[0].dtype

        padded = functional.pad(symbols, (STEM_WIDTH // 2, 0), value=PAST_END)
        state = _convolve(_FEATURES.to(dtype).index_select(0, padded), self.stem, self.stem_bias, 1)
        early = np.flatnonzero(packed.positions < _POSITIONS)
        position = (
            (_TENTS @ self.position).to(dtype).index_select(0, torch.from_numpy(packed.positions[early]))
        )
        state = state[STEM_WIDTH // 2 :].index_add(0, rows[early], position)
        for layer, (weight, bias) in enumerate(zip(self.layers * boost, self.layer_bias, strict=True)):
            active = _MaskedRelu.apply(state, masks[layer % len(masks)])  # type: ignore[no-untyped-call]
            state = state + _convolve(active, weight, bias, self.dilations[layer])
            if layer == context_layer(self.dilations):
                means = _window_means(active, is_real, packed.windows).to(dtype)
                context = functional.linear(means, (self.context.flatten(1) * boost).to(dtype))
                state = (state.unflatten(0, (-1, BLOCK)) + context[:, None]).flatten(0, 1)
        head, bias = self._head()
        output = functional.linear(state.relu(), head.to(dtype), bias.to(dtype))
        return LIMIT * functional.softsign(output.index_select(0, rows).float())

    def _head(self) -> tuple[Tensor, Tensor]:
        return self.head * self.scored[:, None] / LIMIT, self.head_bias * self.scored / LIMIT

    @torch.no_grad()
    def exported(self) -> dict[str, Floats]:
        """The weights as the core takes them, without the axis of members."""
        head, head_bias = self._head()
        table = torch.einsum("otf,sf->tso", self.stem, _FEATURES)
        table[0] += self.stem_bias
        tensors = {
            "stem": table,
            "position": _TENTS @ self.position,
            "layers": self.layers.permute(0, 2, 3, 1),
            "layer_bias": self.layer_bias,
            "context": self.context.permute(1, 2, 0),
            "head": head.T,
            "head_bias": head_bias,
        }
        return {name: tensor.detach().numpy().copy() for name, tensor in tensors.items()}

    @torch.no_grad()
    def adopt(self, exported: dict[str, Floats]) -> None:
        """The inverse of `exported`."""
        given = {name: torch.tensor(array) for name, array in exported.items()}
        centres = given["stem"][:, :UNKNOWN].mean(dim=1, keepdim=True)  # the features are centred
        self.stem.copy_(torch.einsum("fs,tso->otf", torch.linalg.pinv(_FEATURES), given["stem"] - centres))
        self.stem_bias.copy_(centres.sum(dim=(0, 1)))
        self.position.copy_(torch.linalg.pinv(_TENTS) @ given["position"])
        self.layers.copy_(given["layers"].permute(0, 3, 1, 2))
        self.layer_bias.copy_(given["layer_bias"])
        self.context.copy_(given["context"].permute(2, 0, 1))
        self.head.copy_(given["head"].T * LIMIT)
        self.head_bias.copy_(given["head_bias"] * LIMIT)


def _window_means(active: Tensor, is_real: Tensor, windows: Longs) -> Tensor:
    """[blocks, windows × channels]"""
    ends = torch.from_numpy(windows.ravel())

    def window_sums(values: Tensor) -> Tensor:
        totals = functional.pad(values.unflatten(0, (-1, BLOCK)).sum(dim=1).float().cumsum(0), (0, 0, 1, 0))
        at_ends = totals.index_select(0, ends).view(*windows.shape, -1)
        return at_ends[:, 1] - at_ends[:, 0]

    return (window_sums(active) / (window_sums(is_real[:, None]) + BLOCK)).flatten(1)
