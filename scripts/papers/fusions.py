"""Reporter fusions that may be wrong: finding the wrong one, and giving them as hard or soft constraints.

python -m scripts.papers.fusions --data DIR [-m MODEL] [--families LIBRARY]... [--fold N]...
"""

import argparse
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from scripts.papers.tables import table
from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import Constraint
from tmpredict.constraints.verdicts import Verdict
from tmpredict.evaluation.labellings import in_standard_letters
from tmpredict.evaluation.topology import is_correct
from tmpredict.families.options import FamilyOptions
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.model.loading import DEFAULT_MODEL, load_model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.prediction import Prediction
from tmpredict.records import LabelledRecord, Record

PredictorOf = Callable[[LabelledRecord], Predictor]
Fusions = tuple[Constraint, ...]

LABELLED = "topology/deeptmhmm.3line.gz"
HELICAL = ("TM", "SP+TM")
FEWEST_LOOPS = 7
ERROR_RATE = 0.1
DRAWS = 5  # of the errors, for each protein
WEIGHTS = (0.9, 0.99, 0.999)
_OPPOSITE = {"in": "out", "out": "in", "periplasm": "extracellular", "extracellular": "periplasm"}


def run(examples: Sequence[LabelledRecord], predictor_of: PredictorOf) -> Iterator[str]:
    """Two Markdown tables. `predictor_of` gives an example a predictor that was trained without it."""
    yield "### Finding the wrong fusion"
    yield wrong_fusion_table(examples, predictor_of)
    yield "### Hard or soft"
    yield hard_or_soft_table(examples, predictor_of)


def true_fusions(example: LabelledRecord) -> Fusions:
    """The side of the middle residue of each loop."""
    sides = {"P": "periplasm", "O": "extracellular"} if example.type == "BETA" else {"I": "in", "O": "out"}
    middles = {(first + last) // 2: label for label, first, last in STANDARD_LABELS.runs(example.labels)}
    return tuple(Constraint(at, at, sides[label]) for at, label in middles.items() if label in sides)


def _flipped(fusions: Fusions, wrong: Sequence[int]) -> Fusions:
    return tuple(
        each._replace(where=_OPPOSITE[each.where]) if k in wrong else each for k, each in enumerate(fusions)
    )


def _predict(predictor: Predictor, record: Record, trials: Sequence[Fusions]) -> list[Prediction]:
    distinct = list(dict.fromkeys(trials))
    found = predictor.predict([record] * len(distinct), [Conditions(each) for each in distinct])
    return [found[distinct.index(each)] for each in trials]


def _worst(verdicts: Sequence[Verdict]) -> int | None:
    """None if two share the lowest probability, or none has one."""
    logs = [1 if each.log_p_given_others is None else each.log_p_given_others for each in verdicts]
    return logs.index(min(logs)) if logs.count(min(logs)) == 1 else None


def wrong_fusion_table(examples: Sequence[LabelledRecord], predictor_of: PredictorOf) -> str:
    """Each loop of each protein is flipped in turn. The last column is of runs with none flipped."""
    rows = []
    for name, types, weight in (
        ("Helical, hard", HELICAL, 1),
        ("Helical, `@0.9`", HELICAL, 0.9),
        ("Barrels, hard", ("BETA",), 1),
    ):
        counts: Counter[str] = Counter()
        for example in examples:
            fusions = tuple(each._replace(weight=weight) for each in true_fusions(example))
            if example.type not in types or len(fusions) < FEWEST_LOOPS:
                continue
            trials = [fusions, *(_flipped(fusions, [k]) for k in range(len(fusions)))]
            right, *with_one_wrong = _predict(predictor_of(example), example.record, trials)
            counts.update(
                proteins=1, flips=len(fusions), alarms=sum(each.conflicts for each in right.verdicts)
            )
            for k, found in enumerate(with_one_wrong):
                counts.update(worst=_worst(found.verdicts) == k, conflicts=found.verdicts[k].conflicts)
        if flips := counts["flips"]:
            shares = (f"{counts[key] / flips:.1%}" for key in ("worst", "conflicts", "alarms"))
            rows.append([name, counts["proteins"], f"{flips:,}", *shares])
    return table(
        ("", "Proteins", "Fusions", "Wrong one ranks worst", "It `conflicts`", "A true one `conflicts`"), rows
    )


def hard_or_soft_table(examples: Sequence[LabelledRecord], predictor_of: PredictorOf) -> str:
    """The share of helical proteins that are correct. One without a prediction is not."""
    helical = [example for example in examples if example.type in HELICAL]
    correct: Counter[tuple[str, bool]] = Counter()
    for example in helical:
        rng, fusions = random.Random(example.record.id), true_fusions(example)
        draws = [
            _flipped(fusions, [k for k in range(len(fusions)) if rng.random() < ERROR_RATE])
            for _ in range(DRAWS)
        ]
        for name, (first, *with_errors) in _by_policy(
            predictor_of(example), example.record, [fusions, *draws]
        ):
            correct[name, False] += DRAWS * _is_right(example, first)
            correct[name, True] += sum(_is_right(example, found) for found in with_errors)
    rows = [
        [name, *(f"{correct[name, errors] / (DRAWS * len(helical)):.1%}" for errors in (False, True))]
        for name in dict.fromkeys(name for name, _ in correct)
    ]
    return table((f"Correct, of {len(helical)}", "All fusions true", f"{ERROR_RATE:.0%} wrong"), rows)


def _by_policy(
    predictor: Predictor, record: Record, trials: list[Fusions]
) -> Iterator[tuple[str, list[Prediction]]]:
    yield "No constraint", _predict(predictor, record, [()] * len(trials))
    hard = _predict(predictor, record, trials)
    yield "Hard", hard
    yield "Hard, less the worst conflict", _predict(predictor, record, list(map(_less_the_worst, hard)))
    for weight in WEIGHTS:
        soft = [tuple(each._replace(weight=weight) for each in fusions) for fusions in trials]
        yield f"`@{weight}`", _predict(predictor, record, soft)


def _less_the_worst(found: Prediction) -> Fusions:
    worst = _worst(found.verdicts)
    return tuple(
        each for k, each in enumerate(found.constraints) if k != worst or not found.verdicts[k].conflicts
    )


def _is_right(example: LabelledRecord, found: Prediction) -> bool:
    return bool(
        found.labels and is_correct(example.labels, in_standard_letters(found.labels, found.label_set))
    )


def hundred_constraints(predictor: Predictor, record: Record) -> Callable[[], Prediction]:
    """A call to time: the verdicts on 100 soft constraints along a protein, of which every tenth is wrong."""
    labels = predictor.predict([record])[0].labels or ""
    positions = [1 + k * len(labels) // 100 for k in range(100)]
    constraints = (
        Constraint(at, at, "not-" * (k % 10 == 9) + labels[at - 1], 0.9) for k, at in enumerate(positions)
    )
    conditions = [Conditions(tuple(constraints))]
    return lambda: predictor.predict([record], conditions)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="the reference data")
    parser.add_argument("-m", "--model", default=DEFAULT_MODEL)
    parser.add_argument("--families", action="append", default=[], metavar="LIBRARY")
    parser.add_argument("--fold", action="append", type=int, metavar="N", help="only these; may be repeated")
    arguments = parser.parse_args()
    if not (path := arguments.data / LABELLED).is_file():
        parser.error(f"{arguments.data} has no {LABELLED}")
    examples = [each for each in read_labelled(path) if not arguments.fold or each.fold in arguments.fold]
    predictor = Predictor(load_model(arguments.model), families=FamilyOptions(arguments.families))
    for block in run(examples, lambda _: predictor):
        print(block, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
