"""A suggested fusion in one sentence."""

from tmpredict.alternatives.suggestions import Suggestion
from tmpredict.alternatives.topologies import Topology
from tmpredict.io.writers.phrases import segment_counts, terminus_sides
from tmpredict.model.labels import MEMBRANE_ROLES, LabelSet, Run

_TERMINI = {"nterm": "the N-terminus", "cterm": "the C-terminus"}


def describe_suggestion(suggestion: Suggestion, labels: LabelSet) -> str:
    """Such as "fuse at residue 135: inside means 12 helices, outside 10"."""
    site, inside, outside = suggestion
    place = _TERMINI.get(site.site, f"residue {site.position}")
    return f"fuse at {place}: {_outcomes(inside.topology, outside.topology, labels)}"


def _outcomes(inside: Topology | None, outside: Topology | None, labels: LabelSet) -> str:
    if inside and outside:
        return _contrast(labels.runs(inside.labels), labels.runs(outside.labels), labels)
    if only := inside or outside:
        side, other = ("inside", "outside") if inside else ("outside", "inside")
        return f"{side} means {_kind(labels.runs(only.labels), labels)}, and {other} is all but ruled out"
    return "it is on neither side"


def _contrast(inside: list[Run], outside: list[Run], labels: LabelSet) -> str:
    """The plainest difference between two labellings."""
    first, second = _kind(inside, labels), _kind(outside, labels)
    count, _, noun = second.partition(" ")
    briefly = count if count.isdigit() and first.partition(" ")[2] == noun else second
    if first != second:
        return f"inside means {first}, outside {briefly}"
    starts = terminus_sides(labels, inside)[0], terminus_sides(labels, outside)[0]
    if starts[0] != starts[1]:
        return f"inside means {first} (N {starts[0]}), outside {briefly} (N {starts[1]})"
    own = _unshared(inside, outside, labels), _unshared(outside, inside, labels)
    if all(own):
        return f"inside means {first} (with {own[0]}), outside {briefly} (with {own[1]})"
    return f"either side means {first}"


def _kind(runs: list[Run], labels: LabelSet) -> str:
    if not labels.has_membrane:
        return "".join(symbol for symbol, _, _ in runs)
    has_signal = any(labels.by_symbol[symbol].role == "signal" for symbol, _, _ in runs)
    if counts := " and ".join(segment_counts(labels, runs)):
        return counts + " after a signal peptide" * has_signal
    return "a signal peptide only" if has_signal else "a soluble protein"


def _unshared(runs: list[Run], others: list[Run], labels: LabelSet) -> str:
    """The membrane segments of `runs` whose middle lies in none of the others'."""
    ours, theirs = (
        [(first, last) for symbol, first, last in each if labels.by_symbol[symbol].role in MEMBRANE_ROLES]
        for each in (runs, others)
    )
    return " and ".join(
        f"{first}-{last}"
        for first, last in ours
        if not any(start <= (first + last) / 2 <= end for start, end in theirs)
    )
