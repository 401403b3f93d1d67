"""Which records a run writes. No choice made here changes a prediction."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from tmpredict.errors import UsageError
from tmpredict.io.readers.ids import other_names
from tmpredict.model.labels import TYPE_PROBABILITIES
from tmpredict.model.model import Model
from tmpredict.prediction import Prediction
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict.io.readers.constraint_table import ConstraintTable


def named_records(
    records: Iterable[Record], ids: Collection[str], table: "ConstraintTable | None"
) -> Iterator[Record]:
    """Those with one of these ids, accessions or entry names. Each name must be found."""
    wanted, missing = set(ids), set(ids)
    for record in records:
        if table:
            table.lookup(record.id)  # or its rows would be reported as matching no record
        if found := wanted.intersection([record.id, *other_names(record.id)]):
            missing -= found
            yield record
    if missing:
        hint = "; give --id once for each" if any("," in name for name in missing) else ""
        raise UsageError(f"--id: no record is named {', '.join(sorted(missing))}{hint}")


class Criteria(NamedTuple):
    """What a prediction must have to be kept. A record without a result has none of it."""

    types: frozenset[str] | None
    minima: Mapping[str, float]  # by field

    @property
    def needs_type_probabilities(self) -> bool:
        return any(field in TYPE_PROBABILITIES for field in self.minima)

    def check(self, model: Model) -> None:
        """Refuse what no prediction of this model could meet."""
        possible = model.labels.possible_types() if model.labels.has_membrane else []
        if self.types is not None and self.types.isdisjoint(possible):
            raise UsageError(f"--keep: the model {model.name} predicts no {' or '.join(sorted(self.types))}")
        for field, roles in TYPE_PROBABILITIES.items():
            if field in self.minima and not model.labels.with_role(*roles):
                raise UsageError(f"the model {model.name} has no {' or '.join(roles)} label, so no {field}")

    def accepts(self, prediction: Prediction) -> bool:
        if self.types is not None and prediction.type not in self.types:
            return False
        found = ((getattr(prediction, field), least) for field, least in self.minima.items())
        return all(value is not None and value >= least for value, least in found)
