"""`tmpredict suggest`."""

import click

from tmpredict.alternatives.writers import SuggestionWriter
from tmpredict.cli.options import seed_option
from tmpredict.cli.outputs import screen_for
from tmpredict.cli.questions import open_session, show_answers, show_option, table_options, write_answers
from tmpredict.cli.session_options import SessionOptions, pass_session_options


@click.command()
@click.option(
    "--top",
    type=click.IntRange(min=1),
    default=5,
    show_default=True,
    metavar="N",
    help="The most sites to list for a protein.",
)
@seed_option
@show_option
@table_options
@pass_session_options
def command(options: SessionOptions, top: int, show: bool, format_name: str, output: str | None) -> None:
    """Find the reporter fusion that would settle a topology.

    The termini and one position of each loop are ranked by the information, in bits, that an in/out
    result is expected to give. Each row shows the topology that either result would lead to. Give the
    results you already have as constraints.

    \b
    Examples:
      tmpredict suggest protein.fasta --show
      tmpredict suggest protein.fasta --cterm in --top 3
    """
    with open_session(options) as session:
        writer = SuggestionWriter(session.predictor, session.runner.conditions, format_name, top)
        if show:
            from tmpredict.plots.answers import SuggestionsView

            show_answers(session, SuggestionsView(writer, screen_for(writer.labels)), output)
        else:
            write_answers(session, writer, output)
