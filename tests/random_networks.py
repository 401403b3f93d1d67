"""Networks with random weights, and the formulas that the core must follow."""

import numpy as np

from tmpredict.model.emissions.amino_acids import encode
from tmpredict.model.emissions.network import Layout, NetworkEmissions
from tmpredict.records import AMINO_ACIDS, Record

DILATIONS = (1, 5, 2)


def random_network(channels=16, classes=5, members=2):
    rng = np.random.default_rng(channels + classes)
    shapes = {
        "stem": (5, 22, channels),
        "position": (20, channels),
        "layers": (len(DILATIONS), 3, channels, channels),
        "layer_bias": (len(DILATIONS), channels),
        "context": (3, channels, channels),
        "head": (channels, classes),
        "head_bias": (classes,),
    }
    tensors = {
        name: rng.normal(0, channels**-0.5, (members, *shape)).astype(np.float32)
        for name, shape in shapes.items()
    }
    names, limits = tuple(f"c{k}" for k in range(classes)), tuple(rng.uniform(1, 4, classes).tolist())
    return NetworkEmissions(Layout(names, DILATIONS, 1, limits), tensors)


def protein(length, seed=0):
    return Record("p", "".join(np.random.default_rng([length, seed]).choice(list(AMINO_ACIDS + "X"), length)))


def reference_scores(emissions, sequence, rounded=lambda inputs: inputs):
    """The formulas of docs/development/network.md, in float64."""
    layout, n = emissions.layout, len(sequence)
    outputs = []
    for member in range(len(emissions.tensors["stem"])):
        w = {name: tensor[member].astype(float) for name, tensor in emissions.tensors.items()}
        symbols = np.pad(encode(sequence.encode()), len(w["stem"]) // 2, constant_values=21)
        state = sum(table[symbols[tap : tap + n]] for tap, table in enumerate(w["stem"]))
        state[: len(w["position"])] += w["position"][:n]
        for layer, dilation in enumerate(layout.dilations):
            active = np.maximum(state, 0)
            padded = np.pad(rounded(active), ((dilation, dilation), (0, 0)))
            state += sum(padded[tap * dilation :][:n] @ w["layers"][layer, tap] for tap in range(3))
            state += w["layer_bias"][layer]
            if layer == layout.context_layer:
                for at in range(0, n, 16):
                    for window, (first, stop) in enumerate([(-128, 0), (16, 144), (-384, 400)]):
                        seen = active[max(0, at + first) : at + stop]
                        state[at : at + 16] += seen.sum(0) / (len(seen) + 16) @ w["context"][window]
        output = rounded(np.maximum(state, 0)) @ w["head"] + w["head_bias"]
        outputs.append(layout.limits * output / (1 + abs(output)))
    return np.mean(outputs, axis=0)
