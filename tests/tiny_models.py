"""Seeded random tiny models, and every path through them.

The enumeration reads the model document itself, so it shares no code with the loader or the engine.
"""

import itertools
import math
import random
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import Constraint

ALPHABET = "ACD"
LABELS = {"I": {"name": "inside"}, "M": {"name": "helix"}, "O": {"name": "outside"}}
SYMBOLS = "".join(LABELS)


class Path(NamedTuple):
    route: tuple[str, ...]  # with the silent states
    states: tuple[str, ...]  # without them
    labels: str
    weight: float  # the joint probability with the sequence, times the constraint weights


def _distribution(rng, keys, zero_chance=0.0):
    weights = [0.0 if rng.random() < zero_chance else rng.uniform(0.1, 1) for _ in keys]
    weights[rng.randrange(len(keys))] += 0.2
    return {key: weight / sum(weights) for key, weight in zip(keys, weights, strict=True)}


def random_document(seed, mixed_labels=True):
    """A model of 3 or 4 emitting and up to 2 silent states, with zero transitions and emissions."""
    rng = random.Random(seed)
    emitting = [f"e{k}" for k in range(rng.randint(3, 4))]
    silent = [f"s{k}" for k in range(rng.randint(0, 2))]
    has_ends = rng.random() < 0.5
    states = {}
    for k, name in enumerate(emitting):
        # The ring keeps every state reachable.
        following = _distribution(rng, emitting + silent, zero_chance=0.5)
        following = {key: 0.8 * value + 0.2 * (key == emitting[k - 1]) for key, value in following.items()}
        state = {"label": SYMBOLS[k] if k < 3 else rng.choice(SYMBOLS), "next": following}
        state["emit"] = _distribution(rng, ALPHABET, zero_chance=0.1)
        if mixed_labels and rng.random() < 0.15:
            state["label"] = _distribution(rng, rng.sample(SYMBOLS, 2))
        if has_ends and (k == 0 or rng.random() < 0.5):
            state["end"] = rng.uniform(0.05, 0.4)
            state["next"] = {key: value * (1 - state["end"]) for key, value in following.items()}
        if not has_ends and k and rng.random() < 0.3:
            state["stop"] = False
        states[name] = state
    for k, name in enumerate(silent):
        states[name] = {"next": _distribution(rng, emitting + silent[k + 1 :], zero_chance=0.3)}
        if has_ends and rng.random() < 0.5:
            states[name] = {"next": {key: 0.75 * p for key, p in states[name]["next"].items()}, "end": 0.25}
    begin = _distribution(rng, emitting + silent, zero_chance=0.3)
    return {
        "format": 1,
        "name": f"tiny{seed}",
        "alphabet": ALPHABET,
        "labels": LABELS,
        "begin": begin,
        "states": states,
    }


def random_sequence(rng, longest=5):
    return "".join(rng.choices(ALPHABET, k=rng.randint(1, longest)))


def random_conditions(rng, length):
    """Up to two constraints on residues: single labels, sets and negations, hard and soft."""
    constraints = []
    for _ in range(rng.randint(0, 2)):
        start = rng.randint(1, length)
        where = rng.choice([*SYMBOLS, "I,O", "M,O", "not-M", "not-I"])
        constraints.append(
            Constraint(start, min(start + rng.randint(0, 1), length), where, rng.choice([1, 1, 0.9, 0.3]))
        )
    return Conditions(tuple(constraints))


def footprint(labels):
    return "".join(label for label, _ in itertools.groupby(labels))


def constraint_weight(conditions, position, label):
    """The weight of a label at a 1-based position."""
    weight = 1.0
    for constraint in conditions.constraints:
        if constraint.start <= position <= constraint.end:
            named = (label in constraint.where.removeprefix("not-").split(",")) != (
                "not-" in constraint.where
            )
            weight *= constraint.weight if named else 1 - constraint.weight
    return weight


def label_shares(state):
    return state["label"] if isinstance(state["label"], dict) else {state["label"]: 1.0}


def enumerate_paths(document, sequence, conditions=None):
    """Every route of positive weight, once for each labelling that its states can carry."""
    conditions = conditions or Conditions()
    states = document["states"]
    has_ends = any("end" in state for state in states.values())
    paths = []

    def walk(following, route, labels, weight):
        for name, step in following.items():
            state = states[name]
            if "emit" not in state:
                arrive(name, (*route, name), labels, weight * step)
            elif len(labels) < len(sequence):
                emission = state["emit"].get(sequence[len(labels)], 0)
                for label, share in label_shares(state).items():
                    factor = step * emission * share * constraint_weight(conditions, len(labels) + 1, label)
                    arrive(name, (*route, name), labels + label, weight * factor)

    def arrive(name, route, labels, weight):
        if not weight:
            return
        state = states[name]
        stop = state.get("end", 0) if has_ends else "emit" in state and state.get("stop", True)
        if stop and len(labels) == len(sequence):
            paths.append(Path(route, tuple(s for s in route if "emit" in states[s]), labels, weight * stop))
        walk(state["next"], route, labels, weight)

    walk(document["begin"], (), "", 1.0)
    fewest, most = conditions.segments or (0, math.inf)
    return [path for path in paths if fewest <= footprint(path.labels).count("M") <= most]


def weights_by(paths, key):
    totals = defaultdict(float)
    for path in paths:
        totals[key(path)] += path.weight
    return dict(totals)


def label_posteriors(paths):
    """[residues, labels]"""
    totals = np.zeros((len(paths[0].labels), len(SYMBOLS)))
    for labels, weight in weights_by(paths, lambda path: path.labels).items():
        totals[np.arange(len(labels)), [SYMBOLS.index(label) for label in labels]] += weight
    return totals / totals[0].sum()
