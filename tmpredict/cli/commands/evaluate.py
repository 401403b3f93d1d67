"""`tmpredict evaluate`."""

import string
from collections.abc import Sequence
from typing import Any

import click

from tmpredict.cli.evaluation_options import decoders_option, report_options
from tmpredict.cli.labelled_input import (
    map_option,
    parse_renames,
    profiles_option,
    read_examples,
    with_renames,
)
from tmpredict.cli.messages import tell, warn
from tmpredict.cli.options import (
    FILE,
    check_stdin_once,
    complete_model,
    family_options,
    seed_option,
    threads_option,
)
from tmpredict.errors import UsageError
from tmpredict.evaluation.labellings import matched
from tmpredict.evaluation.truth import decoded, refuse_foreign_letters, truth_of, with_known_labels
from tmpredict.families.options import FamilyOptions
from tmpredict.files.output import open_output
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.readers.notes import Tally
from tmpredict.io.readers.sequences import ReadOptions
from tmpredict.io.writers.base import cell
from tmpredict.model.loading import DEFAULT_MODEL, load_model, model_path, untrained_warning
from tmpredict.model.model import Model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.pipeline.streaming import default_threads
from tmpredict.records import AMINO_ACIDS, LabelledRecord


@click.command()
@click.argument("truth", type=FILE)
@click.option(
    "-p",
    "--predictions",
    "files",
    multiple=True,
    type=FILE,
    metavar="FILE",
    help="Any predictor's results, in 3line format. May be repeated.",
)
@click.option(
    "-m",
    "--model",
    "names",
    multiple=True,
    metavar="MODEL",
    shell_complete=complete_model,
    help=f"A model to run. May be repeated.  [default: {DEFAULT_MODEL}, if there are no --predictions]",
)
@decoders_option
@family_options
@profiles_option
@map_option
@report_options
@seed_option
@threads_option
def command(
    truth: str,
    files: Sequence[str],
    names: Sequence[str],
    decoders: Sequence[str],
    libraries: Sequence[str],
    no_families: bool,
    search: str,
    profiles: str | None,
    renames: Sequence[str],
    output: str | None,
    threads: int | None,
    **reporting: Any,
) -> None:
    """Measure predictions against known topologies.

    TRUTH is in 3line format, with U for an unknown label. Each file, and each model with each decoder, gets
    a column; every two columns get McNemar's test. The shipped models have seen most public sets, so their
    figures on those are too high: see `tmpredict crossvalidate`.

    \b
    Examples:
      tmpredict evaluate known.3line -m helical -d viterbi -d oapd
      tmpredict evaluate known.3line --predictions theirs.3line -m helical
      tmpredict constrain known.3line --cterm in -f 3line | tmpredict evaluate known.3line -p - -f json
    """
    if files and not names and (decoders or profiles or libraries):
        raise UsageError("--decoder, --families and --profiles are for a model: give one with -m")
    check_stdin_once([truth, *files])
    renamed = parse_renames(renames)
    models = {name: load_model(name) for name in names or ([] if files else [DEFAULT_MODEL])}
    for warning in filter(None, map(untrained_warning, models, models.values())):
        tell("warning", warning)
    predictors = {
        f"{name} {decoder}": Predictor(model, decoder, families=FamilyOptions(libraries, no_families, search))
        for name, model in models.items()
        for decoder in decoders or [model.default_decoder]
    }
    model = _most_demanding(list(models.values()))
    # With no model to tell the alphabet, digits may be residues, as they are for a casino.
    alphabet = model.alphabet if model else AMINO_ACIDS + string.digits
    options = ReadOptions(alphabet, labels=model.labels.symbols if model else "")
    inputs = [truth, *files, *(str(model_path(name)) for name in models), *filter(None, [profiles])]
    with open_output(output, inputs) as stream:
        examples = read_examples(model, [truth], profiles) if model else read_labelled(truth, options)
        examples = with_known_labels(with_renames(examples, renamed), truth, warn)
        known = truth_of(examples, truth, model, warn)
        columns: dict[str, list[str | None]] = {}
        for path in dict.fromkeys(files):
            theirs = with_renames(read_labelled(path, options), renamed)
            columns[cell(path)] = labellings = matched(examples, theirs, path)
            if known.membrane:
                refuse_foreign_letters(examples, labellings, path)
            _warn_of_missing(examples, labellings, path)
        for name, predictor in predictors.items():
            columns[cell(name)] = [*decoded(predictor, examples, threads or default_threads(), warn)]
        stream.write(known.report(columns, **reporting))


def _most_demanding(models: list[Model]) -> Model | None:
    """The model that the truth is read for: what serves it serves the others."""
    if len({(frozenset(model.alphabet), model.labels.has_membrane) for model in models}) > 1:
        raise UsageError("the models differ in alphabet, or only some predict membranes: evaluate them apart")
    return max(
        models,
        key=lambda model: (model.emissions.needs != "sequence", model.spec.emission.type != "table"),
        default=None,
    )


def _warn_of_missing(examples: Sequence[LabelledRecord], labellings: Sequence[str | None], path: str) -> None:
    missing = Tally()
    for example, labelling in zip(examples, labellings, strict=True):
        if labelling is None:
            missing.add(example.record.id)
    if missing.count:
        tell(
            "warning",
            f"{path} has no prediction for {missing.describe('protein')}; its figures leave them out",
        )
