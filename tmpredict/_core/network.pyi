"""The forward pass of an ensemble of small convolutional networks: see docs/development/network.md."""

from collections.abc import Sequence

from tmpredict.arrays import Bytes, Floats, Longs

class Network:
    def __init__(
        self,
        stem: Floats,  # [members, width, 22 symbols, channels]
        position: Floats,  # [members, positions, channels]
        layers: Floats,  # [members, layers, 3 taps, channels in, channels out]
        layer_bias: Floats,  # [members, layers, channels]
        context: Floats,  # [members, 3 windows, channels in, channels out]
        head: Floats,  # [members, channels, classes]
        head_bias: Floats,  # [members, classes]
        dilations: Sequence[int],
        context_layer: int,
        limits: Sequence[float],  # [classes]
        eight_bit: bool = False,  # round the inputs and weights of the layers and the head
    ) -> None: ...
    def scores(self, symbols: Bytes, offsets: Longs, ceilings: Floats | None = None) -> Floats:
        """[residues, classes] for sequences laid end to end. Symbols are 0-19, or 20 for an unknown residue.

        No score passes `ceilings[symbol, class]`.
        Releases the GIL. No score depends on the other sequences; SIMD variants differ in the last bits.
        """

def use_variant(name: str) -> None:
    """Switch this module's kernels, for tests."""
