"""A model, ready to score records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import msgspec
import numpy as np

from tmpredict.arrays import Doubles, Floats, Ints
from tmpredict.model.emissions.residue_rules import residue_ceilings
from tmpredict.model.emissions.sources import EmissionSource, alphabet_of, build_emissions
from tmpredict.model.format.schema import PATH_DECODERS, InvalidKeyError, ModelSpec, check_one_line, unknown
from tmpredict.model.grammar.compiler import CONSTANT, Grammar, compile_grammar
from tmpredict.model.grammar.features import check_features, feature_labels, with_features_as_labels
from tmpredict.model.grammar.parameters import Parameters
from tmpredict.model.grammar.roles import label_set
from tmpredict.model.graph import BOUNDARY, Graph, Scores, reachable
from tmpredict.model.labels import LabelSet
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict.model.emissions.network import NetworkEmissions
    from tmpredict.model.screening import Screened, Screening


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """`spec` gives the structure; the numbers in force are those of `parameters` and `emissions`."""

    spec: ModelSpec
    alphabet: str
    labels: LabelSet
    grammar: Grammar
    parameters: Parameters
    emissions: EmissionSource
    changed: bool = False  # whether those numbers differ from the ones in `spec`
    folder: Path = Path()  # where the files that `spec` names are looked for

    def __repr__(self) -> str:
        return f"<Model {self.name}: {self.graph.n_states} states>"

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def description(self) -> str:
        return self.spec.description

    @property
    def default_decoder(self) -> str:
        return self.spec.decoder

    @property
    def state_names(self) -> tuple[str, ...]:
        return self.grammar.state_names

    @property
    def column_class(self) -> Ints:
        return self.grammar.column_class

    @property
    def twin_columns(self) -> tuple[tuple[int, ...], ...]:
        return self.grammar.twin_columns

    @property
    def segment_limits(self) -> tuple[int, int, int] | None:
        limits = self.spec.segments
        return None if limits is None else (limits.min_length, limits.max_length, limits.min_loop)

    @cached_property
    def graph(self) -> Graph:
        return self.grammar.graph(self.parameters.values)

    @cached_property
    def column_log_share(self) -> Floats:
        shares = np.append(self.parameters.values, 1.0)[self.grammar.column_share]
        with np.errstate(divide="ignore"):
            return np.log(shares).astype(np.float32)  # type: ignore[no-any-return]

    @cached_property
    def rules_only(self) -> "Model":
        """The model for records that bring label probabilities: its rules without its weights."""
        from tmpredict.model.grammar.rules import rules_only

        return build_model(rules_only(self.spec, self.graph), Path())

    @cached_property
    def feature_labels(self) -> dict[str, int]:
        """For each feature, the index of its label in `featured`."""
        return {name: len(self.labels) + k for k, name in enumerate(feature_labels(self.spec))}

    @cached_property
    def featured(self) -> "Model":
        """The same paths and weights, with a label of its own for each feature."""
        if not self.feature_labels:
            return self
        spec = with_features_as_labels(self.spec)
        return replace(self, spec=spec, labels=label_set(spec), grammar=compile_grammar(spec)[0])

    @cached_property
    def ceilings(self) -> Floats | None:
        return residue_ceilings(self.spec, self.emissions.class_names)

    @cached_property
    def screening(self) -> "Screening | None":
        if not getattr(self.emissions, "screen", None):
            return None
        from tmpredict.model.screening import Screening

        return Screening(self)

    def screened(self, records: Sequence[Record]) -> "Screened | None":
        """What the screen makes of the records, if there is one and they bring no scores of their own."""
        return self.screening.screened(records) if self.screening and not _bring_scores(records) else None

    def scores(self, records: Sequence[Record]) -> Scores:
        """The scores of non-empty records, with one column for each column of the graph."""
        if _bring_scores(records):
            from tmpredict.model.emissions.label_probabilities import label_scores

            by_column = label_scores(self.labels, records)[:, self.graph.column_label]
            return Scores.dense(by_column + self.column_log_share, [record.length for record in records])
        if self.screening:
            return self.screening.scores(records, self.screening.screened(records))
        return self.scores_by(self.emissions, records)

    def scores_by(self, source: EmissionSource, records: Sequence[Record]) -> Scores:
        """`source` has the classes of the model's own."""
        if self.ceilings is not None:  # only a network has any
            by_class = cast("NetworkEmissions", source).scores(records, self.ceilings)
        else:
            by_class = source.scores(records)
        n_classes = by_class.rows.shape[1]
        if not self.twin_columns and np.array_equal(self.column_class, np.arange(n_classes)):
            return by_class
        if n_classes:
            rows = by_class.rows.take(self.column_class, axis=1)
        else:
            rows = np.empty((len(by_class.rows), len(self.column_class)), np.float32)
        rows[:, self.column_class == CONSTANT] = 0
        if self.twin_columns:
            rows += self.column_log_share
        return Scores(rows, by_class.index, by_class.offsets)

    def with_parameters(
        self, values: Doubles | None = None, emissions: EmissionSource | None = None
    ) -> "Model":
        """The same grammar with other numbers. `values` replaces `parameters.values`."""
        parameters = self.parameters if values is None else replace(self.parameters, values=values)
        return replace(self, parameters=parameters, emissions=emissions or self.emissions, changed=True)

    def with_keys(self, **keys: Any) -> "Model":
        """Change keys of the file that the graph does not depend on, such as `name` and `training`."""
        return replace(self, spec=msgspec.structs.replace(self.spec, **keys))


def _bring_scores(records: Sequence[Record]) -> bool:
    return any(record.label_probabilities is not None for record in records)


def build_model(spec: ModelSpec, folder: Path) -> Model:
    check_one_line("name", spec.name)
    limits = spec.segments
    if limits and not (1 <= limits.min_length <= limits.max_length and limits.min_loop >= 1):
        raise InvalidKeyError("segments", "needs 1 <= min_length <= max_length, and min_loop of 1 or more")
    alphabet, labels = alphabet_of(spec), label_set(spec)
    grammar, parameters = compile_grammar(spec)
    check_features(spec, labels)
    _check_path_weights(spec)
    model = Model(spec, alphabet, labels, grammar, parameters, build_emissions(spec, folder), folder=folder)
    model.ceilings  # noqa: B018 (checks them)
    if BOUNDARY not in reachable(model.graph):
        raise InvalidKeyError("states", "no path leads from 'begin' to a state where it may end")
    return model


def _check_path_weights(spec: ModelSpec) -> None:
    for decoder, weights in (spec.paths or {}).items():
        if decoder not in PATH_DECODERS:
            raise unknown("paths", "path decoder", decoder, PATH_DECODERS)
        for symbol in weights.bonus.keys() - spec.labels.keys():
            raise unknown(f"paths.{decoder}.bonus", "label", symbol, spec.labels)
