"""From a batch of records to their predictions: score, constrain, decode."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from tmpredict import limits
from tmpredict._core import engine
from tmpredict.constraints.conditions import NO_CONDITIONS, Conditions
from tmpredict.constraints.whole_protein import UNRESTRICTED, Restriction
from tmpredict.decoders import get_decoder
from tmpredict.decoders.problem import DEFAULT_DECODER_OPTIONS, Decoded, DecoderOptions, Problem, confidences
from tmpredict.families.findings import Findings
from tmpredict.families.options import OWN_FAMILIES, FamilyOptions
from tmpredict.io.readers.residues import Notice
from tmpredict.model.graph import Graph, Scores
from tmpredict.model.model import Model
from tmpredict.pipeline.plain import plain_predictions
from tmpredict.pipeline.survey import Survey
from tmpredict.prediction import Prediction
from tmpredict.records import Record

_KEPT_GRAPHS = 64  # a table may give each protein's terminus another weight, and so another graph


class Predictor:
    """A model and a decoder. It can be pickled, and shared between threads."""

    def __init__(
        self,
        model: Model,
        decoder: str | None = None,
        options: DecoderOptions = DEFAULT_DECODER_OPTIONS,
        families: FamilyOptions = OWN_FAMILIES,
        detailed: bool = False,
    ) -> None:
        """The fields of `pipeline.details` cost further passes. `detailed` asks for all of them."""
        self.model = model
        self.decoder = decoder or model.default_decoder
        self.options = options
        self.finds_type_probabilities = detailed
        self.finds_features = detailed
        self.finds_posteriors = True  # without this, some predictions may lack them
        self._decode = get_decoder(self.decoder, model, options)
        self.prior = families.prior(model)
        self._graphs: dict[Restriction, Graph] = {}

    def predict(
        self, records: Sequence[Record], conditions: Sequence[Conditions] | None = None
    ) -> list[Prediction]:
        """One prediction a record, in order. A record that cannot be decoded gets a status that says why."""
        conditions = conditions or [NO_CONDITIONS] * len(records)
        predictions: dict[int, Prediction] = {}
        groups: dict[Restriction | None, list[int]] = {}  # those that share a graph; None if unconstrained
        previous = None
        for index, (record, known) in enumerate(zip(records, conditions, strict=True)):
            if known is not previous:  # most proteins of a batch share theirs
                restriction = None if known == NO_CONDITIONS else self._restriction(known)
                previous, graph = known, self._graph(restriction)
            if refusal := self._refusal(record, known, graph):
                predictions[index] = self._refused(record, known, *refusal)
            else:
                groups.setdefault(restriction, []).append(index)
        for restriction, members in groups.items():
            decoded = self._predict_group(
                [records[i] for i in members], [conditions[i] for i in members], restriction
            )
            predictions.update(zip(members, decoded, strict=True))
        return [predictions[index] for index in range(len(records))]

    def problem(self, record: Record, conditions: Conditions = NO_CONDITIONS) -> Problem:
        """The graph and scores of one record that can be decoded, for further questions about it."""
        return self.problems(record)(conditions)

    def problems(self, record: Record) -> Callable[[Conditions], Problem]:
        """The same for any conditions. The sequence is scored, and its families are sought, only once."""
        return partial(self._single_problem, record, Survey.of(self.model, self.prior, [record]).scores()[0])

    def _restriction(self, known: Conditions) -> Restriction:
        from tmpredict.constraints.weights import restriction_of

        return restriction_of(self.model, known)

    def _graph(self, restriction: Restriction | None) -> Graph:
        if restriction is None or restriction == UNRESTRICTED:
            return self.model.graph
        if graph := self._graphs.get(restriction):
            return graph
        from tmpredict.constraints.graphs import restrict, weigh_termini

        if restriction.nterm or restriction.cterm:
            rest = self._graph(restriction._replace(nterm=None, cterm=None))
            graph = weigh_termini(rest, self.model.labels, restriction)
        else:
            graph = restrict(self.model.graph, self.model.labels, restriction)
        if len(self._graphs) >= _KEPT_GRAPHS:
            self._graphs = {}
        self._graphs[restriction] = graph
        return graph

    def _problem(
        self,
        records: Sequence[Record],
        conditions: Sequence[Conditions],
        free: Scores,
        restriction: Restriction | None,
    ) -> Problem:
        if restriction is None:
            return Problem(self.model, self.model.graph, free, records, self.options)
        from tmpredict.constraints.weights import constrain_scores

        scores = constrain_scores(self.model, free, conditions, restriction)
        return Problem(self.model, self._graph(restriction), scores, records, self.options, restriction)

    def _single_problem(self, record: Record, free: Scores, known: Conditions) -> Problem:
        return self._problem([record], [known], free, self._restriction(known))

    @staticmethod
    def _refusal(record: Record, known: Conditions, graph: Graph) -> tuple[str, str] | None:
        length = record.length
        if isinstance(record, Notice):
            return "empty", f"no residues, only the words {record.text!r}"
        if not length:
            return "empty", "no residues"
        if record.skipped_length:
            return "too-long", f"{length:,} residues, over --max-length"
        if length * graph.n_states > limits.CELLS:
            return "too-long", f"{length:,} residues times {graph.n_states:,} states is over {limits.CELLS:,}"
        for constraint in known.constraints:
            if constraint.span(length)[1] > length:
                return "out-of-range", f"{constraint} lies past the end: the protein has {length} residues"
        return None

    def _predict_group(
        self, records: list[Record], conditions: list[Conditions], restriction: Restriction | None
    ) -> list[Prediction]:
        survey = Survey.of(self.model, self.prior, records)
        needs_all = self.finds_posteriors or self.finds_features or self.finds_type_probabilities
        predictions = {} if needs_all or restriction is not None else plain_predictions(survey, self.decoder)
        if not predictions:
            return self._decoded(records, *survey.scores(), conditions, restriction)
        if rest := [k for k in range(len(records)) if k not in predictions]:
            decoded = self._decoded(
                [records[k] for k in rest], *survey.scores(rest), [NO_CONDITIONS] * len(rest), None
            )
            predictions.update(zip(rest, decoded, strict=True))
        return [predictions[k] for k in range(len(records))]

    def _decoded(
        self,
        records: list[Record],
        free_scores: Scores,
        findings: list[Findings],
        conditions: list[Conditions],
        restriction: Restriction | None,
    ) -> list[Prediction]:
        problem = self._problem(records, conditions, free_scores, restriction)
        decoded = self._decode(problem)
        predictions = list(self._predictions(problem, decoded, conditions, free_scores, findings))
        if restriction is not None:
            from tmpredict.pipeline.judging import add_verdicts

            add_verdicts(problem, free_scores, conditions, predictions, self._graph)
        if self.finds_type_probabilities:
            from tmpredict.pipeline.details import add_type_probabilities

            add_type_probabilities(problem, decoded, predictions, self._graph)
        if self.finds_features and self.model.feature_labels:
            from tmpredict.pipeline.details import add_features

            add_features(problem, decoded, predictions)
        return predictions

    def _predictions(
        self,
        problem: Problem,
        decoded: Decoded,
        conditions: list[Conditions],
        free_scores: Scores,
        findings: list[Findings],
    ) -> Iterator[Prediction]:
        records = problem.records
        probabilities = (
            confidences(problem, decoded) if decoded.confidences is None else decoded.confidences
        ).tolist()
        totals = free_totals = decoded.log_partition.tolist()
        if constrained := conditions[0] != NO_CONDITIONS:
            free_totals = engine.log_partition(self.model.graph.compiled, free_scores.compiled).tolist()
        label_set, name = self.model.labels, self.model.name
        labels, offsets = label_set.text(decoded.labels), problem.scores.offsets.tolist()

        for index, (record, known) in enumerate(zip(records, conditions, strict=True)):
            total, free_total = totals[index], free_totals[index]
            log_p = min(total - free_total, 0.0) if constrained and free_total > -math.inf else None
            if total == -math.inf:
                conflict = self._conflict(record, known, free_scores.only(index))
                yield self._failure(record, known, "infeasible", conflict, free_total, log_p)
            elif index in decoded.failures:
                yield self._failure(record, known, *decoded.failures[index], free_total, log_p)
            else:
                span = slice(offsets[index], offsets[index + 1])
                yield Prediction(
                    record=record,
                    label_set=label_set,
                    model=name,
                    decoder=self.decoder,
                    labels=labels[span],
                    posteriors=decoded.posteriors[span],
                    confidence=None if math.isnan(probabilities[index]) else probabilities[index],
                    log_likelihood=free_total,
                    log_p_constraint=log_p,
                    constraints=known.constraints,
                    findings=findings[index],
                )

    def _conflict(self, record: Record, known: Conditions, free: Scores) -> str:
        from tmpredict.constraints.infeasibility import explain_conflict

        def feasible(some: Conditions) -> bool:
            problem = self._single_problem(record, free, some)
            return bool(engine.viterbi(problem.graph.compiled, problem.scores.compiled)[0][0] > -math.inf)

        return explain_conflict(known, feasible)

    def _refused(self, record: Record, known: Conditions, status: str, message: str) -> Prediction:
        prediction = self._failure(record, known, status, message)
        if known != NO_CONDITIONS:
            from tmpredict.constraints.verdicts import unjudged

            prediction.verdicts = tuple(unjudged(known))
        return prediction

    def _failure(
        self,
        record: Record,
        known: Conditions,
        status: str,
        message: str,
        log_likelihood: float | None = None,
        log_p_constraint: float | None = None,
    ) -> Prediction:
        return Prediction(
            record=record,
            label_set=self.model.labels,
            model=self.model.name,
            decoder=self.decoder,
            status=status,
            message=message,
            log_likelihood=log_likelihood,
            log_p_constraint=log_p_constraint,
            constraints=known.constraints,
        )
