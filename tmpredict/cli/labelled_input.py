"""Reading labelled sets, for the commands that train and evaluate."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import click

from tmpredict.cli.messages import tell
from tmpredict.cli.options import FILE
from tmpredict.errors import UsageError
from tmpredict.io.readers.labelled import read_labelled, with_profiles
from tmpredict.io.readers.notes import InputNotes, Tally
from tmpredict.io.readers.sequences import ReadOptions, read_records
from tmpredict.model.model import Model
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord

profiles_option = click.option(
    "--profiles",
    type=FILE,
    metavar="DIR",
    help="A folder or tar archive of ID.pssm, ID.a3m and so on.",
)
map_option = click.option(
    "--map", "renames", multiple=True, metavar="S=O", help="Read one label as another. May be repeated."
)


def read_examples(
    model: Model, data: Sequence[str], profiles: str | None, unlabelled: bool = False
) -> list[LabelledRecord]:
    options = ReadOptions(model.alphabet, needs=model.emissions.needs, labels=model.labels.symbols)
    notes = InputNotes()
    if unlabelled:
        examples = [LabelledRecord(record, "") for record in read_records(data, options, notes)]
    else:
        # Baum-Welch can learn from plain sequences, if the model leaves a symbol free to say "unknown".
        symbols = model.labels.symbols
        optional = None if UNKNOWN_LABEL in symbols or model.spec.emission.type == "network" else symbols
        examples = [example for path in data for example in read_labelled(path, options, notes, optional)]
    notes.without_profile = Tally()  # the readers counted before --profiles was read
    examples = list(profiled(model, examples, profiles, notes))
    unusable = Tally()
    for record, *_ in examples:
        if not record.sequence:
            unusable.add(record.id)
    for message in notes.messages():
        tell("warning", message)
    if unusable.count:
        tell("warning", f"left out {unusable.describe('empty or too long record')}")
    return [example for example in examples if example.record.sequence]


def profiled(
    model: Model, examples: Iterable[LabelledRecord], profiles: str | None, notes: InputNotes
) -> Iterator[LabelledRecord]:
    """The examples with what --profiles holds. Those that still lack a profile they need are noted."""
    if profiles:
        kind = model.spec.emission.type
        if kind not in ("profile", "network"):
            raise UsageError(f"--profiles needs a model with profile or network emissions, not {kind} ones")
        examples = with_profiles(examples, profiles, ReadOptions(model.alphabet))
    for example in examples:
        if model.emissions.needs == "profile" and example.record.sequence and example.record.profile is None:
            notes.without_profile.add(example.record.id)
        yield example


def parse_renames(renames: Sequence[str]) -> dict[int, str]:
    for rename in renames:
        if not re.fullmatch("[!-~]=[!-~]", rename):
            raise UsageError(f"--map takes two labels, as in S=O; got {rename!r}")
    return {ord(rename[0]): rename[2] for rename in renames}


def with_renames(examples: Iterable[LabelledRecord], renamed: Mapping[int, str]) -> list[LabelledRecord]:
    return [example._replace(labels=example.labels.translate(renamed)) for example in examples]
