"""The outputs of `decode` and `constrain`: one pass over the input, into one or several formats."""

import os
import re
import sys
from collections.abc import Collection, Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, BinaryIO

from tmpredict.cli.messages import warn
from tmpredict.cli.session import Session
from tmpredict.cli.session_options import SessionOptions
from tmpredict.constraints.conditions import Conditions
from tmpredict.errors import UsageError
from tmpredict.files.output import make_folder, open_output
from tmpredict.io.readers.notes import Tally
from tmpredict.io.writers import FORMATS, TABLES, Writer, get_writer
from tmpredict.model.labels import LabelSet
from tmpredict.pipeline.runner import Finish
from tmpredict.prediction import Prediction
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict.plots.screen import Screen

_FORMULA_OR_QUOTE = ("=", "+", "-", "@", '"', "'")
_EXTENSIONS: dict[str, str | None] = {  # and the nearest format
    **dict.fromkeys(("csv", "xls", "xlsx", "ods"), "csv"),
    **dict.fromkeys(("json", "jsonl", "ndjson"), "jsonl"),
    **dict.fromkeys(("gff", "gff3", "gtf"), "gff3"),
    **dict.fromkeys(("fa", "faa", "fas", "fasta", "pep"), "fasta"),
    **dict.fromkeys(("html", "pdf", "png", "svg", "xml", "bed"), None),
    "3line": "3line",
    "plp": "tmhmm-plp",
}


def write_predictions(
    options: SessionOptions,
    *,
    formats: Sequence[str],
    fields: Sequence[str],
    show: bool,
    output: str | None,
    out_dir: str | None,
) -> None:
    formats = list(dict.fromkeys(formats))
    if output is not None and out_dir is not None:
        raise UsageError("give -o or --out-dir, not both")
    if out_dir is None and (len(formats) > 1 or (show and formats and output is None)):
        raise UsageError("several formats need --out-dir, and a format beside --show needs -o")
    if fields:
        from tmpredict.io.writers.tables import parse_fields

        fields = parse_fields(fields)
    with Session(options) as session:
        labels = session.model.labels
        writers = [get_writer(name, labels, fields) for name in formats or ["tsv"]]
        only_shown = show and output in (None, "-") and out_dir is None
        if fields and (only_shown or not set(formats or ["tsv"]) & set(TABLES)):
            raise UsageError("--fields chooses the columns of tsv and csv, and neither is written")
        if not formats:
            warn_of_name(output, FORMATS)
        if "mature-fasta" in formats and not labels.with_role("signal"):
            warn(f"the model {session.model.name} knows no signal peptides, so none is removed")
        targets = [(writers[0], output)]
        if out_dir is not None:
            make_folder(out_dir)
            part, parts = session.runner.shard
            stem = os.path.join(out_dir, "predictions" + f".{part}of{parts}" * (parts > 1))
            targets = [(writer, stem + writer.suffix) for writer in writers]
        if show:
            from tmpredict.plots.terminal import TerminalWriter

            targets = [target for target in targets if target[1] not in (None, "-")]
            targets.append((TerminalWriter(screen_for(labels)), None))
        write_all(session, targets)


def warn_of_name(output: str | None, offered: Collection[str]) -> None:
    """For an output that gets TSV because -f was left out, if its name promises something else."""
    extension = re.search(r"\.(\w+)(\.(gz|bz2|xz|zst))?$", (output or "").lower())
    if extension and extension[1] in _EXTENSIONS:
        promised = _EXTENSIONS[extension[1]]
        remedy = f"did you mean -f {promised}?" if promised in offered else "see -f in --help"
        warn(f"{output} will hold TSV, since only -f chooses the format; {remedy}")


def write_all(
    session: Session,
    targets: Sequence[tuple[Writer, str | None]],
    records: Iterable[Record] | None = None,
    render: Finish[list[bytes]] | None = None,
) -> None:
    """Write the session's predictions with each writer to its path; None is standard output.

    `render` gives a batch's text for each writer, if they share work.
    """
    writers = [writer for writer, _ in targets]
    session.predictor.finds_type_probabilities |= any(each.needs_type_probabilities for each in writers)
    session.predictor.finds_features |= any(each.needs_features for each in writers)
    session.predictor.finds_posteriors = any(each.needs_posteriors for each in writers)
    misread = Tally()
    with ExitStack() as stack:
        streams = [stack.enter_context(open_output(path, session.inputs)) for _, path in targets]

        def send(k: int, text: bytes) -> None:
            if targets[k][1] in (None, "-"):
                _print(streams[k], text, optional=len(targets) > 1)
            else:
                streams[k].write(text)

        # Headers wait for the first batch, so that an unreadable input leaves no output at all.
        headers = [writer.header() for writer in writers]
        started = [False] * len(writers)
        on_screen = any(stream.isatty() for stream in streams)
        finish = partial(_finish, render or partial(_render, writers), _unquoted_text(headers))
        for texts, misread_ids in session.map(finish, records, progress=not on_screen, is_pure=True):
            for name in misread_ids:
                misread.add(name)
            for k, text in enumerate(texts):
                send(k, headers[k] + writers[k].separator * (started[k] and bool(text)) + text)
                headers[k], started[k] = b"", started[k] or bool(text)
        for k, stream in enumerate(streams):
            send(k, headers[k])
            stream.flush()  # a full disk must show before any of the files is renamed
    if misread.count:
        session.warnings.append(
            f"a spreadsheet may read a formula or a quotation in the id or description of "
            f"{misread.describe('record')}; TSV keeps the text as it is, and `decode -f csv` is safe to open"
        )


def _unquoted_text(headers: Sequence[bytes]) -> list[str]:
    """The columns of these tab-separated tables that hold text from the input."""
    columns = {name for header in headers for name in header.decode().rstrip().split("\t")}
    return [name for name in ("id", "description") if name in columns]


def _finish(
    render: Finish[list[bytes]], columns: list[str], predictions: list[Prediction], known: list[Conditions]
) -> tuple[list[bytes], list[str]]:
    """The text for each writer, and the ids of the records that a spreadsheet may misread."""
    misread = {
        each.record: each.id
        for name in columns
        for each in predictions
        if getattr(each.record, name).startswith(_FORMULA_OR_QUOTE)
    }
    return render(predictions, known), list(misread.values())


def _print(stream: BinaryIO, text: bytes, optional: bool) -> None:
    """If the text is `optional`, a closed pipe does not end the run: `--show | head` must not cost a file."""
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        if not optional:
            raise
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _render(writers: list[Writer], predictions: list[Prediction], _: list[Conditions]) -> list[bytes]:
    return [writer.render(predictions) for writer in writers]


def screen_for(labels: LabelSet) -> "Screen":
    import shutil

    from tmpredict.plots.screen import Screen

    if sys.stdout is None:
        raise UsageError("--show needs a standard output")
    capable = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
    colour = (capable or bool(os.environ.get("FORCE_COLOR"))) and not os.environ.get("NO_COLOR")
    return Screen(labels, shutil.get_terminal_size().columns, colour, "utf" in sys.stdout.encoding.lower())
