"""What the recipes of the hidden Markov models share."""

import argparse
import hashlib
import random
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

import tmpredict
from scripts.recipes.datasets import BUILD, FOLDS, ROOT, SETS, TEST_SET, Datasets, records_of
from tmpredict.evaluation.comparison import compare
from tmpredict.evaluation.labellings import labels_of
from tmpredict.evaluation.rendering import as_tables
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.records import AMINO_ACIDS, LabelledRecord

GRAMMARS = Path(__file__).parent
MODELS = BUILD / "models"


def data_parser(description: str | None) -> argparse.ArgumentParser:
    def data_folder(text: str) -> Path:
        if not Path(text, SETS[TEST_SET]).is_file():
            raise argparse.ArgumentTypeError(f"{text} has no {SETS[TEST_SET]}")
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=data_folder, required=True, metavar="DIR", help="the reference data")
    return parser


def load_datasets(description: str | None) -> Datasets:
    return Datasets(data_parser(description).parse_args().data)


def trained(grammar: Path, examples: Iterable[LabelledRecord], options: str, *more: str | Path) -> Path:
    """The model that `tmpredict train` makes with these options. It is kept for the next call."""
    data = "".join(
        f">{each.record.id} | {each.type}\n{each.record.sequence}\n{each.labels}\n" for each in examples
    )
    arguments = [*options.split(), *map(str, more)]
    model = cache_path(grammar.read_text(), data, arguments)
    if not model.exists():
        command = [sys.executable, "-m", "tmpredict", "train", str(grammar), "-", "-o", str(model)]
        subprocess.run([*command, "--quiet", "--threads", "1", *arguments], input=data.encode(), check=True)
    return model


def amended(model: Path, keys: dict[str, Any]) -> Path:
    """A copy of a model file, under build/, with these keys replaced."""
    text = yaml.safe_dump(yaml.safe_load(model.read_text()) | keys, sort_keys=False)
    copy = cache_path(text)
    copy.write_text(text)
    return copy


def cache_path(*inputs: object) -> Path:
    MODELS.mkdir(parents=True, exist_ok=True)
    return MODELS / f"{hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}.yaml"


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


def predicted_labels(
    model: Path, examples: Iterable[LabelledRecord], decoder: str | None = None
) -> list[str]:
    return labels_of(tmpredict.predict(records_of(examples), model, decoder))


def peer(folder: Path, name: str, examples: Iterable[LabelledRecord]) -> list[str]:
    """What another predictor made of these test proteins."""
    theirs = read_labelled(folder / f"peer_predictions/{name}.{TEST_SET}.3line.gz")
    labels = {each.record.id: each.labels for each in theirs}
    return [labels[example.record.id] for example in examples]


def tmhmm(examples: Iterable[LabelledRecord]) -> list[str]:
    """What pyTMHMM makes of these proteins. It knows no other letters than the 20."""
    from pyTMHMM import api

    _, model = api.parse(api.DEFAULT_MODEL)
    sequences = (re.sub(f"[^{AMINO_ACIDS}]", "A", each.record.sequence) for each in examples)
    return [api.predict(sequence, model, compute_posterior=False).upper() for sequence in sequences]


def out_of_fold(
    examples: Sequence[LabelledRecord], predict: Callable[[int, list[LabelledRecord]], Iterable[str]]
) -> list[str]:
    """The labels that `predict` gives each example, when called with a fold and that fold's examples."""
    by_fold = {fold: iter(predict(fold, [each for each in examples if each.fold == fold])) for fold in FOLDS}
    return [next(by_fold[example.fold or 0]) for example in examples]


def report(name: str, examples: Sequence[LabelledRecord], labellings: Sequence[str]) -> None:
    print(as_tables(compare([example.labels for example in examples], {name: labellings})))
