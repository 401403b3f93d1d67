"""Where a reporter fusion, which tells inside from outside, would say most about the topology."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tmpredict._core import engine
from tmpredict.alternatives.topologies import SPARE_CANDIDATES, Topology, candidates, find_alternatives
from tmpredict.arrays import Doubles
from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import Constraint
from tmpredict.decoders.trellis import Trellis
from tmpredict.errors import UsageError
from tmpredict.model.model import Model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.prediction import Prediction
from tmpredict.records import Record

SIDES = ("in", "out")
NEARLY = 0.95  # the share of a site's information that its neighbours must reach to serve as well
_UNLIKELY = 1e-6  # an outcome below this is not followed up
_WORTH_A_MENTION = 0.05  # bits


class Site(NamedTuple):
    """Positions are 1-based and inclusive."""

    site: str  # "nterm", "cterm" or "loop"
    position: int
    start: int  # the stretch around it that is nearly as good
    end: int
    information: float  # in bits


class Outcome(NamedTuple):
    probability: float
    topology: Topology | None  # the most probable one, given this outcome


class Suggestion(NamedTuple):
    site: Site
    inside: Outcome
    outside: Outcome


def side_matrix(model: Model) -> Doubles:
    """[labels, 2]: which labels read as inside, and which as outside."""
    matrix = np.zeros((len(model.labels), len(SIDES)))
    for column, side in enumerate(SIDES):
        try:
            matrix[list(model.labels.resolve(side)), column] = 1
        except UsageError:
            raise UsageError(
                f"a reporter tells 'in' from 'out', but the model {model.name!r} has no label for {side!r}"
            ) from None
    return matrix


def suggest(predictor: Predictor, record: Record, conditions: Conditions, top: int) -> list[Suggestion]:
    """The best sites of a record whose prediction was "ok": the termini, and one position a loop."""
    problem_given = predictor.problems(record)
    information, sides = expected_information(Trellis(problem_given(conditions)))

    def outcome(position: int, side: int) -> Outcome:
        probability = min(float(sides[position - 1, side]), 1.0)
        if probability < _UNLIKELY:
            return Outcome(probability, None)
        constraints = (*conditions.constraints, Constraint(position, position, SIDES[side]))
        trellis = Trellis(problem_given(conditions._replace(constraints=constraints)))
        return Outcome(probability, find_alternatives(trellis, 1).topologies[0])

    sites = best_sites(information, sides.sum(axis=1))[:top]
    return [Suggestion(site, outcome(site.position, 0), outcome(site.position, 1)) for site in sites]


def quick_suggestion(
    model: Model, prediction: Prediction, topologies: Sequence[Topology]
) -> Suggestion | None:
    """The site that best tells these topologies apart, if any does. It needs no pass over the protein."""
    if len(topologies) < 2 or prediction.posteriors is None:
        return None
    try:
        reads_as = side_matrix(model)
    except UsageError:
        return None
    sides = prediction.posteriors @ reads_as
    own_sides = [reads_as[model.labels.indices(each.labels)] for each in topologies]
    listed = np.tensordot([each.probability for each in topologies], own_sides, 1)
    # A consensus is too sure near its borders, where the posteriors know better.
    information = np.minimum(_doubt(listed), _doubt(sides))
    sites = best_sites(information, sides.sum(axis=1))
    if not sites or sites[0].information < _WORTH_A_MENTION:
        return None
    at = sites[0].position - 1

    def outcome(side: int) -> Outcome:
        leading = next(each for each, own in zip(topologies, own_sides, strict=True) if own[at, side])
        return Outcome(min(float(sides[at, side]), 1.0), leading)

    return Suggestion(sites[0], outcome(0), outcome(1))


def expected_information(trellis: Trellis) -> tuple[Doubles, Doubles]:
    """For each residue, the bits that its side tells of the footprint; and the chance of each side.

    A fusion outside the loops gives no result, so the measure is P(loop) I(footprint; side | loop).
    Footprints too rare to be candidates count as one, which can only lower it.
    """
    reads_as = side_matrix(trellis.problem.model)
    paths = trellis.best_paths(trellis.problem.options.paths)
    sides = engine.posteriors(trellis.problem.graph.compiled, trellis.scores.compiled)[1] @ reads_as
    rest, left = sides.copy(), np.zeros(len(sides))
    for group, _ in candidates(trellis, paths.groups())[:SPARE_CANDIDATES]:
        log_weight, posteriors = trellis.kernel.footprint_posteriors(group.footprint)
        joint = np.exp(log_weight - trellis.log_partition) * posteriors @ reads_as
        left += _doubt(joint)
        rest -= joint
    return np.maximum(_doubt(sides) - left - _doubt(np.maximum(rest, 0)), 0), sides


def _doubt(sides: Doubles) -> Doubles:
    """For each row of two probabilities, their sum times the entropy of the choice between them."""

    def surprise(values: Doubles) -> Doubles:
        return -values * np.log2(np.maximum(values, 1e-300))

    return np.asarray(surprise(sides).sum(axis=1) - surprise(sides.sum(axis=1)))


def best_sites(information: Doubles, in_loop: Doubles) -> list[Site]:
    """The best first. A loop is a stretch of residues that are each more likely in a loop than not. Its best
    position is left out if the terminus of that loop, an easier experiment, is nearly as good."""
    length = len(information)
    borders = np.flatnonzero(np.diff(in_loop > 0.5, prepend=False, append=False)).tolist()
    sites = []
    for start, end in zip(borders[::2], borders[1::2], strict=True):
        termini = {at: kind for at, kind in ((0, "nterm"), (length - 1, "cterm")) if start <= at < end}
        chosen = dict(termini)
        peak = start + int(information[start:end].argmax())
        if all(information[at] + _UNLIKELY < NEARLY * information[peak] for at in termini):
            chosen[peak] = "loop"
        for at, kind in chosen.items():
            worse = start + np.flatnonzero(information[start:end] + _UNLIKELY < NEARLY * information[at])
            first, last = worse[worse < at].max(initial=start - 1) + 1, worse[worse > at].min(initial=end)
            sites.append(Site(kind, at + 1, int(first) + 1, int(last), float(information[at])))
    return sorted(sites, key=lambda site: (-round(site.information, 4), site.site == "loop"))
