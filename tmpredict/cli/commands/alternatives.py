"""`tmpredict alternatives`."""

import click

from tmpredict import limits
from tmpredict.alternatives.writers import AlternativesWriter
from tmpredict.cli.options import seed_option
from tmpredict.cli.outputs import screen_for
from tmpredict.cli.questions import open_session, show_answers, show_option, table_options, write_answers
from tmpredict.cli.session_options import SessionOptions, pass_session_options
from tmpredict.decoders.problem import CONSENSUS_RULES
from tmpredict.decoders.problem import DEFAULT_DECODER_OPTIONS as DEFAULTS


@click.command()
@click.option(
    "--top",
    type=click.IntRange(1, limits.PATHS),
    default=5,
    show_default=True,
    metavar="N",
    help="The most topologies to list for a protein.",
)
@click.option(
    "--paths",
    "listed_paths",
    type=click.IntRange(1, limits.PATHS),
    metavar="K",
    help=f"How many best paths to group. If it is given, jsonl lists them.  [default: {DEFAULTS.paths}]",
)
@click.option(
    "--consensus",
    type=click.Choice(CONSENSUS_RULES),
    default=DEFAULTS.consensus,
    show_default=True,
    help="How the borders of a topology's paths are joined.",
)
@seed_option
@show_option
@table_options
@pass_session_options
def command(
    options: SessionOptions,
    top: int,
    listed_paths: int | None,
    show: bool,
    format_name: str,
    output: str | None,
) -> None:
    """List the likely topologies of each protein.

    Each has its exact probability, and its share of the k best paths. A protein whose two leading
    topologies are mirror images, at odds of 10 to 1 or less, is flagged as a dual-topology candidate.

    \b
    Examples:
      tmpredict alternatives protein.fasta --show
      tmpredict alternatives protein.fasta --cterm in --top 3
      tmpredict alternatives protein.fasta --paths 1000 -f jsonl
    """
    decoding = options.decoding._replace(paths=listed_paths or DEFAULTS.paths)
    with open_session(options._replace(decoding=decoding)) as session:
        writer = AlternativesWriter(
            session.predictor, session.runner.conditions, format_name, top, list_paths=bool(listed_paths)
        )
        if show:
            from tmpredict.plots.answers import AlternativesView

            show_answers(session, AlternativesView(writer, screen_for(writer.labels)), output)
        else:
            write_answers(session, writer, output)
