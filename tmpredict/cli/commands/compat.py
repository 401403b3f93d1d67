"""`tmpredict compat`."""

import gc
import os
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import click

from tmpredict.cli.messages import tell
from tmpredict.cli.session import Session
from tmpredict.cli.session_options import SessionOptions
from tmpredict.compat import MODEL_VARIABLE, decodeanhmm, phobius, tmhmm
from tmpredict.compat.arguments import Request
from tmpredict.compat.plot_folder import PlotFolder
from tmpredict.compat.sequences import read_letters
from tmpredict.constraints.conditions import Conditions
from tmpredict.errors import TmpredictError, require_extra
from tmpredict.files.output import open_output
from tmpredict.io.readers.notes import Tally
from tmpredict.io.writers import Writer, get_writer
from tmpredict.model.labels import LabelSet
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
    """Take the command line of TMHMM 2.0 or of tmhmm.py, and write its layouts."""
    request = tmhmm.parse(ctx.args)
    if request.answer:
        click.echo(request.answer)
    elif request.format == tmhmm.PYTHON_FORMAT:
        _write_protein_files(request)
    else:
        _predict(request)


@command.command("decodeanhmm", cls=ForeignCommand)
@click.pass_context
def run_decodeanhmm(ctx: click.Context) -> None:
    """Take the command line of TMHMM's inner program, and write its layout."""
    request = decodeanhmm.parse(ctx.args)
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
    """Write launchers named tmhmm, phobius.pl and decodeanhmm into DIR.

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


def _open_session(request: Request) -> Session:
    model = os.environ.get(MODEL_VARIABLE) or DEFAULT_MODEL
    # One thread, like the originals: pipelines start a process for each core.
    session = Session(SessionOptions(request.files, model, threads=1))
    if request.model_file and os.path.realpath(request.model_file) != os.path.realpath(model_path(model)):
        tell(
            "note", f"{request.model_file} is not read: the model is {model}. {MODEL_VARIABLE} names another"
        )
    return session


def _batches(session: Session) -> Iterator[list[Prediction]]:
    empty = Tally()
    records = read_letters(session.files, session.read_options, session.runner.notes, empty)
    yield from session.map(lambda batch, _: batch, records, progress=False)
    if empty.count:
        session.warnings.append(f"no letters in {empty.describe('record')}; left out")


def _predict(request: Request) -> int:
    """Returns how many proteins got a prediction."""
    if request.png:
        require_extra("plot", "matplotlib", "-png")
    plots = request.plot_parent and PlotFolder(request.plot_parent)
    n_predicted = 0
    with _open_session(request) as session, open_output(None, session.inputs) as stream:
        writer = _writer(request.format, session.model.labels)
        if request.format.startswith("phobius") and not session.model.labels.with_role("signal"):
            tell("warning", f"the model {session.model.name} knows no signal peptides, so none is reported")
        header = writer.header()
        for predictions in _batches(session):
            stream.write(header + writer.render(predictions))
            header = b""
            predicted = [prediction for prediction in predictions if prediction.status == "ok"]
            if request.png and predicted and not n_predicted:
                _draw(session, predicted[0], request.png, "png")
            if plots:
                plots.add(predicted)
            n_predicted += len(predicted)
    return n_predicted


def _writer(name: str, labels: LabelSet) -> Writer:
    return decodeanhmm.SegmentListWriter(labels) if name == decodeanhmm.FORMAT else get_writer(name, labels)


def _write_protein_files(request: Request) -> None:
    from tmpredict.compat.tmhmm_py import ProteinFiles

    if request.pdfs:
        require_extra("plot", "matplotlib", "-p")
    with _open_session(request) as session:
        files = ProteinFiles(session.model.labels, session.inputs)
        for prediction in chain.from_iterable(_batches(session)):
            if prediction.status == "ok":
                stem = files.add(prediction)
                if request.pdfs:
                    _draw(session, prediction, f"{stem}.pdf", "pdf")
                    gc.collect(1)  # a figure holds its memory in a reference cycle


def _draw(session: Session, prediction: Prediction, path: str, format: str) -> None:
    from tmpredict.plots.figure import draw_figure, save_figure
    from tmpredict.plots.subject import subjects

    [subject] = subjects(session.predictor, [prediction], [Conditions()])
    with open_output(path, session.inputs) as stream:
        save_figure(draw_figure(subject, "posteriors"), stream, format)
