"""A stream of records through a predictor, on threads or on a cluster. The API and the commands share it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import compress, islice
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from tmpredict.constraints.conditions import NO_CONDITIONS, Conditions
from tmpredict.decoders import SLOW_DECODERS
from tmpredict.io.readers.notes import InputNotes, Tally
from tmpredict.pipeline.predictor import Predictor
from tmpredict.pipeline.streaming import batches, ordered_map, prompt_batches
from tmpredict.prediction import Prediction
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict.io.readers.constraint_table import ConstraintTable
    from tmpredict.pipeline.objections import Objections
    from tmpredict.pipeline.selection import Criteria

Result = TypeVar("Result")
Finish = Callable[[list[Prediction], list[Conditions]], Result]
_Task = tuple[Record, Conditions]
_Failure = tuple[str, str, str | None]  # status, id, message

_NAMED_FAILURES = 5


class _Outcome(NamedTuple):
    """What one batch adds to the summary."""

    n_records: int
    n_kept: int
    failures: list[_Failure]
    objections: "Objections | None"


class Runner:
    """One pass over some input. It counts what it has done, for the summary at the end."""

    def __init__(
        self,
        predictor: Predictor,
        conditions: Conditions = NO_CONDITIONS,
        table: "ConstraintTable | None" = None,
        *,
        threads: int = 1,
        scheduler: str | None = None,
        shard: tuple[int, int] = (1, 1),
        criteria: "Criteria | None" = None,
    ) -> None:
        """With `criteria`, only the predictions that meet them are passed on. The summary is of all."""
        conditions.check(predictor.model)
        if criteria:
            criteria.check(predictor.model)
            predictor.finds_type_probabilities |= criteria.needs_type_probabilities
        if table:
            Conditions(tuple(table.constraints())).check(predictor.model)
        self.predictor, self.conditions, self.table = predictor, conditions, table
        self.threads, self.scheduler, self.shard = threads, scheduler, shard
        self.criteria = criteria
        # Slow or bulky work gets smaller batches, so that a few hundred proteins use every thread.
        self.effort = 20 if predictor.decoder in SLOW_DECODERS else 1
        self.notes = InputNotes()
        self.n_records = 0
        self.n_kept = 0
        self.failures: dict[str, int] = defaultdict(int)  # by status
        self.objections: Objections | None = None  # once there have been constraints
        self._first_failures: dict[str, list[str]] = defaultdict(list)

    def map(
        self,
        records: Iterable[Record],
        finish: Finish[Result],
        may_stall: bool = False,
        may_fork: bool = False,
    ) -> Iterator[Result]:
        """`finish` of each batch of predictions, in input order. It runs where the batch was decoded.

        With `may_fork` that is another process, so `finish` must change nothing and give what can be pickled.
        """
        part, parts = self.shard
        # Every shard looks up every id, or it would report the others' as unmatched.
        tasks = islice(((record, self._known_of(record)) for record in records), part - 1, None, parts)
        work = (prompt_batches if may_stall else batches)(tasks, lambda task: self.effort * _cost(task))
        job = partial(_run_batch, self.predictor, self.criteria, finish)
        if self.scheduler:
            from tmpredict.pipeline.cluster import cluster_map

            results = cluster_map(job, work, self.scheduler)
        elif may_fork and self.threads > 1:
            from tmpredict.pipeline.processes import process_map

            results = process_map(job, work, self.threads)
        else:
            results = ordered_map(job, work, self.threads)
        for result, (n_records, n_kept, failures, objections) in results:
            self.n_records += n_records
            self.n_kept += n_kept
            if self.objections and objections:
                self.objections.extend(objections)
            self.objections = self.objections or objections
            for status, name, message in failures:
                self.failures[status] += 1
                if self.failures[status] <= _NAMED_FAILURES:
                    self._first_failures[status].append(f"{name}: {status}: {message}")
            yield result

    def input_warnings(self) -> list[str]:
        messages = self.notes.messages() + (self.table.warnings if self.table else [])
        unmatched = Tally()
        for name in self.table.unmatched() if self.table else ():
            unmatched.add(name)
        if self.table and not self.table.constraints():
            messages.append("the table of constraints holds none")
        if unmatched.count:
            messages.append(f"the constraints match no record for {unmatched.describe('id')}")
        return messages

    def failure_summary(self) -> list[str]:
        """A line that counts the records without a result, then the first few of each status."""
        if not self.failures:
            return []
        counts = ", ".join(f"{count:,} {status}" for status, count in self.failures.items())
        total = f"{sum(self.failures.values()):,} of {self.n_records:,} record{'s' * (self.n_records != 1)}"
        named = [line for lines in self._first_failures.values() for line in lines]
        return [f"no prediction for {total} ({counts})", *named]

    def _known_of(self, record: Record) -> Conditions:
        if self.table and (own := self.table.lookup(record.id)):
            return self.conditions._replace(constraints=self.conditions.constraints + own)
        return self.conditions


def _cost(task: _Task) -> int:
    """Residues, with homologs and long headers counted too, since they also take memory."""
    record = task[0]
    homologs = 0 if record.alignment is None else record.alignment.rows.size
    return len(record.sequence) + (homologs + len(record.id) + len(record.description)) // 64


def _run_batch(
    predictor: Predictor, criteria: "Criteria | None", finish: Finish[Result], tasks: list[_Task]
) -> tuple[Result, _Outcome]:
    conditions = [known for _, known in tasks]
    kept = predictions = predictor.predict([record for record, _ in tasks], conditions)
    if criteria:
        accepted = list(map(criteria.accepts, predictions))
        kept, conditions = list(compress(predictions, accepted)), list(compress(conditions, accepted))
    result = finish(kept, conditions)  # it may give up on a record too, and set its status
    failures = [(each.status, each.id, each.message) for each in predictions if each.status != "ok"]
    objections = None
    if any(each.verdicts for each in predictions):
        from tmpredict.pipeline.objections import Objections

        objections = Objections(predictions)
    return result, _Outcome(len(tasks), len(kept), failures, objections)
