"""What `alternatives`, `score`, `suggest` and `sample --posterior` share."""

from collections.abc import Iterable
from typing import Any

import click

from tmpredict.alternatives.questions import Question
from tmpredict.cli.options import cluster_options, constraint_options, input_options, output_option, together
from tmpredict.cli.outputs import write_all
from tmpredict.cli.session import Session
from tmpredict.cli.session_options import SessionOptions
from tmpredict.records import Record

table_options = together(
    input_options,
    constraint_options,
    click.option(
        "-f",
        "--format",
        "format_name",
        type=click.Choice(["tsv", "jsonl"]),
        default="tsv",
        show_default=True,
        help="A table, or an object a protein with labels and full precision.",
    ),
    output_option,
    cluster_options,
)


def open_session(options: SessionOptions) -> Session:
    """Its predictions only tell which records can be decoded, so the cheapest decoder will do."""
    return Session(options._replace(decoder="posterior"))


def write_answers(
    session: Session, question: Question[Any], output: str | None, records: Iterable[Record] | None = None
) -> None:
    session.runner.effort = question.effort
    write_all(session, [(question, output)], records)
