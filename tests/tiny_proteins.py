"""Tiny models with all six labels in any order, and what each constraint means for a labelling.

The meanings are written out here, and share no code with the package.
"""

import functools
import math
import random
from typing import NamedTuple

import tiny_models as tiny

from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import parse_fix
from tmpredict.model.loading import model_from_dict
from tmpredict.model.model import Model
from tmpredict.records import Record

LABELS = {"I": "inside", "O": "outside", "M": "helix", "S": "signal", "B": "strand", "P": "periplasm"}
WORDS = {"in": "I", "out": "OP", "membrane": "MB", "signal": "S", "outside": "O", "extracellular": "O"}
WHERES = [*WORDS, "out", "periplasm", "periplasm", "not-periplasm", "not-in", "out,signal", "not-signal"]


class Statement(NamedTuple):
    place: str | tuple[int, int]  # "nterm", "cterm", or the first and the last residue
    where: str
    weight: float = 1

    def parsed(self):
        place = self.place if isinstance(self.place, str) else "{}-{}".format(*self.place)
        return parse_fix(f"{place}={self.where}@{self.weight}")

    def named(self, labels):
        """For each residue that it speaks of, whether that has a label which it names."""
        meanings = WORDS | {"periplasm": "P" if "B" in labels else "OP"}
        symbols = "".join(meanings[word] for word in self.where.removeprefix("not-").split(","))
        if isinstance(self.place, str):
            chain = labels if "signal" in self.where else labels.replace("S", "") or "S"
            residues = chain[0 if self.place == "nterm" else -1]
        else:
            residues = labels[self.place[0] - 1 : self.place[1]]
        return [(label in symbols) != self.where.startswith("not-") for label in residues]

    def factor(self, labels):
        return math.prod(self.weight if named else 1 - self.weight for named in self.named(labels))


class Whole(NamedTuple):
    field: str
    value: object
    weight: float = 1

    def factor(self, labels):
        if self.field == "segments":
            return self.value[0] <= sum(map(tiny.footprint(labels).count, "MB")) <= self.value[1]
        if self.field == "signal":
            return ("S" in labels) == self.value
        helical = "+".join(name for name, label in (("SP", "S"), ("TM", "M")) if label in labels)
        return ("BETA" if "B" in labels else helical or "GLOB") in self.value


WHOLES = [
    [Whole("segments", (0, 0)), Whole("segments", (1, 1)), Whole("segments", (1, 2))],
    [Whole("signal", True), Whole("signal", False)],
    [Whole("types", frozenset(names.split())) for names in ("BETA", "TM SP+TM", "GLOB SP BETA")],
]


class Case(NamedTuple):
    model: Model
    record: Record
    labellings: dict[str, float]  # their weights without constraints
    parts: list[Statement | Whole]

    @property
    def conditions(self):
        return Conditions(
            tuple(part.parsed() for part in self.parts if isinstance(part, Statement)),
            **{part.field: part.value for part in self.parts if isinstance(part, Whole)},
        )

    def weights(self, parts):
        return {
            labels: weight * math.prod(part.factor(labels) for part in parts)
            for labels, weight in self.labellings.items()
        }

    def total(self, parts):
        return sum(self.weights(parts).values())


def document(seed):
    """With an even seed, a signal peptide can only come first."""
    rng = random.Random(seed)
    names = [*LABELS, "O2"]
    states = {}
    for k, name in enumerate(names):
        allowed = [other for other in names if other != "S" or name == "S" or seed % 2]
        following = [allowed[k % len(allowed) - 1], *rng.sample(allowed, 3)]
        states[name] = {
            "label": name[0],
            "emit": {symbol: rng.uniform(0.02, 1) ** 2 for symbol in tiny.ALPHABET},
            "next": {other: rng.uniform(0.05, 1) for other in following},
            "end": 0 if name == "S" and not seed % 2 else rng.uniform(0.1, 1),
        }
    begin = {name: rng.uniform(0.1, 1) for name in names}
    return {"format": 1, "normalised": False, "alphabet": tiny.ALPHABET, "labels": LABELS} | {
        "begin": begin,
        "states": states,
    }


def _random_parts(rng, length):
    parts = []
    for _ in range(rng.choice([1, 1, 2, 3, 4])):
        first = rng.randint(1, length)
        place = rng.choice(["nterm", "nterm", "cterm", (first, first), (first, min(first + 1, length))])
        parts.append(Statement(place, rng.choice(WHERES), rng.choice([1, 1, 1, 0.9, 0.99, 0.2, 0])))
    wholes = [rng.choice(choices) for choices in WHOLES if rng.random() < 0.15]
    return wholes if wholes and rng.random() < 0.3 else parts + wholes


@functools.cache
def batch(seed):
    """Cases of one model. Some are infeasible."""
    rng, model, cases = random.Random(seed), model_from_dict(document(seed)), []
    for length in 1, 3, 4:
        record = Record("x", "".join(rng.choices(tiny.ALPHABET, k=length)))
        paths = tiny.enumerate_paths(document(seed), record.sequence)
        labellings = tiny.weights_by(paths, lambda path: path.labels)
        cases += [Case(model, record, labellings, _random_parts(rng, length)) for _ in range(2 * length)]
    return cases
