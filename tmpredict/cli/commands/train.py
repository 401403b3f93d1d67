"""`tmpredict train`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from tmpredict.cli.labelled_input import read_examples
from tmpredict.cli.options import FILE, check_stdin_once, complete_model
from tmpredict.cli.training_options import Fitting, training_options
from tmpredict.errors import FileError, UsageError
from tmpredict.files.output import regular_file
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.loading import load_model, model_path
from tmpredict.model.model import Model
from tmpredict.model.saving import write_model
from tmpredict.training.destinations import check_writable


@click.command()
@click.argument("grammar", shell_complete=complete_model)
@click.argument("data", nargs=-1, required=True, type=FILE, metavar="DATA...")
@click.option(
    "-o",
    "--output",
    required=True,
    type=FILE,
    metavar="MODEL",
    help="The trained model: YAML, or NAME.json.",
)
@click.option("--name", help="The trained model's name.  [default: the grammar's, or the output's stem]")
@click.option("--unlabelled", is_flag=True, help="Ignore the labels of DATA, if it has any.")
@training_options
@click.option(
    "--teacher",
    metavar="MODEL",
    shell_complete=complete_model,
    help="A network: learn from this trained one.",
)
@click.option(
    "--proteome",
    "proteomes",
    multiple=True,
    type=FILE,
    metavar="FILE",
    help="With --teacher: unlabelled proteins to learn on too. May be repeated.",
)
@click.option(
    "--checkpoint", type=FILE, metavar="FILE", help="Where progress is kept.  [default: MODEL.checkpoint]"
)
def command(
    grammar: str,
    data: Sequence[str],
    output: str,
    name: str | None,
    unlabelled: bool,
    profiles: str | None,
    teacher: str | None,
    proteomes: Sequence[str],
    checkpoint: str | None,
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
      tmpredict train small.yaml known.3line --teacher large.yaml --proteome ecoli.fasta -o mine.yaml
    """
    fitting = Fitting(use_labels=not unlabelled, **chosen)
    if name is not None and not name.isprintable():
        raise UsageError("--name must be one line of text, without tabs")
    model, output_file = load_model(grammar), regular_file(output)
    if output_file and model.name == model_path(grammar).stem:
        name = name or output_file.stem  # its results must not pass for those of the grammar
    model = model.with_keys(name=name or model.name)
    inputs = [*_files_of(model, grammar), *data, *proteomes, *filter(None, [profiles])]
    teacher_model = None
    if teacher is not None:
        if model.spec.emission.type != "network":
            raise UsageError(f"--teacher is for networks, and {grammar} is not one")
        teacher_model = load_model(teacher)
        if not isinstance(teacher_model.emissions, NetworkEmissions):
            raise UsageError(f"--teacher needs a trained network, and {teacher} is not one")
        inputs += _files_of(teacher_model, teacher)
    elif proteomes:
        raise UsageError("--proteome needs --teacher")
    check_stdin_once(inputs)
    progress_file = Path(checkpoint) if checkpoint else output_file and Path(f"{output_file}.checkpoint")
    check_writable(model, output, inputs, progress_file)

    examples = read_examples(model, data, profiles, unlabelled)
    fitting.warn_of_idle_options(model, examples)
    others = [each.record for each in read_examples(model, proteomes, None, True)] if proteomes else []
    if proteomes and not others:
        raise FileError(", ".join(proteomes), "there are no proteins for --proteome")
    model = fitting.fit(model, examples, progress_file, teacher_model, others)
    write_model(model, output, inputs)
    if progress_file:
        progress_file.unlink(missing_ok=True)


def _files_of(model: Model, name: str) -> list[str]:
    path, weights = model_path(name), model.spec.emission.weights
    return [str(path), str(path.with_name(weights))] if weights else [str(path)]
