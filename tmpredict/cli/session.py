"""What the commands that predict have in common: from option values to a run, its progress and summary."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from types import TracebackType
from typing import TYPE_CHECKING, Self

import click

from tmpredict.cli.messages import tell
from tmpredict.cli.options import check_stdin_once
from tmpredict.cli.session_options import SessionOptions
from tmpredict.io.readers.sequences import ReadOptions, read_records
from tmpredict.model.loading import load_model, untrained_warning
from tmpredict.pipeline.predictor import Predictor
from tmpredict.pipeline.runner import Finish, Result, Runner
from tmpredict.pipeline.streaming import default_threads
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict.io.readers.constraint_table import ConstraintTable

_WORTH_FORKING = 500_000  # bytes of input


class Session:
    """Use it as the outermost `with`, so that the summary comes when the output is complete."""

    def __init__(self, options: SessionOptions) -> None:
        conditions = options.constraints.conditions()
        tables = options.constraints.tables
        self.files = list(options.files) or ["-"]
        self.scores = options.scores
        self.strict = options.strict
        self.only_ids = options.selection.only_ids
        self.warnings: list[str] = []  # a command's own, for the summary
        self.inputs = [
            *self.files,
            *tables,
            *filter(None, [self.scores]),
            *filter(os.path.isfile, [options.model]),
        ]
        check_stdin_once(self.inputs)
        self.model = load_model(options.model)
        if self.scores:
            self.model = self.model.rules_only
        elif warning := untrained_warning(options.model, self.model):
            tell("warning", warning)
        self.predictor = Predictor(self.model, options.decoder, options.decoding, options.families)
        self.read_options = ReadOptions(
            self.model.alphabet, options.max_length, options.input_format, self.model.emissions.needs
        )
        self.runner = Runner(
            self.predictor,
            conditions,
            _joined_tables(tables),
            threads=options.threads or default_threads(),
            scheduler=options.scheduler,
            shard=options.shard,
            criteria=options.selection.criteria(),
        )

    def map(
        self,
        finish: Finish[Result],
        records: Iterable[Record] | None = None,
        progress: bool = True,
        is_pure: bool = False,
    ) -> Iterator[Result]:
        """`finish(predictions, conditions)` of each batch of the input files, or of `records`, in order.

        `finish` runs on the workers, which may be processes if it `is_pure`, as a writer is.
        Turn `progress` off when results go to the terminal.
        """
        may_stall = records is None and not all(os.path.isfile(f) or os.path.isdir(f) for f in self.files)
        may_fork = is_pure and not self.only_ids and _is_large(self.files)
        if records is None:
            if "-" in self.files and sys.stdin and sys.stdin.isatty():
                tell("note", "reading sequences from the keyboard; end with Ctrl-D")
            records = read_records(self.files, self.read_options, self.runner.notes)
        if self.only_ids:
            from tmpredict.pipeline.selection import named_records

            records = named_records(records, self.only_ids, self.runner.table)
        if self.scores:
            from tmpredict.io.readers.label_scores import with_label_scores

            # The scores of the records that --id leaves out are not worth a warning.
            records = with_label_scores(records, self.scores, None if self.only_ids else self.runner.notes)
        results = self.runner.map(records, finish, may_stall, may_fork)
        if progress and sys.stderr and sys.stderr.isatty():
            from tmpredict.cli.progress import with_progress

            return with_progress(results, self.runner, self.files)
        return results

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if error:
            return
        for message in self.runner.input_warnings() + self.warnings:
            tell("warning", message)
        if self.runner.n_records and not self.runner.n_kept:
            tell("warning", f"--keep and the --min options leave no record of {self.runner.n_records:,}")
        if objections := self.runner.objections:
            for lines in objections.warnings():
                tell("warning", *lines)
            for message in objections.notes():
                tell("note", message)
        if summary := self.runner.failure_summary():
            tell("error" if self.strict else "warning", *summary)
            if self.strict:
                raise click.exceptions.Exit(1)


def _is_large(files: Sequence[str]) -> bool:
    """A pipe does not count: pipelines feed one protein at a time through it, to a process each."""
    return (
        any(map(os.path.isdir, files))
        or sum(map(os.path.getsize, filter(os.path.isfile, files))) > _WORTH_FORKING
    )


def _joined_tables(paths: Sequence[str]) -> "ConstraintTable | None":
    if not paths:
        return None
    from tmpredict.io.readers.constraint_table import read_constraint_table

    return read_constraint_table(*paths)
