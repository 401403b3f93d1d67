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
from tmpredict.cli.writing import write_predictions


@click.command()
@input_options
@format_options
@protein_options
@decoder_options
@cluster_options
def command(**options: Any) -> None:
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
    write_predictions(**options)
