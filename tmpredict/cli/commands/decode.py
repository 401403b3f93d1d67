"""`tmpredict decode`."""

from typing import Any

import click

from tmpredict.cli.options import (
    cluster_options,
    constraint_options,
    decoder_options,
    format_options,
    input_options,
    protein_options,
    selection_options,
)
from tmpredict.cli.outputs import write_predictions
from tmpredict.cli.session_options import SessionOptions, pass_session_options


class Decode(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        typed = list(args)  # parsing uses them up
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            others = click.command()(constraint_options(lambda: None)).params
            # Click takes -loc for -l.
            given = "-loc" if error.option_name == "-l" and "-loc" in " ".join(typed) else error.option_name
            if not any(given in option.opts for option in others):
                raise
            advice = "use `tmpredict constrain`, which takes all the options of decode too"
            raise click.UsageError(f"{given} is a constraint: {advice}", ctx) from None


@click.command(cls=Decode)
@input_options
@format_options
@selection_options
@protein_options
@decoder_options
@cluster_options
@pass_session_options
def command(options: SessionOptions, **outputs: Any) -> None:
    """Predict the topology of each protein.

    FILE holds sequences, an alignment or a profile, and may be compressed or a folder of such files.
    Without FILE, or with -, standard input is read.

    \b
    Examples:
      tmpredict decode proteome.fasta.gz -o topologies.tsv
      tmpredict decode protein.fasta --show
      tmpredict decode seqs.fasta -m helical -d pv -f 3line
      tmpredict decode seqs.fasta -f tsv -f gff3 --out-dir results
      tmpredict decode proteome.fasta.gz --keep SP -f mature-fasta -o secretome.fasta
      tmpredict decode proteome.fasta.gz --min-p-membrane 0.9 --fields +description -f csv -o membrane.csv
    """
    write_predictions(options, **outputs)
