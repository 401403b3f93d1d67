"""`tmpredict score`."""

import re
from collections.abc import Iterator
from dataclasses import fields, replace

import click

from tmpredict import limits
from tmpredict.alternatives.scoring import DISTANCES, Ball
from tmpredict.alternatives.writers import RecordToScore, ScoreWriter
from tmpredict.cli.labelled_input import profiled, profiles_option
from tmpredict.cli.options import FILE, topology_option
from tmpredict.cli.questions import open_session, table_options, write_answers
from tmpredict.cli.session import Session
from tmpredict.cli.session_options import SessionOptions, pass_session_options
from tmpredict.errors import FileError, UsageError
from tmpredict.io.readers.folders import each_text
from tmpredict.io.readers.number_tables import read_label_distances
from tmpredict.io.readers.sequences import read_records
from tmpredict.io.readers.three_lines import read_three_lines
from tmpredict.io.readers.written_topology import WrittenTopology, parse_topology
from tmpredict.records import LabelledRecord, Record

_WITHOUT_LABELS = "Sequences without labels need --topology"


@click.command()
@topology_option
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
    topology: str | None,
    distance: str,
    ball_radius: int,
    label_distances: str | None,
    profiles: str | None,
    format_name: str,
    output: str | None,
) -> None:
    """Give the probability of labellings from elsewhere.

    FILE is in the 3line format: a header, a sequence and its labels, as DeepTMHMM and TMbed write them too.
    With --topology, it holds sequences in any format, and each is given that topology.
    p_labelling is the probability of exactly these labels, p_footprint of their order with the borders free,
    and p_ball of all labellings within the radius.

    \b
    Examples:
      tmpredict score protein.fasta --topology i12-34o50-70i
      tmpredict score published.3line
      tmpredict score published.3line --distance hamming --radius 20
      tmpredict decode seqs.fasta -d viterbi -f 3line | tmpredict score
    """
    if label_distances is not None and distance != "hamming":
        raise UsageError("--label-distances needs --distance hamming")
    if topology is None and options.input_format not in ("auto", "3line"):
        raise UsageError("without --topology, score reads only the 3line format, since it needs labels")
    with open_session(options) as session:
        session.inputs += filter(None, [label_distances, profiles])
        matrix = (
            None if label_distances is None else read_label_distances(label_distances, session.model.labels)
        )
        written = None if topology is None else _exact_topology(topology, session)
        examples = _unlabelled(session) if written else _examples(session)
        examples = profiled(session.model, examples, profiles, session.runner.notes)
        writer = ScoreWriter(
            session.predictor, session.runner.conditions, format_name, Ball(distance, ball_radius, matrix)
        )
        write_answers(session, writer, output, (_to_score(example, written) for example in examples))


def _exact_topology(text: str, session: Session) -> WrittenTopology:
    written = parse_topology(text, session.model.labels)
    if not written.is_exact:
        raise UsageError(
            f"the model {session.model.name} has several labels for one side or for the membrane, and "
            "--topology does not say which: give the labels in a 3line file"
        )
    return written


def _unlabelled(session: Session) -> Iterator[LabelledRecord]:
    records = read_records(session.files, session.read_options, session.runner.notes)
    return (LabelledRecord(record, "") for record in records)


def _examples(session: Session) -> Iterator[LabelledRecord]:
    options = replace(session.read_options, labels=session.model.labels.symbols)
    for path in session.files:
        for text in each_text(path, session.runner.notes):
            # Comments are all that `decode -f 3line` writes for a record without a prediction.
            is_empty, has_records = not re.search(rb"(?m)^[ \t]*[^#;\s]", text.peek(1 << 16)), False
            try:
                for example in read_three_lines(text, options, session.runner.notes):
                    has_records = True
                    yield example
            except FileError as error:
                if has_records or "labels" not in error.cause:
                    raise
                raise FileError(error.path, f"{error.cause}. {_WITHOUT_LABELS}", error.place) from None
            if is_empty and not has_records:
                session.runner.notes.empty_files.add(text.name)
            elif not has_records:
                cause = "there are no labelled records (a header, a sequence, labels)"
                raise FileError(text.name, f"{cause}. {_WITHOUT_LABELS}")


def _to_score(example: LabelledRecord, written: WrittenTopology | None) -> RecordToScore:
    known = {field.name: getattr(example.record, field.name) for field in fields(Record)}
    return RecordToScore(**known, labelling=written or example.labels)
