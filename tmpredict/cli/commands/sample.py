"""`tmpredict sample`."""

from collections.abc import Iterator

import click
from click.core import ParameterSource

from tmpredict import limits
from tmpredict.alternatives.writers import SampleWriter
from tmpredict.cli.options import constraint_options, input_options, output_option, seed_option
from tmpredict.cli.questions import open_session, write_answers
from tmpredict.cli.session_options import SessionOptions, pass_session_options
from tmpredict.errors import UsageError
from tmpredict.files.output import open_output
from tmpredict.io.writers.labelled import labelled_entry, labelled_table
from tmpredict.model.loading import load_model, model_path
from tmpredict.model.model import Model
from tmpredict.model.sampling import DEFAULT_LENGTH, sample


@click.command()
@click.option("--posterior", is_flag=True, help="Draw labellings of the sequences in FILE.")
@click.option(
    "-n", "--count", type=click.IntRange(min=0), default=1, show_default=True, metavar="N", help="How many."
)
@click.option(
    "-l",
    "--length",
    type=click.IntRange(1, limits.RECORD_LENGTH),
    metavar="N",
    help=f"Their length.  [default: drawn, if the model has end probabilities; else {DEFAULT_LENGTH}]",
)
@click.option(
    "-f",
    "--format",
    "format_name",
    type=click.Choice(["3line", "fasta", "table"]),
    help="[default: 3line; table for a Gaussian model]",
)
@seed_option
@output_option
@input_options
@constraint_options
@pass_session_options
def command(
    options: SessionOptions,
    posterior: bool,
    count: int,
    length: int | None,
    format_name: str | None,
    output: str | None,
) -> None:
    """Draw labelled sequences from a model, or labellings of yours.

    Without --posterior, a generative model makes up sequences. With it, any model draws labellings of
    each sequence in FILE, in proportion to their probability given the sequence and the constraints.

    \b
    Examples:
      tmpredict sample -m casino-lf -n 50 --length 300 -o throws.3line
      tmpredict sample -m helical -n 10 --seed 7 -f fasta
      tmpredict sample --posterior protein.fasta -n 100 --cterm in
    """
    if posterior:
        if length or format_name not in (None, "3line"):
            raise UsageError("--posterior labels the given sequences, in 3line: leave out --length and -f")
        if not 1 <= count <= limits.SAMPLES:
            raise UsageError(f"with --posterior, -n must be from 1 to {limits.SAMPLES:,}")
        with open_session(options) as session:
            write_answers(session, SampleWriter(session.predictor, session.runner.conditions, count), output)
        return
    context = click.get_current_context()
    reading = context.params.keys() - {"count", "length", "format_name", "seed", "output", "model"}
    if any(context.get_parameter_source(name) != ParameterSource.DEFAULT for name in reading):
        raise UsageError("input files, their options and constraints need --posterior; name a model with -m")
    texts = _generated(load_model(options.model), count, length, format_name, options.decoding.seed)
    with open_output(output, [model_path(options.model)]) as stream:
        for text in texts:
            stream.write(text.encode())


def _generated(
    model: Model, count: int, length: int | None, format_name: str | None, seed: int
) -> Iterator[str]:
    examples = sample(model, count, length, seed)
    has_numbers = model.emissions.needs == "measurements"
    if has_numbers and format_name == "fasta":
        raise UsageError(f"{model.name} draws numbers, which FASTA cannot hold: use -f table")
    if format_name == "table" or (has_numbers and format_name is None):
        return labelled_table(examples, model.spec.emission.columns or ["residue"])
    return (labelled_entry(example, with_labels=format_name != "fasta") for example in examples)
