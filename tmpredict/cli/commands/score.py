"""`tmpredict score`."""

import re
from collections.abc import Iterator
from dataclasses import fields, replace

import click

from tmpredict import limits
from tmpredict.alternatives.scoring import DISTANCES, Ball
from tmpredict.alternatives.writers import RecordToScore, ScoreWriter
from tmpredict.cli.labelled_input import profiled, profiles_option
from tmpredict.cli.options import FILE
from tmpredict.cli.questions import open_session, table_options, write_answers
from tmpredict.cli.session import Session
from tmpredict.cli.session_options import SessionOptions, pass_session_options
from tmpredict.errors import FileError, UsageError
from tmpredict.io.readers.folders import each_text
from tmpredict.io.readers.number_tables import read_label_distances
from tmpredict.io.readers.three_lines import read_three_lines
from tmpredict.records import LabelledRecord, Record


@click.command()
@click.option(
    "--distance",
    type=click.Choice(DISTANCES),
    default=Ball().distance,
    show_default=True,
    help="The largest border shift, the sum of the shifts, or the residues with another label.",
)
@click.option(
    "--radius",
    "ball_radius",
    type=click.IntRange(0, limits.RADIUS),
    default=Ball().radius,
    show_default=True,
    metavar="R",
    help="The greatest distance within the ball.",
)
@click.option(
    "--label-distances",
    type=FILE,
    metavar="FILE",
    help="hamming: a square table of what it costs to have the column's label for the row's.",
)
@profiles_option
@table_options
@pass_session_options
def command(
    options: SessionOptions,
    distance: str,
    ball_radius: int,
    label_distances: str | None,
    profiles: str | None,
    format_name: str,
    output: str | None,
) -> None:
    """Give the probability of labellings from elsewhere.

    FILE is in the 3line format: a header, a sequence and its labels, as DeepTMHMM and TMbed write them too.
    p_labelling is the probability of exactly these labels, p_footprint of their order with the borders free,
    and p_ball of all labellings within the radius.

    \b
    Examples:
      tmpredict score published.3line
      tmpredict score published.3line --distance hamming --radius 20
      tmpredict decode seqs.fasta -d viterbi -f 3line | tmpredict score
    """
    if label_distances is not None and distance != "hamming":
        raise UsageError("--label-distances needs --distance hamming")
    if options.input_format not in ("auto", "3line"):
        raise UsageError("score reads only the 3line format, since it needs labels")
    with open_session(options) as session:
        session.inputs += filter(None, [label_distances, profiles])
        matrix = (
            None if label_distances is None else read_label_distances(label_distances, session.model.labels)
        )
        examples = profiled(session.model, _examples(session), profiles, session.runner.notes)
        writer = ScoreWriter(
            session.predictor, session.runner.conditions, format_name, Ball(distance, ball_radius, matrix)
        )
        write_answers(session, writer, output, map(_to_score, examples))


def _examples(session: Session) -> Iterator[LabelledRecord]:
    options = replace(session.read_options, labels=session.model.labels.symbols)
    for path in session.files:
        for text in each_text(path, session.runner.notes):
            # Comments are all that `decode -f 3line` writes for a record without a prediction.
            is_empty, has_records = not re.search(rb"(?m)^[ \t]*[^#;\s]", text.peek(1 << 16)), False
            for example in read_three_lines(text, options, session.runner.notes):
                has_records = True
                yield example
            if is_empty and not has_records:
                session.runner.notes.empty_files.add(text.name)
            elif not has_records:
                raise FileError(text.name, "there are no labelled records (a header, a sequence, labels)")


def _to_score(example: LabelledRecord) -> RecordToScore:
    known = {field.name: getattr(example.record, field.name) for field in fields(Record)}
    return RecordToScore(**known, labelling=example.labels)
