"""The known labels that predictions are measured against, and predictions in their letters."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tmpredict.errors import FileError
from tmpredict.evaluation.comparison import compare
from tmpredict.evaluation.labellings import foreign_letters, in_standard_letters, labels_of
from tmpredict.evaluation.rendering import as_json, as_tables
from tmpredict.io.readers.notes import Tally
from tmpredict.model.annotations import ANNOTATIONS, as_loops
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.model.model import Model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.pipeline.runner import Runner
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord

Warn = Callable[[str], None]


class Truth(NamedTuple):
    labellings: list[str]
    membrane: bool  # whether the labellings are topologies, in the letters of 3line files

    def report(
        self, predictors: dict[str, list[str | None]], form: str, tau: int, bootstrap: int, seed: int
    ) -> bytes:
        comparison = compare(
            self.labellings, predictors, membrane=self.membrane, tolerance=tau, resamples=bootstrap, seed=seed
        )
        return (as_json if form == "json" else as_tables)(comparison).encode(errors="replace")


def with_known_labels(examples: Sequence[LabelledRecord], source: str, warn: Warn) -> list[LabelledRecord]:
    """A record without one known label cannot be right or wrong."""
    kept, unknown = [], Tally()
    for example in examples:
        if example.labels.strip(UNKNOWN_LABEL):
            kept.append(example)
        else:
            unknown.add(example.record.id)
    if not kept:
        raise FileError(source, "no record has a known label")
    if unknown.count:
        warn(f"left out {unknown.describe('record')} with no known label")
    return kept


def truth_of(examples: Sequence[LabelledRecord], source: str, model: Model | None, warn: Warn) -> Truth:
    """The letters are the model's, where there is one, and otherwise those of 3line files."""
    labellings = [example.labels for example in examples]
    if model and not model.labels.has_membrane:
        if foreign := foreign_letters(labellings, model.labels):
            warn(f"{source} has the labels {foreign}, which the model never predicts; see --map")
        return Truth(labellings, membrane=False)
    if model or not foreign_letters(labellings).strip(ANNOTATIONS):
        # Re-entrant loops and transit peptides are measured as the loops that they are part of.
        own = model.labels.symbols if model else ""
        labellings = [as_loops(each, own) if re.search("[IOM]", each) else each for each in labellings]
    if model:
        labellings = [in_standard_letters(labelling, model.labels) for labelling in labellings]
        refuse_foreign_letters(examples, labellings, source)
    elif foreign := foreign_letters(labellings):
        warn(f"{source} has the labels {foreign}, so it is not measured as topologies; see --map")
    return Truth(labellings, membrane=not foreign_letters(labellings))


def refuse_foreign_letters(
    examples: Sequence[LabelledRecord], labellings: Sequence[str | None], source: str
) -> None:
    for example, labelling in zip(examples, labellings, strict=True):
        if foreign := foreign_letters([labelling]):
            known = STANDARD_LABELS.symbols + UNKNOWN_LABEL
            raise FileError(
                source,
                f"{example.record.id} has the label {foreign[0]!r}, which is none of {known}; see --map",
            )


def decoded(predictor: Predictor, examples: Sequence[LabelledRecord], threads: int, warn: Warn) -> list[str]:
    """The predicted labels, in the letters of `truth_of`."""
    runner, labels = Runner(predictor, threads=threads), predictor.model.labels
    batches = runner.map((example.record for example in examples), lambda batch, _: labels_of(batch))
    labellings = [labelling for batch in batches for labelling in batch]
    if summary := runner.failure_summary():
        warn("\n  ".join([f"{predictor.decoder}: {summary[0]}; each counts as wrong", *summary[1:]]))
    return [in_standard_letters(each, labels) for each in labellings] if labels.has_membrane else labellings
