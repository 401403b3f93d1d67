"""What turns a trained student into the model `general`: a few biases, and the weights of the path decoders.

They were chosen for accuracy on the validation folds, with the student that has not seen them. Training
draws far more membrane proteins and barrels than a proteome has, which the biases undo. There is no
temperature: one of 1.3 took only 0.02 off the overconfidence, and 6 points off the accuracy for helices.
"""

from typing import NamedTuple

import numpy as np

from tmpredict.model.format.schema import PathSpec
from tmpredict.model.grammar.states import END
from tmpredict.model.model import Model

# What each bias is added to: a state of the grammar, a key of it, and an entry.
BIASED = {
    "soluble": [("first_in", "next", END)],
    "secreted": [("mature", "next", END)],
    "bare_helix": [("", "begin", "inner.13"), ("", "begin", "outer.13")],  # one that starts at residue 2
    "barrel": [("after_barrel", "next", END), ("loop", "next", END)],
    "odd_barrel": [("", "begin", "before_odd_barrel"), ("loop", "next", END)],
    "lipoprotein": [("", "begin", "lipo_start")],
    "transit": [("", "begin", "transit")],
}


class Calibration(NamedTuple):
    biases: dict[str, float]
    paths: dict[str, PathSpec]

    def applied_to(self, model: Model) -> Model:
        values = model.parameters.values.copy()
        for name, bias in self.biases.items():
            for state, key, entry in BIASED[name]:
                values[list(model.grammar.routes[state, key][entry])] *= np.exp(bias)
        record = dict(model.spec.training or {}, calibration=self.biases)
        return model.with_parameters(values).with_keys(
            decoder="topology", paths=self.paths or None, training=record
        )


CALIBRATION = Calibration(
    biases={
        "soluble": 2.3,
        "secreted": 2.8,
        "bare_helix": 2.5,
        "barrel": -4,
        "odd_barrel": -1,
        "lipoprotein": 0.8,
        "transit": -1.4,
    },
    paths={
        "viterbi": PathSpec({"M": 2.4, "B": 1.2, "S": 3}),
        "1-best": PathSpec({"M": 2.4, "B": 1.4, "S": 1}),
        "k-best": PathSpec({"M": 1.8, "B": 1, "S": 2}),
    },
)
