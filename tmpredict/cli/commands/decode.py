"""`tmpredict decode`."""

from typing import Any

import click

from tmpredict.cli.options import (
    cluster_options,
    decoder_options,
    format_options,
    input_options,
    protein_options,
)
from tmpredict.cli.outputs import write_predictions
from tmpredict.cli.session_options import SessionOptions, pass_session_options


@click.command()
@input_options
@format_options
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
    """
    write_predictions(options, **outputs)
