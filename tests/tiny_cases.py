"""Tiny problems with all their labellings, and the distances between labellings by their definitions."""

import functools
import math
import random
from typing import NamedTuple

import tiny_models as tiny

from tmpredict.constraints.conditions import Conditions
from tmpredict.decoders.problem import DecoderOptions
from tmpredict.decoders.trellis import Trellis
from tmpredict.model.loading import model_from_dict
from tmpredict.model.model import Model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.records import Record


class Case(NamedTuple):
    model: Model
    record: Record
    conditions: Conditions
    paths: list[tiny.Path]  # their weights sum to 1
    labellings: dict[str, float]

    def predictor(self, decoder=None, **options):
        return Predictor(self.model, decoder, DecoderOptions(**options))

    def predict(self, decoder, **options):
        return self.predictor(decoder, **options).predict([self.record], [self.conditions])[0]

    def trellis(self, **options):
        return Trellis(self.predictor(**options).problem(self.record, self.conditions))

    def footprints(self):
        return tiny.weights_by(self.paths, lambda path: tiny.footprint(path.labels))

    def ball(self, centre, radius, distance):
        return sum(p for labels, p in self.labellings.items() if distance(centre, labels) <= radius)


def case_of(document, sequence, conditions):
    paths = tiny.enumerate_paths(document, sequence, conditions)
    total = sum(path.weight for path in paths)
    paths = [path._replace(weight=path.weight / total) for path in paths]
    labellings = tiny.weights_by(paths, lambda path: path.labels)
    return Case(model_from_dict(document), Record("x", sequence), conditions, paths, labellings)


@functools.cache
def feasible_cases(count=40, mixed_labels=True):
    """Sequences of 1 to 5 residues. A quarter of the cases restrict the number of segments."""
    cases = []
    for seed in range(count):
        rng = random.Random(seed)
        sequence = "".join(rng.choices(tiny.ALPHABET, k=rng.choice([1, 2, 3, 4, 4, 4, 5])))
        conditions = tiny.random_conditions(rng, len(sequence))
        if seed % 4 == 0:
            conditions = conditions._replace(segments=rng.choice([(0, 0), (1, 1), (1, 2)]))
        cases.append(case_of(tiny.random_document(seed, mixed_labels), sequence, conditions))
    return [case for case in cases if case.paths]


@functools.cache
def long_cases(count=20):
    """Sequences of 8 to 11 residues, on a membrane grammar with few enough paths. A helix has two or more."""
    cases = []
    for seed in range(count):
        rng = random.Random(seed)

        def state(label, *following, rng=rng):
            emit = {symbol: rng.uniform(0.05, 1) for symbol in tiny.ALPHABET}
            return {"label": label, "emit": emit, "next": {name: rng.uniform(0.2, 1) for name in following}}

        states = {"in": state("I", "in", "up"), "out": state("O", "out", "down")}
        for name, loop in ("up", "out"), ("down", "in"):
            states[name] = state("M", f"{name}2") | {"stop": False}
            states[f"{name}2"] = state("M", f"{name}2", loop) | {"stop": False}
        document = {"format": 1, "alphabet": tiny.ALPHABET, "labels": tiny.LABELS, "states": states}
        document |= {"normalised": False, "begin": {"in": 1, "out": 0.7}}
        sequence = "".join(rng.choices(tiny.ALPHABET, k=rng.randint(8, 11)))
        conditions = tiny.random_conditions(rng, len(sequence))
        if seed % 4 == 0:
            conditions = conditions._replace(segments=rng.choice([(1, 1), (2, 3)]))
        cases.append(case_of(document, sequence, conditions))
    return [case for case in cases if case.paths]


def all_cases():
    return feasible_cases() + long_cases()


@functools.cache
def borders(labels):
    return [i for i in range(1, len(labels)) if labels[i] != labels[i - 1]]


def shifts(one, other):
    ours, theirs = borders(one), borders(other)
    if [one[i] for i in (0, *ours)] != [other[i] for i in (0, *theirs)]:
        return [math.inf]
    return [abs(a - b) for a, b in zip(ours, theirs, strict=True)]


def shift(one, other):
    return max(shifts(one, other), default=0)


def shift_sum(one, other):
    return sum(shifts(one, other))


def hamming(one, other):
    return sum(a != b for a, b in zip(one, other, strict=True))
