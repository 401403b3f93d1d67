"""The progress bar, for terminals."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress

from tmpredict.pipeline.runner import Result, Runner


def with_progress(results: Iterator[Result], runner: Runner, files: Sequence[str]) -> Iterator[Result]:
    """Pass `results` on. The bar appears with the second batch, so a small input never loads rich."""
    for number, result in enumerate(results):
        yield result
        if number:
            break
    else:
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    size = sum(map(os.path.getsize, files)) if all(map(os.path.isfile, files)) else None
    columns = (
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[done]:,} proteins"),
        TimeElapsedColumn(),
    )
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("", total=size, done=runner.n_records)
    try:
        with suppress(RuntimeError):  # if its thread cannot start, the bar stands still and the run goes on
            bar.start()
        for result in results:
            bar.update(task, completed=runner.notes.bytes_read, done=runner.n_records)
            yield result
    finally:
        bar.stop()
