"""Train models/helical.yaml, and print its cross-validated accuracy."""

from collections.abc import Sequence
from pathlib import Path

from scripts.recipes.common import (
    GRAMMARS,
    cut,
    load_datasets,
    of_type,
    out_of_fold,
    predicted_labels,
    report,
    ship,
    trained,
)
from scripts.recipes.datasets import TEST_SET
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord

GRAMMAR = GRAMMARS / "helical.grammar.yaml"
BORDERS = "--free-borders 3 --skip-impossible"
BAUM_WELCH = "--iterations 10"
CML = "--epochs 20 --learning-rate 0.03 --penalty 15"

# For each TM protein. More soluble proteins mean fewer false helices, and more missed ones.
SOLUBLE_SHARE = 0.7
SIGNAL_SHARE = 0.2  # nearly all have one helix and the N-terminus outside, which would skew the model
LONGEST_SOLUBLE = 600
LONGEST_TAIL = 150
LONGEST_UNKNOWN_TAIL = 30


def training_set(proteins: Sequence[LabelledRecord]) -> list[LabelledRecord]:
    membrane = of_type(proteins, "TM")
    with_signal = of_type(proteins, "SP+TM", round(SIGNAL_SHARE * len(membrane)))
    soluble = of_type(proteins, "GLOB", round(SOLUBLE_SHARE * len(membrane)))
    return [
        *map(_around_helices, membrane + with_signal),
        *(cut(each, 0, LONGEST_SOLUBLE) for each in soluble),
    ]


def train(proteins: Sequence[LabelledRecord]) -> Path:
    return trained(GRAMMAR, training_set(proteins), f"{BORDERS} {BAUM_WELCH} {CML} --method three-step")


def _around_helices(example: LabelledRecord) -> LabelledRecord:
    """Without long tails, and without a signal peptide, or an unknown start that may hide one."""
    labels = example.labels
    start = len(labels) - len(labels.lstrip("S" + UNKNOWN_LABEL))
    if "S" not in labels and start <= LONGEST_UNKNOWN_TAIL:
        start = 0
    stop = len(labels.rstrip(UNKNOWN_LABEL)) + LONGEST_UNKNOWN_TAIL
    first, last = labels.index("M"), labels.rindex("M")
    return cut(example, max(start, first - LONGEST_TAIL), min(stop, last + 1 + LONGEST_TAIL))


def main() -> None:
    data = load_datasets(__doc__)
    ship(train(data.proteins), "helical")
    tests = data.sets[TEST_SET]
    report(
        "helical",
        tests,
        out_of_fold(tests, lambda fold, own: predicted_labels(train(data.training(fold)), own)),
    )


if __name__ == "__main__":
    main()
