"""What the recipes of the hidden Markov models share."""

import argparse
import hashlib
import random
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import tmpredict
from scripts.recipes.datasets import BUILD, FOLDS, ROOT, Datasets, records_of
from tmpredict.evaluation.comparison import compare
from tmpredict.evaluation.labellings import labels_of
from tmpredict.evaluation.rendering import as_tables
from tmpredict.records import LabelledRecord

GRAMMARS = Path(__file__).parent


def load_datasets(description: str | None) -> Datasets:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="the reference data")
    return Datasets(parser.parse_args().data)


def trained(grammar: Path, examples: Iterable[LabelledRecord], options: str, *more: str | Path) -> Path:
    """The model that `tmpredict train` makes with these options. It is kept under build/ for the next call."""
    data = "".join(
        f">{each.record.id} | {each.type}\n{each.record.sequence}\n{each.labels}\n" for each in examples
    )
    arguments = [*options.split(), *map(str, more)]
    digest = hashlib.sha256(repr((grammar.read_text(), data, arguments)).encode()).hexdigest()[:16]
    model = BUILD / "models" / f"{digest}.yaml"
    if not model.exists():
        model.parent.mkdir(parents=True, exist_ok=True)
        command = [sys.executable, "-m", "tmpredict", "train", str(grammar), "-", "-o", str(model)]
        subprocess.run([*command, "--quiet", "--threads", "1", *arguments], input=data.encode(), check=True)
    return model


def ship(model: Path, name: str) -> None:
    shutil.copyfile(model, ROOT / "models" / f"{name}.yaml")


def of_type(
    examples: Iterable[LabelledRecord], kind: str, at_most: int | None = None
) -> list[LabelledRecord]:
    chosen = [example for example in examples if example.type == kind]
    return chosen if at_most is None else random.Random(0).sample(chosen, min(at_most, len(chosen)))


def cut(example: LabelledRecord, start: int, stop: int) -> LabelledRecord:
    record = replace(example.record, sequence=example.record.sequence[start:stop])
    return example._replace(record=record, labels=example.labels[start:stop])


def predicted(model: Path, examples: Iterable[LabelledRecord], decoder: str | None = None) -> list[str]:
    return labels_of(tmpredict.predict(records_of(examples), model, decoder))


def out_of_fold(
    examples: Sequence[LabelledRecord], predict: Callable[[int, list[LabelledRecord]], Iterable[str]]
) -> list[str]:
    """The labels that `predict` gives each example, when called with a fold and that fold's examples."""
    by_fold = {fold: iter(predict(fold, [each for each in examples if each.fold == fold])) for fold in FOLDS}
    return [next(by_fold[example.fold or 0]) for example in examples]


def report(name: str, examples: Sequence[LabelledRecord], labellings: Sequence[str]) -> None:
    print(as_tables(compare([example.labels for example in examples], {name: labellings})))
