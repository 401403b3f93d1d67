"""`tmpredict compat`."""

import os
from pathlib import Path

import click

from tmpredict.cli.messages import tell
from tmpredict.cli.session import Session
from tmpredict.cli.session_options import SessionOptions
from tmpredict.compat import MODEL_VARIABLE, phobius, tmhmm
from tmpredict.compat.arguments import Request
from tmpredict.compat.plot_folder import PlotFolder
from tmpredict.compat.sequences import read_letters
from tmpredict.constraints.conditions import Conditions
from tmpredict.errors import TmpredictError, require_extra
from tmpredict.files.output import open_output
from tmpredict.io.readers.notes import Tally
from tmpredict.io.writers import get_writer
from tmpredict.model.loading import DEFAULT_MODEL, load_model, model_path, shipped_models
from tmpredict.prediction import Prediction


class ForeignCommand(click.Command):
    """A command that reads its own command line, from `ctx.args`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.args = args
        return args


@click.group()
def command() -> None:
    """Stand in for TMHMM or Phobius in a pipeline.

    \b
    Examples:
      tmpredict compat tmhmm --short proteins.fasta
      tmpredict compat phobius -short proteins.fasta
      tmpredict compat install ~/bin
    """


@command.command("tmhmm", cls=ForeignCommand)
@click.pass_context
def run_tmhmm(ctx: click.Context) -> None:
    """Take the command line of TMHMM 2.0, and write its layouts."""
    request = tmhmm.parse(ctx.args)
    if request.answer:
        click.echo(request.answer)
    else:
        _predict(request)


@command.command("phobius", cls=ForeignCommand)
@click.pass_context
def run_phobius(ctx: click.Context) -> None:
    """Take the command line of Phobius 1.01, and write its layouts."""
    click.echo(phobius.BANNER, err=True)
    request = phobius.parse(ctx.args)
    if request.answer:
        click.echo(request.answer)
    elif not _predict(request):
        raise TmpredictError(phobius.NO_SEQUENCE)


@command.command()
@click.argument("directory", metavar="DIR", type=click.Path(readable=False, path_type=Path))
@click.option(
    "-m",
    "--model",
    metavar="MODEL",
    help=f"The launchers' model, unless {MODEL_VARIABLE} names one.  [default: {DEFAULT_MODEL}]",
)
@click.option("--force", is_flag=True, help="Replace a file or a link that is not one of these launchers.")
def install(directory: Path, model: str | None, force: bool) -> None:
    """Write launchers named tmhmm and phobius.pl into DIR.

    \b
    Examples:
      tmpredict compat install ~/bin
      tmpredict compat install pipeline/bin --model helical
    """
    import shutil

    from tmpredict.compat.launchers import install_launchers

    if model is not None:
        get_writer("tmhmm-short", load_model(model).labels)  # fail now, and not inside a pipeline
        model = model if model in shipped_models() else str(model_path(model).absolute())
    paths = install_launchers(directory, model, force)
    click.echo("\n".join(map(str, paths)))
    for path in paths:
        found = shutil.which(path.name)
        if found is None:
            tell("note", f"{directory} is not on PATH; add it, or give your pipeline the paths above")
            break
        if not path.samefile(found):
            tell("note", f"{found} comes first on PATH, so pipelines will not find {path}")


def _predict(request: Request) -> int:
    """Returns how many proteins got a prediction."""
    if request.png:
        require_extra("plot", "matplotlib", "-png")
    plots = request.plot_parent and PlotFolder(request.plot_parent)
    model = os.environ.get(MODEL_VARIABLE) or DEFAULT_MODEL
    empty, n_predicted = Tally(), 0
    # One thread, like the originals: pipelines start a process for each core.
    with (
        Session(SessionOptions(request.files, model, threads=1)) as session,
        open_output(None, session.inputs) as stream,
    ):
        writer = get_writer(request.format, session.model.labels)
        if request.format.startswith("phobius") and not session.model.labels.with_role("signal"):
            tell("warning", f"the model {session.model.name} knows no signal peptides, so none is reported")
        header = writer.header()
        records = read_letters(session.files, session.read_options, session.runner.notes, empty)
        for predictions in session.map(lambda batch, _: batch, records, progress=False):
            stream.write(header + writer.render(predictions))
            header = b""
            predicted = [prediction for prediction in predictions if prediction.status == "ok"]
            if request.png and predicted and not n_predicted:
                _draw(session, predicted[0], request.png)
            if plots:
                plots.add(predicted)
            n_predicted += len(predicted)
    if empty.count:
        tell("warning", f"no letters in {empty.describe('record')}; left out")
    return n_predicted


def _draw(session: Session, prediction: Prediction, path: str) -> None:
    from tmpredict.plots.figure import draw_figure, save_figure
    from tmpredict.plots.subject import subjects

    [subject] = subjects(session.predictor, [prediction], [Conditions()])
    with open_output(path, session.inputs) as stream:
        save_figure(draw_figure(subject, "posteriors"), stream, "png")
