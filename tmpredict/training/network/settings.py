"""What a network's training can be told: `emission.settings` in the grammar, and two options."""

from typing import Annotated, Literal

import msgspec

from tmpredict.errors import UsageError
from tmpredict.model.model import Model


class NetworkSettings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """docs/development/network.md explains each."""

    members: Annotated[int, msgspec.Meta(ge=1, le=32)] = 1
    channels: Literal[16, 32, 48, 64] = 32
    dilations: Annotated[
        tuple[Annotated[int, msgspec.Meta(ge=1, le=64)], ...], msgspec.Meta(min_length=1, max_length=16)
    ] = (1, 2, 4, 8, 16, 1)
    epoch_steps: Annotated[int, msgspec.Meta(ge=1)] = 200
    substitution: Annotated[float, msgspec.Meta(ge=0, le=0.9)] = 0.7
    peptides: Annotated[float, msgspec.Meta(ge=0, le=1)] = 0
    optimiser: Literal["adam", "muon"] = "adam"
    eight_bit: bool = False

    def __post_init__(self) -> None:
        if self.eight_bit and self.channels not in (32, 64):
            raise ValueError("eight_bit needs 32 or 64 channels")

    @classmethod
    def of(cls, model: Model) -> "NetworkSettings":
        try:
            return msgspec.convert(model.spec.emission.settings or {}, cls, strict=False)
        except msgspec.ValidationError as error:
            raise UsageError(f"{model.name}: emission.settings: {error}") from None
