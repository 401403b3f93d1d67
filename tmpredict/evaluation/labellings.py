"""The labellings to compare: from a model or from a file, in the order and the letters of the truth."""

from collections.abc import Iterable, Sequence

from tmpredict.errors import FileError
from tmpredict.evaluation.tallies import NO_LABEL
from tmpredict.files import PathLike
from tmpredict.model.annotations import EITHER_SIDE
from tmpredict.model.labels import STANDARD_LABELS, LabelSet
from tmpredict.prediction import Prediction
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord

_STANDARD_LETTER = {label.role: label.symbol for label in STANDARD_LABELS.labels}


def matched(
    truth: Sequence[LabelledRecord], predictions: Sequence[LabelledRecord], path: PathLike
) -> list[str | None]:
    """The predicted labels of each true protein, or None. As predictors rewrite ids and rare residues, a
    protein is looked for by id and sequence, then by sequence, then by id."""
    by_both = {(found.record.id, found.record.sequence): found for found in predictions}
    by_sequence = {found.record.sequence: found for found in predictions}
    by_id = {found.record.id: found for found in predictions}
    labellings = []
    for record, *_ in truth:
        found = by_both.get((record.id, record.sequence)) or by_sequence.get(record.sequence)
        found = found or by_id.get(record.id)
        if found and len(found.labels) != record.length:
            lengths = f"{len(found.labels):,} residues here, but {record.length:,} in the truth"
            raise FileError(path, f"{record.id} has {lengths}")
        labellings.append(found.labels if found else None)
    if all(labelling is None for labelling in labellings):
        raise FileError(path, "no protein has the id or the sequence of one in the truth")
    return labellings


def labels_of(predictions: Iterable[Prediction]) -> list[str]:
    """A protein that could not be decoded gets labels that are wrong by every measure."""
    return [prediction.labels or NO_LABEL * prediction.length for prediction in predictions]


def in_standard_letters(labelling: str, labels: LabelSet) -> str:
    """Spell a model's labels as 3line files do. One without a role is taken as unknown."""
    letters = [_STANDARD_LETTER.get(label.role, UNKNOWN_LABEL) for label in labels.labels]
    return labelling.translate(str.maketrans(labels.symbols, "".join(letters)))


def foreign_letters(labellings: Iterable[str | None], labels: LabelSet = STANDARD_LABELS) -> str:
    """The letters that are not among `labels`, by default those of 3line files."""
    seen = set().union(*filter(None, labellings))
    if labels is STANDARD_LABELS and seen & set("MB"):
        seen -= set(EITHER_SIDE)
    return "".join(sorted(seen - {*labels.symbols, UNKNOWN_LABEL, NO_LABEL}))
