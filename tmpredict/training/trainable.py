"""A model's numbers as one vector, with the steps that Baum-Welch and gradient ascent take on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tmpredict.arrays import Bools, Doubles, Ints
from tmpredict.model.emissions.sources import EmissionSource, GaussianEmissions, TableEmissions
from tmpredict.model.grammar.states import emission_classes, is_fixed, own_class
from tmpredict.model.model import Model
from tmpredict.records import Record
from tmpredict.training.counting import Counts

_START_NOISE = 0.2  # enough to tell apart states that nothing else does
_START_STAY = 9.0  # the odds of a self-transition against any other
_LEAST_SD = 1e-3  # of the starting sd: a class that narrows onto one value has an unbounded likelihood
_LOG_RANGE = 200.0


@dataclass(frozen=True)
class _Weights:
    """Weights in groups. Their coordinates are logarithms; in a normalised model, those of a softmax in
    which the free weights of a group share what its fixed ones leave."""

    start: Doubles
    group: Ints
    free: Bools
    outcomes: Doubles
    normalised: bool

    def _group_sums(self, numbers: Doubles) -> Doubles:
        return np.bincount(self.group, np.where(self.free, numbers, 0)).astype(np.float64)[self.group]

    def _scaled(self, numbers: Doubles, otherwise: Doubles) -> Doubles:
        sums = self._group_sums(numbers)
        room = self._group_sums(self.start)
        return np.divide(numbers * room, sums, out=otherwise.copy(), where=self.free & (sums > 0))

    def maximise(self, values: Doubles, counts: Doubles, pseudocount: float) -> Doubles:
        return self._scaled(counts + pseudocount * self.outcomes, values)

    def values(self, shift: Doubles) -> Doubles:
        moved = np.where(self.free, self.start * np.exp(np.clip(shift, -_LOG_RANGE, _LOG_RANGE)), self.start)
        return self._scaled(moved, self.start) if self.normalised else moved

    def gradient(self, values: Doubles, counts: Doubles) -> Doubles:
        expected = np.zeros_like(counts)
        if self.normalised:
            np.divide(
                values * self._group_sums(counts), self._group_sums(values), out=expected, where=self.free
            )
        return np.where(self.free, counts - expected, 0)


@dataclass(frozen=True)
class _Gaussians:
    """All means, then all sds. The coordinates are a mean in units of its starting sd, and log sd."""

    start: Doubles
    free: Bools

    def maximise(self, values: Doubles, counts: Doubles, pseudocount: float) -> Doubles:
        """The pseudocount is a number of imagined observations, drawn from the starting distribution."""
        (mean, _), (start_mean, start_sd) = values.reshape(2, -1), self.start.reshape(2, -1)
        offset = start_mean - mean
        imagined = np.array([np.ones_like(mean), offset, offset**2 + start_sd**2])
        mass, first, second = counts.reshape(3, -1) + pseudocount * imagined
        step = first / np.where(mass > 0, mass, 1)
        variance = np.maximum(second / np.where(mass > 0, mass, 1) - step**2, (_LEAST_SD * start_sd) ** 2)
        return np.where(self.free & np.tile(mass > 0, 2), np.append(mean + step, np.sqrt(variance)), values)

    def values(self, shift: Doubles) -> Doubles:
        (mean, sd), (along, wider) = self.start.reshape(2, -1), np.where(self.free, shift, 0).reshape(2, -1)
        return np.append(mean + along * sd, sd * np.exp(np.clip(wider, -_LOG_RANGE, _LOG_RANGE)))

    def gradient(self, values: Doubles, counts: Doubles) -> Doubles:
        (_, sd), (_, start_sd) = values.reshape(2, -1), self.start.reshape(2, -1)
        mass, first, second = counts.reshape(3, -1)
        return np.where(self.free, np.append(first * start_sd / sd**2, second / sd**2 - mass), 0)


class Trainable:
    """`values` are the model's parameters followed by its emission numbers. A `shift` has an unconstrained
    coordinate for each of them, and is all zeros at the model given here."""

    def __init__(self, model: Model) -> None:
        self._model = model
        given, source, normalised = model.parameters, model.emissions, model.spec.normalised
        free = ~given.fixed & (given.values > 0)
        self._grammar = _Weights(given.values, given.group, free, given.outcomes, normalised)
        is_free = _is_free(model)
        self._emissions: _Weights | _Gaussians
        if isinstance(source, GaussianEmissions):
            free = np.tile(np.repeat(is_free, len(source.columns)), 2)
            self._emissions = _Gaussians(np.append(source.mean, source.sd), free)
        else:
            assert isinstance(source, TableEmissions)
            table = source.probabilities.ravel()
            group = np.repeat(np.arange(len(is_free), dtype=np.int32), len(source.alphabet))
            self._emissions = _Weights(
                table, group, is_free[group] & (table > 0), np.ones_like(table), normalised
            )
        self.start = np.append(self._grammar.start, self._emissions.start)

    def _split(self, vector: Doubles) -> tuple[Doubles, Doubles]:
        return vector[: len(self._grammar.start)], vector[len(self._grammar.start) :]

    def model(self, values: Doubles) -> Model:
        parameters, numbers = self._split(values)
        source = self._model.emissions
        if isinstance(source, GaussianEmissions):
            mean, sd = numbers.reshape(2, *source.mean.shape)
            return self._model.with_parameters(parameters, replace(source, mean=mean, sd=sd))
        assert isinstance(source, TableEmissions)
        table = numbers.reshape(source.probabilities.shape)
        return self._model.with_parameters(parameters, replace(source, probabilities=table))

    def maximise(self, values: Doubles, counts: Counts, pseudocount: float) -> Doubles:
        """One Baum-Welch step from `values`, at which the counts were taken."""
        parameters, numbers = self._split(values)
        return np.append(
            self._grammar.maximise(parameters, counts.parameters, pseudocount),
            self._emissions.maximise(numbers, counts.emissions.ravel(), pseudocount),
        )

    def values(self, shift: Doubles) -> Doubles:
        parameters, numbers = self._split(shift)
        return np.append(self._grammar.values(parameters), self._emissions.values(numbers))

    def gradient(self, values: Doubles, counts: Counts) -> Doubles:
        """Of `counts.log_likelihood` with respect to the shift."""
        parameters, numbers = self._split(values)
        return np.append(
            self._grammar.gradient(parameters, counts.parameters),
            self._emissions.gradient(numbers, counts.emissions.ravel()),
        )


def seeded_start(model: Model, records: Sequence[Record], seed: int) -> Model:
    """Fill in what the file leaves out. A model whose numbers were set since loading keeps them."""
    if model.changed:
        return model
    emissions = _start_of_emissions(model, records, np.random.default_rng(seed))
    return model.with_parameters(_start_of_parameters(model), emissions)


def _start_of_parameters(model: Model) -> Doubles:
    """Uniform, but a state tends to follow itself. With no such tendency the order of the residues says
    nothing, and unlabelled training has no slope to climb."""
    grammar, parameters = model.grammar, model.parameters
    if not model.spec.normalised:
        return parameters.values
    shift = np.zeros_like(parameters.values)
    shift[grammar.use_parameter[(grammar.source == grammar.target)[grammar.use_edge]]] = np.log(_START_STAY)
    left_out = ~parameters.given & ~parameters.fixed
    return _Weights(parameters.values, parameters.group, left_out, parameters.outcomes, True).values(shift)


def _start_of_emissions(
    model: Model, records: Sequence[Record], random: np.random.Generator
) -> EmissionSource:
    """The data's overall distribution, a little different for each class."""
    source = model.emissions
    left_out = np.array([not given for given in emission_classes(model.spec).values()], bool)[:, None]
    if isinstance(source, GaussianEmissions):
        values = np.ma.masked_invalid(source.measurements(records))
        centre, spread = values.mean(axis=0).filled(0), values.std(axis=0).filled(1)
        spread[spread == 0] = 1
        mean = centre + _START_NOISE * spread * random.standard_normal(source.mean.shape)
        return replace(
            source, mean=np.where(left_out, mean, source.mean), sd=np.where(left_out, spread, source.sd)
        )
    assert isinstance(source, TableEmissions)
    size = len(source.alphabet)
    frequencies = np.bincount(source.encode(records), minlength=size)[:size] + 1
    noise = _START_NOISE * random.standard_normal(source.probabilities.shape)
    table = frequencies * np.exp(noise * _is_free(model)[:, None])
    return replace(
        source, probabilities=np.where(left_out, table / table.sum(axis=1)[:, None], source.probabilities)
    )


def _is_free(model: Model) -> Bools:
    """For each emission class, whether training may change it."""
    fixed = {own_class(name) for name, state in model.spec.states.items() if is_fixed(state, "emit")}
    fixed.update(model.spec.fixed or ())
    return np.array([name not in fixed for name in model.emissions.class_names], bool)
