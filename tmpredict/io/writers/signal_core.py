"""Where the hydrophobic core (h-region) of a predicted signal peptide lies."""

from collections import defaultdict
from itertools import accumulate, takewhile
from operator import sub

from tmpredict.prediction import Prediction

# Pipelines take First60 > 10 for a signal peptide, so a sure one must have more than 10 residues in its core.
SHORTEST_CORE = 11
SHORTEST_C_REGION = 5

# Kyte and Doolittle's hydropathy (J. Mol. Biol. 157:105, 1982) in tenths, so that ties are exact.
_HYDROPATHY = defaultdict(
    int,
    zip(
        "IVLFCMAGTSWYPHEQDNKR",
        (45, 42, 38, 28, 25, 19, 18, -4, -7, -8, -9, -13, -16, -32, -35, -35, -35, -35, -39, -45),
        strict=True,
    ),
)


def signal_core(prediction: Prediction) -> tuple[int, int] | None:
    """The first and last position of the core, or None without a signal peptide.

    A model that labels the n-, h- and c-region apart has said where it is; for others the sequence tells.
    """
    by_symbol = prediction.label_set.by_symbol
    parts = list(takewhile(lambda run: by_symbol[run[0]].role == "signal", prediction.runs))
    if len(parts) == 3:
        return parts[1][1:]
    return most_hydrophobic(prediction.sequence[: parts[-1][2]]) if parts else None


def most_hydrophobic(peptide: str) -> tuple[int, int]:
    """The stretch with the highest summed hydropathy that leaves room for an n- and a c-region.
    In a short peptide the c-region shrinks first, then the core."""
    if len(peptide) < 3:
        return 1, len(peptide)
    c_region = max(1, min(SHORTEST_C_REGION, len(peptide) - 1 - SHORTEST_CORE))
    middle = peptide[1:-c_region].upper()
    shortest = min(SHORTEST_CORE, len(middle))
    sums = list(accumulate(map(_HYDROPATHY.__getitem__, middle), initial=0))
    lowest_so_far = list(accumulate(sums, min))
    best_by_end = list(map(sub, sums[shortest:], lowest_so_far))
    latest_start = best_by_end.index(max(best_by_end))
    return sums.index(lowest_so_far[latest_start]) + 2, latest_start + shortest + 1
