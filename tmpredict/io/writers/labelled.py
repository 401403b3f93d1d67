"""Labelled records, such as a model's samples, as text."""

from collections.abc import Iterable, Iterator

from tmpredict.io.writers.base import cell
from tmpredict.records import LabelledRecord


def labelled_entry(example: LabelledRecord, with_labels: bool) -> str:
    header = f">{example.record.id}" + (f" | {example.type}" if example.type else "")
    return f"{header}\n{example.record.sequence}\n" + f"{example.labels}\n" * with_labels


def labelled_table(examples: Iterable[LabelledRecord], columns: list[str]) -> Iterator[str]:
    yield "\t".join(["id", "position", *map(cell, columns), "label"]) + "\n"
    for record, labels, *_ in examples:
        emitted: Iterable[str] = record.sequence
        if record.measurements:
            emitted = ("\t".join(f"{value:.7g}" for value in row) for row in record.measurements.values)
        rows = enumerate(zip(emitted, labels, strict=True), 1)
        yield "".join(f"{record.id}\t{position}\t{cells}\t{label}\n" for position, (cells, label) in rows)
