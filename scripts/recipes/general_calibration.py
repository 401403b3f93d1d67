"""What turns a trained student into the model `general`: a temperature, a few biases, and the weights of the
path decoders.

They were chosen for accuracy and calibration on the validation folds, with the student that has not seen
them. Training draws far more membrane proteins and barrels than a proteome has, which the biases undo.
A temperature favours segments, which have many ways to lie, so set it together with "helix" and "strands".
"""

import zlib
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.format.schema import PathSpec
from tmpredict.model.grammar.states import END
from tmpredict.model.model import Model

# What each bias is added to: a state of the grammar, a key of it, and an entry.
BIASED = {
    "soluble": [("first_in", "next", END)],
    # Soluble and outside, without a signal peptide. It wins only where a terminus is said to be out.
    "mature": [("first_out", "next", END)],
    "secreted": [("mature", "next", END)],
    # A helix that was cut out exactly gets both: it starts at residue 2, and ends at the last but one.
    "helix_at_start": [("", "begin", "inner.13"), ("", "begin", "outer.13")],
    "helix_at_end": [("last_in", "length", "1"), ("last_out", "length", "1")],
    "barrel": [("after_barrel", "next", END), ("loop", "next", END)],
    "odd_barrel": [("", "begin", "before_odd_barrel"), ("loop", "next", END)],
    "helix": [
        (state, "next", entry)
        for state, loops in (("outward", ("outer", "last_out")), ("inward", ("inner", "last_in")))
        for entry in (*loops, END)
    ],
    "strands": [("turn", "next", "up")],
    "signal": [("", "begin", "n_region"), ("", "begin", "tat_start")],
    "lipoprotein": [("", "begin", "lipo_start")],
    "transit": [("", "begin", "transit")],
}


class Calibration(NamedTuple):
    temperature: float
    biases: dict[str, float]
    paths: dict[str, PathSpec]

    @property
    def digest(self) -> str:
        """Of what a screen depends on."""
        return f"{zlib.crc32(repr((self.temperature, self.biases)).encode()):08x}"

    def applied_to(self, model: Model) -> Model:
        network = model.emissions
        assert isinstance(network, NetworkEmissions)
        limits = tuple(limit / self.temperature for limit in network.layout.limits)
        tempered = NetworkEmissions(replace(network.layout, limits=limits), network.tensors)
        shifts = np.zeros(len(model.parameters.values))
        for name, bias in self.biases.items():
            for state, key, entry in BIASED[name]:
                shifts[list(model.grammar.routes[state, key][entry])] += bias
        values = model.parameters.values ** (1 / self.temperature) * np.exp(shifts)
        record = dict(model.spec.training or {}, calibration={"temperature": self.temperature} | self.biases)
        return model.with_parameters(values, tempered).with_keys(
            decoder="topology", paths=self.paths or None, training=record
        )


# For the members, when they label other proteins. Every network after the first depends on it.
FOR_LABELLING = Calibration(
    temperature=1.15,
    biases={"soluble": 3, "secreted": 3, "helix": -0.15, "barrel": -8, "odd_barrel": -1, "strands": -1.1},
    paths={},
)

CALIBRATION = Calibration(
    temperature=1.03,
    biases={
        "soluble": 3,
        "mature": 5,
        "secreted": 2.5,
        "helix": 0.25,
        "helix_at_start": 0.7,
        "helix_at_end": 2.3,
        "signal": -0.6,
        "lipoprotein": 1,
        "transit": 0.5,
        "barrel": -8,
        "odd_barrel": -1,
        "strands": -0.8,
    },
    paths={
        "viterbi": PathSpec({"M": 2.4, "B": 1.2, "S": 3}),
        "1-best": PathSpec({"M": 2.4, "B": 1.4, "S": 1}),
        "k-best": PathSpec({"M": 1.8, "B": 1, "S": 2}),
    },
)
