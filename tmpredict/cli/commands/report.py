"""`tmpredict report`."""

import os
import sys
from collections.abc import Sequence

import click

from tmpredict import __version__
from tmpredict.cli.options import constraint_options, decoder_options, id_option, input_options, output_option
from tmpredict.cli.session import Session
from tmpredict.cli.session_options import SessionOptions, pass_session_options
from tmpredict.errors import UsageError
from tmpredict.files.output import open_output

_NAMED_FILES = 3


@click.command()
@input_options
@id_option
@output_option
@click.option("--title", help="The heading of the page.  [default: the names of the files]")
@click.option(
    "--top",
    type=click.IntRange(0, 20),
    default=3,
    show_default=True,
    metavar="N",
    help="How many topologies to list for a protein; 0 is fastest.",
)
@constraint_options
@decoder_options
@pass_session_options
def command(options: SessionOptions, output: str | None, title: str | None, top: int) -> None:
    """Write the predictions as one web page.

    Each protein has its snake plot, posteriors, segments and most probable topologies. Several proteins
    also get counts, and a table to search and sort. The page works offline.

    \b
    Examples:
      tmpredict report proteome.fasta.gz --id P02920 -o lacy.html
      tmpredict report proteome.fasta.gz --constraints fusions.tsv --title "E. coli" -o report.html
    """
    if output is None and sys.stdout.isatty():
        raise UsageError("give a file to write, as in: -o report.html")
    from tmpredict.plots.entries import entries
    from tmpredict.plots.report import Report

    with Session(options) as session, open_output(output, session.inputs) as stream:
        predictor = session.predictor
        predictor.finds_type_probabilities = predictor.finds_features = True
        provenance = f"model {session.model.name} · decoder {predictor.decoder} · tmpredict {__version__}"
        report = Report(session.model.labels, title or _title_of(session.files), provenance)
        batches = session.map(
            lambda found, known: report.render(entries(predictor, found, known, top)), is_pure=True
        )
        for part in report.parts(batches):
            stream.write(part)


def _title_of(files: Sequence[str]) -> str:
    names = ["standard input" if file == "-" else os.path.basename(os.path.abspath(file)) for file in files]
    others = len(names) - _NAMED_FILES
    return ", ".join(names[:_NAMED_FILES]) + (f" and {others:,} more" if others > 0 else "")
