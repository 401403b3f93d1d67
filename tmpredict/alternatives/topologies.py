"""The likely topologies of a protein. Best paths and samples propose them; each probability is then exact."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tmpredict._core import engine
from tmpredict._core.alternatives import TooLarge
from tmpredict.arrays import Bytes
from tmpredict.constraints.conditions import NO_CONDITIONS, Conditions
from tmpredict.decoders.labellings import Group, Labellings
from tmpredict.decoders.trellis import Trellis
from tmpredict.model.graph import Scores, offsets_of
from tmpredict.model.labels import MEMBRANE_ROLES, LabelSet, Summary
from tmpredict.pipeline.predictor import Predictor
from tmpredict.prediction import Prediction

SAMPLES = 1_000  # they miss a topology of probability 0.01 once in 23,000 times
QUICK_SAMPLES = 200  # and these, one of 0.05 once in 29,000
SPARE_CANDIDATES = 100  # weighed at most, besides those asked for
DUAL_ODDS = 10  # the customary threshold of strong evidence
_CHUNK = 8  # candidates weighed in one call, each with its copy of the sequence


class Topology(NamedTuple):
    footprint: str  # the order of labels, such as "IMOMI"
    probability: float  # of the footprint, borders free
    labels: str  # a consensus
    summary: Summary
    n_paths: int  # how many of the k best paths have this footprint
    log_path_mass: float  # and their summed probability


class Candidate(NamedTuple):
    """A footprint, as the group of best paths that have it or, failing those, of samples."""

    group: Group
    of_paths: bool


class Alternatives(NamedTuple):
    topologies: list[Topology]  # the most probable first
    paths: Labellings  # the k best
    paths_agree: bool | None  # on the number of membrane segments; None if the model has none
    dual: bool


def find_alternatives(trellis: Trellis, top: int) -> Alternatives:
    labels = trellis.problem.model.labels
    paths = trellis.best_paths(trellis.problem.options.paths)
    topologies = _rank(trellis, candidates(trellis, paths.groups()), max(top, 2))
    membrane = labels.with_role(*MEMBRANE_ROLES)
    counts = {sum(map(footprint.count, membrane)) for footprint in set(paths.footprints)}
    agree = len(counts) == 1 if membrane else None
    return Alternatives(topologies[:top], paths, agree, is_dual(topologies, labels))


def top_topologies(
    predictor: Predictor, prediction: Prediction, conditions: Conditions = NO_CONDITIONS, top: int = 3
) -> list[Topology]:
    """A quick look, from samples alone. The predicted footprint keeps the prediction's own labels. There are
    none for a record without a prediction, or past the limits."""
    if prediction.labels is None:
        return []
    trellis = Trellis(predictor.problem(prediction.record, conditions))
    try:
        topologies = _rank(trellis, candidates(trellis, [], QUICK_SAMPLES), top)
    except TooLarge:
        return []
    return [
        topology._replace(labels=prediction.labels, summary=prediction.summary)
        if topology.footprint == prediction.footprint
        else topology
        for topology in topologies
    ]


def is_dual(topologies: Sequence[Topology], labels: LabelSet) -> bool:
    """Whether the two leading topologies are mirror images in a membrane, at odds of DUAL_ODDS or less."""
    if len(topologies) < 2 or not topologies[0].summary.n_segments:
        return False
    first, second = topologies[:2]
    side = {"inside": 1, "helix": 0, "strand": 0, "outside": -1, "periplasm": -1}

    def sides(topology: Topology, sign: int) -> list[float]:
        # NaN equals nothing, so a signal peptide has no mirror image.
        each = (
            sign * side.get(labels.by_symbol[symbol].role or "", math.nan) for symbol in topology.footprint
        )
        return [value for value, _ in itertools.groupby(each)]

    return sides(first, 1) == sides(second, -1) and first.probability <= DUAL_ODDS * second.probability


def candidates(trellis: Trellis, path_groups: Sequence[Group], samples: int = SAMPLES) -> list[Candidate]:
    """The footprints of the paths and of fresh samples, the most promising first."""
    found = {group.footprint: Candidate(group, True) for group in path_groups}
    promise = {group.footprint: math.exp(group.log_mass) for group in path_groups}
    for group in trellis.samples(samples).groups():
        found.setdefault(group.footprint, Candidate(group, False))
        # A single draw says little: where footprints are countless, every draw has its own.
        promise[group.footprint] = max(promise.get(group.footprint, 0), (len(group.ends) - 1) / samples)
    return [found[footprint] for footprint in sorted(found, key=lambda footprint: -promise[footprint])]


def _rank(trellis: Trellis, proposed: Sequence[Candidate], top: int) -> list[Topology]:
    """The `top` most probable of the candidates, which come in order of promise."""
    graph, scores = trellis.problem.graph.compiled, trellis.scores
    log_partition, _, _, wide = engine.posteriors(graph, scores.compiled)

    def weigh(labellings: list[Bytes]) -> list[float]:
        count = len(labellings)
        copies = Scores(scores.rows, np.tile(scores.index, count), offsets_of([len(scores.index)] * count))
        found = engine.footprint_probability(
            graph,
            copies.compiled,
            np.concatenate(labellings),
            log_partition.repeat(count),
            wide.repeat(count),
        )
        if np.isnan(found).any():
            raise TooLarge("steps")
        return [float(value) for value in found]

    probabilities: list[float] = []
    proposed = proposed[: top + SPARE_CANDIDATES]
    while waiting := proposed[len(probabilities) :]:
        chunk = waiting[: _CHUNK if probabilities else min(top, _CHUNK)]
        probabilities += weigh([candidate.group.member(0) for candidate in chunk])
        if len(probabilities) >= top and 1 - sum(probabilities) <= sorted(probabilities)[-top]:
            break  # what is left cannot hold a rival
    best = sorted(range(len(probabilities)), key=lambda index: -probabilities[index])[:top]
    return [_describe(trellis, proposed[index], probabilities[index]) for index in best]


def _describe(trellis: Trellis, candidate: Candidate, probability: float) -> Topology:
    label_set = trellis.problem.model.labels
    group, of_paths = candidate
    # Samples scatter over distant sites for a segment, and their average would lie at none of them.
    labels = label_set.text(
        trellis.consensus(group, trellis.problem.options.consensus if of_paths else "vote")
    )
    runs = label_set.runs(labels)
    footprint = "".join(symbol for symbol, _, _ in runs)
    n_paths, log_mass = (len(group.ends), min(group.log_mass, 0)) if of_paths else (0, -math.inf)
    return Topology(footprint, probability, labels, label_set.summarise(runs), n_paths, log_mass)
