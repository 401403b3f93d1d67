"""What `alternatives`, `score`, `suggest` and `sample --posterior` share."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from tmpredict.alternatives.questions import Question
from tmpredict.cli.options import (
    cluster_options,
    constraint_options,
    id_option,
    input_options,
    output_option,
    together,
)
from tmpredict.cli.outputs import warn_of_name, write_all
from tmpredict.cli.session import Session
from tmpredict.cli.session_options import SessionOptions
from tmpredict.constraints.conditions import Conditions
from tmpredict.errors import UsageError
from tmpredict.prediction import Prediction
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict.plots.answers import AnswerView

_FORMATS = ("tsv", "jsonl")

show_option = click.option("--show", is_flag=True, help="Put the answers in words, for the terminal.")
table_options = together(
    input_options,
    id_option,
    constraint_options,
    click.option(
        "-f",
        "--format",
        "format_name",
        type=click.Choice(_FORMATS),
        default="tsv",
        show_default=True,
        help="A table, or an object a protein with labels and full precision.",
    ),
    output_option,
    cluster_options,
)


def open_session(options: SessionOptions) -> Session:
    """Its predictions only tell which records can be decoded, so the cheapest decoder will do."""
    context = click.get_current_context()
    is_default = context.get_parameter_source("format_name") == ParameterSource.DEFAULT
    if is_default and context.params["format_name"] == "tsv":
        warn_of_name(context.params["output"], _FORMATS)
    return Session(options._replace(decoder="posterior"))


def write_answers(
    session: Session, question: Question[Any], output: str | None, records: Iterable[Record] | None = None
) -> None:
    session.runner.effort = question.effort
    write_all(session, [(question, output)], records)


def show_answers(session: Session, view: "AnswerView[Any]", output: str | None) -> None:
    """In the terminal, and as a table too if `output` is a file."""
    question = view.question
    session.runner.effort = question.effort
    if output not in (None, "-"):
        write_all(session, [(view, None), (question, output)], render=partial(_shown_and_written, view))
    elif question.as_json:
        raise UsageError("a format beside --show needs -o")
    else:
        write_all(session, [(view, None)])


def _shown_and_written(
    view: "AnswerView[Any]", predictions: list[Prediction], _: list[Conditions]
) -> list[bytes]:
    answers = list(map(view.question.answer, predictions))
    return [
        writer.separator.join(map(writer.written, predictions, answers)) for writer in (view, view.question)
    ]
