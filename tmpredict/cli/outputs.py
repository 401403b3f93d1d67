"""The outputs of `decode` and `constrain`: one pass over the input, into one or several formats."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, BinaryIO

from tmpredict.cli.session import Session
from tmpredict.cli.session_options import SessionOptions
from tmpredict.constraints.conditions import Conditions
from tmpredict.errors import UsageError
from tmpredict.files.output import make_folder, open_output
from tmpredict.io.writers import Writer, get_writer
from tmpredict.model.labels import LabelSet
from tmpredict.pipeline.runner import Finish
from tmpredict.prediction import Prediction
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict.plots.screen import Screen


def write_predictions(
    options: SessionOptions, *, formats: Sequence[str], show: bool, output: str | None, out_dir: str | None
) -> None:
    formats = list(dict.fromkeys(formats))
    if output is not None and out_dir is not None:
        raise UsageError("give -o or --out-dir, not both")
    if out_dir is None and (len(formats) > 1 or (show and formats and output is None)):
        raise UsageError("several formats need --out-dir, and a format beside --show needs -o")
    with Session(options) as session:
        labels = session.model.labels
        writers = [get_writer(name, labels) for name in formats or ["tsv"]]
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
    session.predictor.detailed = any(writer.needs_details for writer in writers)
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
        for texts in session.map(render or partial(_render, writers), records, progress=not on_screen):
            for k, text in enumerate(texts):
                send(k, headers[k] + writers[k].separator * (started[k] and bool(text)) + text)
                headers[k], started[k] = b"", started[k] or bool(text)
        for k, stream in enumerate(streams):
            send(k, headers[k])
            stream.flush()  # a full disk must show before any of the files is renamed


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
