"""A labelling in words, for people."""

from collections.abc import Sequence

from tmpredict.model.labels import MEMBRANE_ROLES, LabelSet, Run


def segment_counts(labels: LabelSet, runs: Sequence[Run]) -> list[str]:
    """Such as "12 helices"."""
    roles = [labels.by_symbol[symbol].role for symbol, _, _ in runs]
    return [
        f"{count} {role if count == 1 else plural}"
        for role, plural in zip(MEMBRANE_ROLES, ("helices", "strands"), strict=True)
        if (count := sum(found == role for found in roles))
    ]


def terminus_sides(labels: LabelSet, runs: Sequence[Run]) -> list[str | None]:
    """The fields `nterm` and `cterm`, except that the two sides of a barrel, both "out", have their names."""
    roles = [role for symbol, _, _ in runs if (role := labels.by_symbol[symbol].role) != "signal"]
    if not roles:
        return [None, None]
    summary = labels.summarise(runs)
    names = {"periplasm": "periplasm"} | ({"outside": "extracellular"} if summary.type == "BETA" else {})
    return [
        names.get(str(role), side) for role, side in ((roles[0], summary.nterm), (roles[-1], summary.cterm))
    ]


def topology_phrases(labels: LabelSet, runs: Sequence[Run]) -> list[str]:
    """Such as "TM", "7 helices", "N out" and "C in"."""
    kind = labels.summarise(runs).type
    ends = [f"{end} {side}" for end, side in zip("NC", terminus_sides(labels, runs), strict=True) if side]
    return [*filter(None, [kind]), *segment_counts(labels, runs), *ends]
