"""What the commands that predict have in common: from option values to a run, its progress and summary."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self

import click

from tmpredict import limits
from tmpredict.cli.messages import tell
from tmpredict.cli.options import check_stdin_once
from tmpredict.conditions import Conditions, parse_segments, parse_types
from tmpredict.constraints import parse_constraint, parse_fix, parse_hmmtop, parse_phobius
from tmpredict.decoders.problem import DecoderOptions
from tmpredict.io.sequences import ReadOptions, read_records
from tmpredict.model.loading import load_model, untrained_warning
from tmpredict.pipeline import Predictor
from tmpredict.records import Record
from tmpredict.runner import Finish, Result, Runner
from tmpredict.streaming import default_threads

if TYPE_CHECKING:
    from tmpredict.io.constraint_table import ConstraintTable


class Session:
    """Use it as the outermost `with`, so that the summary comes when the output is complete."""

    def __init__(
        self,
        *,
        files: Sequence[str],
        model: str,
        input_format: str = "auto",
        scores: str | None = None,
        max_length: int = limits.RECORD_LENGTH,
        threads: int | None = None,
        strict: bool = False,
        decoder: str | None = None,
        tables: Sequence[str] = (),
        shard: tuple[int, int] = (1, 1),
        scheduler: str | None = None,
        **others: Any,
    ) -> None:
        """`others` are the fields of DecoderOptions and the remaining constraint options."""
        settings = {name: others.pop(name) for name in DecoderOptions._fields if name in others}
        conditions = _conditions(**others)
        self.files, self.scores, self.strict = list(files) or ["-"], scores, strict
        self.inputs = [*self.files, *tables, *filter(None, [scores]), *filter(os.path.isfile, [model])]
        check_stdin_once(self.inputs)
        self.model = load_model(model).rules_only if scores else load_model(model)
        if not scores and (warning := untrained_warning(model, self.model)):
            tell("warning", warning)
        self.predictor = Predictor(self.model, decoder, DecoderOptions(**settings))
        self.read_options = ReadOptions(
            self.model.alphabet, max_length, input_format, self.model.emissions.needs
        )
        threads = threads or default_threads()
        self.runner = Runner(
            self.predictor,
            conditions,
            _joined_tables(tables),
            threads=threads,
            scheduler=scheduler,
            shard=shard,
        )

    def map(
        self, finish: Finish[Result], records: Iterable[Record] | None = None, progress: bool = True
    ) -> Iterator[Result]:
        """`finish(predictions, conditions)` of each batch of the input files, or of `records`, in order.

        `finish` runs on the worker threads. Turn `progress` off when results go to the terminal.
        """
        may_stall = records is None and not all(os.path.isfile(f) or os.path.isdir(f) for f in self.files)
        if records is None:
            if "-" in self.files and sys.stdin and sys.stdin.isatty():
                tell("note", "reading sequences from the keyboard; end with Ctrl-D")
            records = read_records(self.files, self.read_options, self.runner.notes)
        if self.scores:
            from tmpredict.io.label_scores import with_label_scores

            records = with_label_scores(records, self.scores, self.runner.notes)
        results = self.runner.map(records, finish, may_stall)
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
        for message in self.runner.input_warnings():
            tell("warning", message)
        if summary := self.runner.failure_summary():
            tell("error" if self.strict else "warning", *summary)
            if self.strict:
                raise click.exceptions.Exit(1)


def _conditions(
    nterm: Sequence[str] = (),
    cterm: Sequence[str] = (),
    fix: Sequence[str] = (),
    locate: Sequence[str] = (),
    phobius: Sequence[str] = (),
    segments: str | None = None,
    signal: str | None = None,
    types: str | None = None,
) -> Conditions:
    return Conditions(
        (
            *(parse_constraint("N", where, "--nterm") for where in nterm),
            *(parse_constraint("C", where, "--cterm") for where in cterm),
            *map(parse_fix, fix),
            *map(parse_hmmtop, locate),
            *(constraint for tokens in phobius for constraint in parse_phobius(tokens)),
        ),
        None if segments is None else parse_segments(segments),
        None if signal is None else signal == "yes",
        None if types is None else parse_types(types),
    )


def _joined_tables(paths: Sequence[str]) -> "ConstraintTable | None":
    if not paths:
        return None
    from tmpredict.io.constraint_table import read_constraint_table

    return read_constraint_table(*paths)
