"""Markdown tables of measures."""

from collections.abc import Iterable, Sequence

from tmpredict.evaluation.statistics import Estimate, estimates
from tmpredict.evaluation.tallies import tally_topology
from tmpredict.records import LabelledRecord


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def measured(examples: Sequence[LabelledRecord], labellings: Sequence[str]) -> dict[str, Estimate]:
    pairs = zip(examples, labellings, strict=True)
    return estimates([tally_topology(example.labels, labels) for example, labels in pairs], resamples=0)


def share(estimate: Estimate) -> str:
    return f"{estimate.count} ({estimate.value:.1%})"


def beside(ours: Iterable[Estimate], theirs: Sequence[float] = ()) -> list[str]:
    """Our figures, each followed by the paper's in brackets where it has one."""
    return [
        f"{estimate.value:.2f}" + (f" [{theirs[index]:.2f}]" if theirs else "")
        for index, estimate in enumerate(ours)
    ]
