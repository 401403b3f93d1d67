"""`tmpredict train`."""

import math
import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from tmpredict.cli.messages import tell
from tmpredict.cli.models import regular_file, write_model
from tmpredict.cli.options import complete_model, threads_option
from tmpredict.errors import UsageError, require_extra, unknown_name
from tmpredict.io.labelled import read_labelled, with_profiles
from tmpredict.io.notes import InputNotes, Tally
from tmpredict.io.output import open_output
from tmpredict.io.sequences import ReadOptions, read_records
from tmpredict.model.labels import PROTEIN_TYPES
from tmpredict.model.loading import load_model, model_path
from tmpredict.model.model import Model
from tmpredict.records import LabelledRecord
from tmpredict.streaming import available_cores
from tmpredict.training.settings import METHODS, SETTINGS_OF, Progress, Settings
from tmpredict.training.targets import Impossible
from tmpredict.training.trainer import train

_FILE = click.Path(readable=False)


def _setting(flag: str, text: str, **details: Any) -> Callable[[Any], Any]:
    """The option for a field of Settings, which checks the value."""
    default = getattr(Settings, flag[2:].replace("-", "_"))
    details = details or {"metavar": "N" if isinstance(default, int) else "X"}
    return click.option(flag, default=default, show_default=True, help=text, **details)


@click.command()
@click.argument("grammar", shell_complete=complete_model)
@click.argument("data", nargs=-1, required=True, type=_FILE, metavar="DATA...")
@click.option(
    "-o",
    "--output",
    required=True,
    type=_FILE,
    metavar="MODEL",
    help="The trained model: YAML, or NAME.json.",
)
@click.option("--name", help="The trained model's name.  [default: the grammar's, or the output's stem]")
@_setting("--method", "three-step is Baum-Welch, relabelling, then cml.", type=click.Choice(METHODS))
@click.option("--unlabelled", is_flag=True, help="Ignore labels. DATA may then be FASTA or profiles.")
@click.option("--profiles", type=_FILE, metavar="DIR", help="A folder or tar archive of ID.pssm, ID.a3m...")
@click.option(
    "--map", "renames", multiple=True, metavar="S=O", help="Read one label as another. May be repeated."
)
@click.option(
    "--weight",
    "type_weights",
    multiple=True,
    metavar="TYPE=X",
    help="Weigh the records of a type; 0 leaves them out.",
)
@_setting("--free-borders", "Let each border between labels move by this many residues.")
@click.option("--skip-impossible", is_flag=True, help="Report labellings that the grammar lacks, and go on.")
@_setting("--iterations", "Baum-Welch: at most this many.")
@_setting("--tolerance", "Baum-Welch: stop below this gain per residue.")
@_setting("--pseudocount", "Baum-Welch: added to every count.")
@_setting("--relabel-borders", "three-step: how far relabelling may move a border.")
@_setting("--epochs", "cml: passes over the data.")
@_setting("--batch-size", "cml: records in one step.")
@_setting("--learning-rate", "cml: the first step size.")
@_setting("--penalty", "cml: the pull towards the starting model.")
@_setting("--seed", "Seed of the start and of the order of records.")
@click.option(
    "--checkpoint", type=_FILE, metavar="FILE", help="Where progress is kept.  [default: MODEL.checkpoint]"
)
@threads_option
@click.option("-q", "--quiet", is_flag=True, help="Do not report each step.")
def command(
    grammar: str,
    data: Sequence[str],
    output: str,
    name: str | None,
    unlabelled: bool,
    profiles: str | None,
    renames: Sequence[str],
    type_weights: Sequence[str],
    checkpoint: str | None,
    threads: int | None,
    quiet: bool,
    **chosen: Any,
) -> None:
    """Train a model on labelled sequences.

    GRAMMAR is a model file or a shipped name; its numbers, where it has any, are the start. DATA is in 3line
    format, with U for an unknown label. A run that was killed goes on when the same command is given again.

    \b
    Examples:
      tmpredict train grammar.yaml labelled.3line -o mine.yaml
      tmpredict train helical tm.3line --method three-step --free-borders 3 --skip-impossible -o mine.yaml
      tmpredict train casino-lf throws.fasta --unlabelled -o casino.yaml
    """
    settings = Settings(use_labels=not unlabelled, **chosen)
    renamed, weight_of = _parse_renames(renames), _parse_weights(type_weights)
    if unlabelled and (renames or type_weights):
        raise UsageError("--map and --weight need labelled data, so they do not go with --unlabelled")
    if name is not None and not name.isprintable():
        raise UsageError("--name must be one line of text, without tabs")
    model, output_file = load_model(grammar), regular_file(output)
    if output_file and model.name == model_path(grammar).stem:
        name = name or output_file.stem  # its results must not pass for those of the grammar
    model = model.with_keys(name=name or model.name)
    inputs = [str(model_path(grammar)), *data, *filter(None, [profiles])]
    _check_writable(output, inputs)
    progress_file = Path(checkpoint) if checkpoint else output_file and Path(f"{output_file}.checkpoint")
    if progress_file and os.path.realpath(progress_file) == os.path.realpath(output):
        raise UsageError("the checkpoint and the output must be two files")

    examples = _read(model, data, profiles, unlabelled)
    for kind in sorted(weight_of.keys() - {example.type for example in examples}, key=str):
        tell("warning", f"--weight has no effect for {kind}: no record's header gives that type")
    examples = [
        example._replace(labels=example.labels.translate(renamed))
        for example in examples
        if weight_of.get(example.type, 1)
    ]
    weights = [weight_of.get(example.type, 1.0) for example in examples]

    def report(event: Progress | Impossible | str) -> None:
        if isinstance(event, Impossible):
            tell("warning", f"left out {event}")
        elif not quiet:
            click.echo(event, err=True)

    if progress_file and progress_file.exists():
        report(f"resuming from {progress_file}")
    if model.spec.emission.type == "network":
        model = _train_network(model, examples, progress_file, report)
    else:
        _warn_of_idle_options(settings.method)
        model = train(
            model, examples, settings, weights, progress_file, report, threads or min(available_cores(), 8)
        ).model
    write_model(model, output, inputs)
    if progress_file:
        progress_file.unlink(missing_ok=True)


def _warn_of_idle_options(method: str) -> None:
    if method == "three-step":
        return
    context = click.get_current_context()
    idle = [
        "relabel_borders",
        *(name for other, names in SETTINGS_OF.items() if other != method for name in names),
    ]
    for name in idle:
        if context.get_parameter_source(name) is not click.core.ParameterSource.DEFAULT:
            tell("warning", f"--{name.replace('_', '-')} has no effect with --method {method}")


def _train_network(
    model: Model, examples: list[LabelledRecord], checkpoint: Path | None, report: Callable[[str], None]
) -> Model:
    require_extra("train", "torch", "training a network")
    from tmpredict.training.network.trainer import NetworkSettings, train_network

    context = click.get_current_context()
    return train_network(
        model,
        examples,
        NetworkSettings(epochs=context.params["epochs"], seed=context.params["seed"]),
        checkpoint,
        report,
    )


def _read(model: Model, data: Sequence[str], profiles: str | None, unlabelled: bool) -> list[LabelledRecord]:
    options, notes = ReadOptions(alphabet=model.alphabet, needs=model.emissions.needs), InputNotes()
    if unlabelled:
        examples = [LabelledRecord(record, "") for record in read_records(data, options, notes)]
    else:
        examples = [example for path in data for example in read_labelled(path, options, notes)]
    if profiles:
        if model.spec.emission.type not in ("profile", "network"):
            raise UsageError(
                f"--profiles needs a model with profile emissions; this one has a {model.spec.emission.type}"
            )
        examples = with_profiles(examples, profiles, options)
    unusable = Tally()
    notes.without_profile = Tally()
    for record, *_ in examples:
        if not record.sequence:
            unusable.add(record.id)
        elif record.profile is None and options.needs == "profile":
            notes.without_profile.add(record.id)
    for message in notes.messages():
        tell("warning", message)
    if unusable.count:
        tell("warning", f"left out {unusable.describe('empty or too long record')}")
    return [example for example in examples if example.record.sequence]


def _parse_renames(renames: Sequence[str]) -> dict[int, str]:
    for rename in renames:
        if not re.fullmatch("[!-~]=[!-~]", rename):
            raise UsageError(f"--map takes two labels, as in S=O; got {rename!r}")
    return {ord(rename[0]): rename[2] for rename in renames}


def _parse_weights(type_weights: Sequence[str]) -> dict[str | None, float]:
    weights: dict[str | None, float] = {}
    for text in type_weights:
        kind, _, number = text.upper().partition("=")
        if kind not in PROTEIN_TYPES:
            raise unknown_name("protein type", kind, PROTEIN_TYPES)
        weights[kind] = math.nan
        with suppress(ValueError):
            weights[kind] = float(number)
        if not 0 <= weights[kind] < math.inf:
            raise UsageError(f"--weight takes a type and a number from 0 up, as in GLOB=0.2; got {text!r}")
    return weights


class _ProbeError(Exception):
    """Leaves `open_output` without making the file."""


def _check_writable(output: str, inputs: Sequence[str | Path]) -> None:
    """Better now than after an hour of training."""
    if regular_file(output) or os.path.isdir(output):
        with suppress(_ProbeError), open_output(output, inputs):
            raise _ProbeError
