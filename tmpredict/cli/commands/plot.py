"""`tmpredict plot`."""

import gc
import os
import sys
from collections.abc import Iterator, Sequence
from itertools import chain

import click

from tmpredict.cli.options import (
    FILE,
    constraint_options,
    decoder_options,
    id_option,
    input_options,
    output_option,
    topology_option,
)
from tmpredict.cli.session import Session
from tmpredict.cli.session_options import SessionOptions, pass_session_options
from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import Constraint
from tmpredict.errors import TmpredictError, UsageError, require_extra
from tmpredict.files.output import make_folder, open_output, safe_file_name
from tmpredict.io.readers.written_topology import WrittenTopology, parse_topology
from tmpredict.plots.subject import Subject, parse_marks, subjects, with_marks, with_topology
from tmpredict.prediction import Prediction

_FORMATS = ("svg", "png", "pdf")


@click.command()
@input_options
@id_option
@topology_option
@output_option
@click.option("--out-dir", type=FILE, metavar="DIR", help="Write one file a protein here.")
@click.option(
    "-f",
    "--format",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="[default: as the name after -o says, or svg]",
)
@click.option(
    "--kind",
    type=click.Choice(["both", "posteriors", "cartoon", "snake"]),
    default="both",
    show_default=True,
    help="The plot of posteriors, the cartoon of the chain, or both; or the snake plot of every residue.",
)
@click.option(
    "--mark",
    "marks",
    multiple=True,
    metavar="RANGES[=NAME]",
    help="Point out residues, as in 135,200-210 or 52=glycan. May be repeated.",
)
@click.option(
    "--dpi",
    type=click.IntRange(30, 1200),
    default=300,
    show_default=True,
    metavar="N",
    help="Resolution of a PNG.",
)
@constraint_options
@decoder_options
@pass_session_options
def command(
    options: SessionOptions,
    topology: str | None,
    output: str | None,
    out_dir: str | None,
    format: str | None,
    kind: str,
    marks: Sequence[str],
    dpi: int,
) -> None:
    """Draw figures as SVG, PNG or PDF.

    A figure has the posterior probabilities along the chain, and a cartoon of the chain in the membrane.
    With constraints, the free prediction is drawn above the constrained one; with --topology, the
    prediction above the given one. Several proteins need --out-dir, or a PDF, which gets a page for each.

    \b
    Examples:
      tmpredict plot protein.fasta -o protein.svg
      tmpredict plot protein.fasta --cterm in -o fusion.pdf
      tmpredict plot proteome.fasta.gz --id P02920 --kind snake --mark 126,144,269 -o lacy.png
      tmpredict plot protein.fasta --topology i12-34o50-70i --kind cartoon -o paper.svg
      tmpredict plot family.fasta --out-dir figures -f png
    """
    format = _format_for(format, output, out_dir)
    marked = [each for text in marks for each in parse_marks(text)]
    require_extra("plot", "matplotlib", "tmpredict plot")
    from tmpredict.plots.figure import draw_figure, pdf_pages, save_figure

    with Session(options) as session:
        if kind in ("cartoon", "snake") and not session.model.labels.has_membrane:
            raise UsageError(f"the model {session.model.name} has no membrane label, so there is no {kind}")
        session.predictor.finds_features = True
        given = None if topology is None else parse_topology(topology, session.model.labels)
        drawable = _drawable(session, given, marked)
        if out_dir is not None:
            make_folder(out_dir)
            names = _FileNames()
            for subject in drawable:
                path = os.path.join(out_dir, f"{names.new(subject.prediction.id)}.{format}")
                with open_output(path, session.inputs) as stream:
                    save_figure(draw_figure(subject, kind), stream, format, dpi)
            return
        with open_output(output, session.inputs) as stream:
            first = next(drawable, None)
            if first is None:
                causes = [*session.runner.input_warnings(), *session.runner.failure_summary()]
                raise TmpredictError("\n  ".join(["there is nothing to draw", *causes]))
            if format == "pdf":
                with pdf_pages(stream) as add_page:
                    for subject in chain([first], drawable):
                        add_page(draw_figure(subject, kind))
            elif next(drawable, None):
                raise UsageError(f"one {format.upper()} holds one protein: give --id, --out-dir or a PDF")
            else:
                save_figure(draw_figure(first, kind), stream, format, dpi)


def _format_for(chosen: str | None, output: str | None, out_dir: str | None) -> str:
    if output is not None and out_dir is not None:
        raise UsageError("give -o or --out-dir, not both")
    if output is None or output == "-":
        if out_dir is None and sys.stdout.isatty():
            raise UsageError("give -o FILE or --out-dir DIR; `decode --show` draws in the terminal")
        return chosen or "svg"
    suffix = os.path.splitext(output)[1][1:].lower()
    if suffix not in _FORMATS:
        if chosen is None:
            raise UsageError(f"{output}: the name must end in .svg, .png or .pdf, unless -f gives the format")
        return chosen
    if chosen not in (None, suffix):
        raise UsageError(f"-f {chosen} does not agree with the name {output}")
    return suffix


def _drawable(
    session: Session,
    given: WrittenTopology | None,
    marks: Sequence[tuple[Constraint, str]],
) -> Iterator[Subject]:
    """The proteins that were asked for and have a prediction. The session's summary names the others."""

    def finish(predictions: list[Prediction], conditions: list[Conditions]) -> list[Subject]:
        found = [with_marks(each, marks) for each in subjects(session.predictor, predictions, conditions)]
        return [with_topology(session.predictor, subject, given) for subject in found] if given else found

    for batch in session.map(finish):
        for subject in batch:
            if subject.prediction.status == "ok":
                yield subject
                gc.collect(1)  # its figure holds megabytes of pixels in a reference cycle


class _FileNames:
    """Safe names that differ even on a file system that ignores letter case."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def new(self, record_id: str) -> str:
        stem = safe_file_name(record_id)
        count = self._uses[stem.lower()] = self._uses.get(stem.lower(), 0) + 1
        return stem if count == 1 else f"{stem}~{count}"  # no safe name has a ~
