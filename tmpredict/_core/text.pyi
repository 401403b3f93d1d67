"""Tables with a row for each residue."""

from collections.abc import Sequence

from tmpredict.arrays import Floats

def posterior_rows(parts: Sequence[str | tuple[str, str, Floats]]) -> bytes:
    """The rows of each (id, sequence, posteriors), to six decimals. A string is copied as it is."""
