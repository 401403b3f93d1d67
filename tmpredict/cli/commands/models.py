"""`tmpredict models`."""

import json
from collections.abc import Iterable, Sequence

import click
import msgspec

from tmpredict.cli.messages import tell
from tmpredict.cli.options import complete_model, output_option
from tmpredict.errors import TmpredictError, UsageError
from tmpredict.files.output import open_output
from tmpredict.io.writers.base import aligned, cell
from tmpredict.model.description import doubts, edge_rows, facts, is_untrained
from tmpredict.model.format.schema import ModelSpec
from tmpredict.model.loading import DEFAULT_MODEL, load_model, model_path, shipped_folder, shipped_models
from tmpredict.model.saving import document_text, write_model

_model_argument = click.argument("model", shell_complete=complete_model)


@click.group(invoke_without_command=True)
@click.pass_context
def command(ctx: click.Context) -> None:
    """List, show, validate and convert models.

    MODEL is a shipped name, or a file in YAML, JSON or TMHMM's format.

    \b
    Examples:
      tmpredict models
      tmpredict models show helical
      tmpredict models validate mine.yaml
      tmpredict models convert TMHMM2.0.model -o tmhmm.yaml
    """
    if ctx.invoked_subcommand is None:
        ctx.invoke(list_models)


@command.command("list")
def list_models() -> None:
    """List the shipped models.

    \b
    Examples:
      tmpredict models list
    """
    rows = [("name", "states", "labels", "emissions", "description")]
    for model in map(load_model, shipped_models()):
        description = " ".join(model.description.split()) + " (default)" * (model.name == DEFAULT_MODEL)
        states, emissions = str(model.graph.n_states), model.spec.emission.type
        rows.append((model.name, states, model.labels.symbols, emissions, description))
    _print(aligned(rows).splitlines())


@command.command()
@_model_argument
@click.option("--card", is_flag=True, help="Print a shipped model's card: data, method, accuracy and limits.")
@click.option("--edges", is_flag=True, help="Print every transition, with chains unrolled, as a table.")
def show(model: str, card: bool, edges: bool) -> None:
    """Describe a model.

    \b
    Examples:
      tmpredict models show helical --card
      tmpredict models show mine.yaml --edges
    """
    loaded = load_model(model)
    if card and edges:
        raise UsageError("give --card or --edges, not both")
    if card:
        if model not in shipped_models():
            raise UsageError(f"only shipped models have a card: {', '.join(shipped_models())}")
        _print((shipped_folder() / f"{model}.md").read_text("utf-8").splitlines())
    elif edges:
        _print("\t".join(map(cell, row)) for row in edge_rows(loaded))
    else:
        _print(aligned([*facts(loaded), ("file", str(model_path(model)))]).splitlines())
        if loaded.spec.training:
            _print(map(cell, document_text({"training": loaded.spec.training}).splitlines()))


@command.command()
@click.argument("models", nargs=-1, required=True, metavar="MODEL...", shell_complete=complete_model)
@click.pass_context
def validate(ctx: click.Context, models: Sequence[str]) -> None:
    """Check model files. The exit status is 1 if any is not valid.

    \b
    Examples:
      tmpredict models validate mine.yaml other.json
    """
    status = 0
    for name in models:
        try:
            model = load_model(name)
        except TmpredictError as error:
            tell("error", str(error))
            status = 1
            continue
        for doubt in doubts(model):
            tell("warning", f"{name}: {doubt}")
        remark = "; it leaves numbers to training" * is_untrained(model)
        _print([f"{cell(name)}: valid, {model.graph.n_states:,} states{remark}"])
    ctx.exit(status)


@command.command()
@_model_argument
@output_option
@click.option("--to", type=click.Choice(["yaml", "json"]), help="[default: json for -o NAME.json, else yaml]")
def convert(model: str, output: str | None, to: str | None) -> None:
    """Write a model as YAML or JSON. It gives the same results as before.

    \b
    Examples:
      tmpredict models convert TMHMM2.0.model -o tmhmm.yaml
      tmpredict models convert helical --to json
    """
    write_model(load_model(model), output, [], to)


@command.command()
@output_option
def schema(output: str | None) -> None:
    """Print the JSON Schema of model files, for an editor.

    \b
    Examples:
      tmpredict models schema -o tmpredict.schema.json
    """
    described = {"$schema": "https://json-schema.org/draft/2020-12/schema", **msgspec.json.schema(ModelSpec)}
    with open_output(output) as stream:
        stream.write(json.dumps(described, indent=1).encode() + b"\n")


def _print(lines: Iterable[str]) -> None:
    with open_output(None) as stream:
        stream.write("".join(f"{line}\n" for line in lines).encode(errors="replace"))
