"""Muon (Jordan et al. 2024): momentum whose singular values are all brought near 1 before each step.

PyTorch's own takes one matrix at a time, in bfloat16, which costs more than the layers on most CPUs.
"""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

MOMENTUM = 0.95
ITERATIONS = 5
QUINTIC = (3.4445, -4.7750, 2.0315)
LIKE_ADAM = 0.2  # the root mean square of an update, so that Adam's rate and decay suit it


class Muon(torch.optim.Optimizer):
    """For convolutions [..., outputs, taps, inputs]."""

    def __init__(self, groups: Iterable[dict[str, Any]]) -> None:
        super().__init__(groups, {"lr": 0.0, "weight_decay": 0.0})

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        for group in self.param_groups:
            for parameter in group["params"]:
                momentum = self.state[parameter].setdefault("momentum", torch.zeros_like(parameter))
                momentum.lerp_(parameter.grad, 1 - MOMENTUM)
                direction = parameter.grad.lerp(momentum, MOMENTUM).flatten(-2)
                update = orthogonalised(direction) * LIKE_ADAM * max(direction.shape[-2:]) ** 0.5
                parameter.mul_(1 - group["lr"] * group["weight_decay"])
                parameter.sub_(update.view_as(parameter), alpha=group["lr"])


def orthogonalised(matrices: Tensor) -> Tensor:
    """By Newton-Schulz iteration."""
    linear, cubic, quintic = QUINTIC
    matrices = matrices / matrices.norm(dim=(-2, -1), keepdim=True).clamp(min=1e-12)
    for _ in range(ITERATIONS):
        gram = matrices @ matrices.mT
        matrices = linear * matrices + (cubic * gram + quintic * gram @ gram) @ matrices
    return matrices
