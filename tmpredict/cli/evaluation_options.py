"""The options of `evaluate` and `crossvalidate`."""

import click

from tmpredict.cli.options import completing, output_option, together
from tmpredict.decoders import DECODERS
from tmpredict.evaluation.statistics import RESAMPLES
from tmpredict.evaluation.tallies import TOLERANCE

decoders_option = click.option(
    "-d",
    "--decoder",
    "decoders",
    multiple=True,
    metavar="DECODER",
    shell_complete=completing(DECODERS),
    help="May be repeated.  [default: the model's]",
)
report_options = together(
    click.option(
        "-f",
        "--format",
        "form",
        type=click.Choice(["table", "json"]),
        default="table",
        show_default=True,
        help="Tables for people, or every measure of every type for scripts.",
    ),
    output_option,
    click.option(
        "--tau",
        type=click.IntRange(min=0),
        default=TOLERANCE,
        show_default=True,
        metavar="N",
        help="How far a border may be off in the stricter count of correct topologies.",
    ),
    click.option(
        "--bootstrap",
        type=click.IntRange(0, 100_000),
        default=RESAMPLES,
        show_default=True,
        metavar="N",
        help="Resamples behind the 95% intervals; 0 for none.",
    ),
)
