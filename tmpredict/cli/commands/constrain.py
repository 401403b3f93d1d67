"""`tmpredict constrain`."""

import os
import re
from typing import Any

import click

from tmpredict.cli.options import (
    cluster_options,
    constraint_options,
    decoder_options,
    format_options,
    input_options,
    selection_options,
)
from tmpredict.cli.outputs import write_predictions
from tmpredict.cli.session_options import ConstraintOptions, SessionOptions, pass_session_options


@click.command()
@input_options
@constraint_options
@format_options
@selection_options
@decoder_options
@cluster_options
@pass_session_options
def command(options: SessionOptions, **outputs: Any) -> None:
    """Predict topologies that agree with experiments.

    The column p_constraint says how probable the constraints were from the sequence alone, and
    -f constraints gives a verdict on each.

    \b
    WHERE is in, out, membrane, signal, periplasm, extracellular or a label of the model;
      a,b is either, not-a is any other, and a@0.9 is soft.
    RANGE is 12, 40-55, 200-C, N-10, N or C; the first residue is 1.

    \b
    Examples:
      tmpredict constrain protein.fasta --cterm in --show
      tmpredict constrain protein.fasta --fix 40-55=membrane --fix 120=out@0.99 -f constraints
      tmpredict constrain receptors.fasta --nterm out --segments 7
      tmpredict constrain proteome.fasta.gz --constraints fusions.tsv
    """
    if options.constraints == ConstraintOptions():
        raise click.UsageError("give a constraint, such as --cterm in, or use `tmpredict decode`")
    if options.constraints.phobius:
        tokens = list(filter(_is_phobius_token, options.files))
        options = options._replace(
            files=[word for word in options.files if word not in tokens],
            constraints=options.constraints._replace(phobius=[*options.constraints.phobius, *tokens]),
        )
    write_predictions(options, **outputs)


def _is_phobius_token(word: str) -> bool:
    """Phobius takes `-c M_40-55 i_12` without quotes, which leaves all but the first among the files."""
    return bool(re.fullmatch(r"[A-Za-z]_[0-9NC]+(-[0-9NC]+)?", word)) and not os.path.exists(word)
