"""Whether a predicted topology is the true one. Labellings are in the letters of 3line files."""

from typing import NamedTuple

from tmpredict.model.labels import STANDARD_LABELS, Run, protein_type
from tmpredict.records import UNKNOWN_LABEL

MIN_OVERLAP = {"M": 5, "B": 3}


class Topology(NamedTuple):
    """What the protein-level measures look at in a labelling."""

    type: str
    segments: list[Run]  # of the membrane
    starts_inside: bool | None  # the side before the first helix; None if there is no helix, or no telling
    cleavage: int | None  # the last residue of the signal peptide


def is_correct(truth: str, predicted: str, tolerance: int | None = None) -> bool:
    """The type is right and, for a membrane protein, so are the number of segments and the side before
    the first helix, and each segment overlaps its twin. `tolerance` also bounds the shift of every border."""
    return same_topology(*topologies(truth, predicted), tolerance)


def topologies(truth: str, predicted: str) -> tuple[Topology, Topology]:
    """Both topologies. A helix, strand or signal peptide predicted where all the truth is unknown is
    neither right nor wrong, and is left out."""
    judged = [
        (symbol, first, last)
        for symbol, first, last in STANDARD_LABELS.runs(predicted)
        if symbol not in "MBS" or truth[first - 1 : last].strip(UNKNOWN_LABEL)
    ]
    return topology_of(STANDARD_LABELS.runs(truth)), topology_of(judged)


def topology_of(runs: list[Run]) -> Topology:
    footprint = "".join(symbol for symbol, _, _ in runs)
    starts_inside = None
    if (helix := footprint.find("M")) >= 0:
        # Where nothing is known just before the helix, the side after it tells.
        for neighbour, if_inside in ((helix - 1, True), (helix + 1, False)):
            if 0 <= neighbour < len(runs) and overlap(runs[neighbour], runs[helix]) == 0:
                starts_inside = (footprint[neighbour] == "I") == if_inside
                break
    return Topology(
        protein_type(signal="S" in footprint, helix="M" in footprint, strand="B" in footprint),
        [run for run in runs if run[0] in "MB"],
        starts_inside,
        runs[footprint.index("S")][2] if "S" in footprint else None,
    )


def same_order(true: Topology, predicted: Topology) -> bool:
    """The type, the number of segments and the side are right, wherever the segments lie."""
    if true.type != predicted.type or len(true.segments) != len(predicted.segments):
        return False
    return true.starts_inside is None or true.starts_inside == predicted.starts_inside


def same_topology(true: Topology, predicted: Topology, tolerance: int | None = None) -> bool:
    return same_order(true, predicted) and all(
        overlap(one, other) >= min(MIN_OVERLAP[one[0]], length(one))
        and (tolerance is None or max(abs(one[1] - other[1]), abs(one[2] - other[2])) <= tolerance)
        for one, other in zip(true.segments, predicted.segments, strict=True)
    )


def is_qok(true: Topology, predicted: Topology) -> bool:
    """Fariselli's Qok: as many segments, each overlapping its twin by half of the shorter of the two."""
    return len(true.segments) == len(predicted.segments) and all(
        2 * overlap(one, other) >= min(length(one), length(other))
        for one, other in zip(true.segments, predicted.segments, strict=True)
    )


def length(run: Run) -> int:
    return run[2] - run[1] + 1


def overlap(one: Run, other: Run) -> int:
    """Shared residues: 0 for runs that touch, and less for runs that lie apart."""
    return min(one[2], other[2]) - max(one[1], other[1]) + 1
