"""Fariselli, Martelli and Casadio (2005): posterior-Viterbi decoding, on casinos and on barrels."""

from collections.abc import Iterator

import yaml

import tmpredict
from scripts.papers.tables import beside, measured, share, table
from scripts.recipes import barrel
from scripts.recipes.common import of_type, peer
from scripts.recipes.datasets import TEST_SET, Datasets, records_of
from tmpredict.evaluation.labellings import labels_of
from tmpredict.evaluation.statistics import estimates
from tmpredict.evaluation.tallies import tally_labels
from tmpredict.model.loading import load_model, model_from_dict, model_path
from tmpredict.model.model import Model
from tmpredict.model.sampling import sample
from tmpredict.training.targets import find_impossible
from tmpredict.training.trainer import train

DECODERS = ("viterbi", "1-best", "posterior", "pv", "pv-label", "oapd")
SEQUENCES, THROWS = 50, 300

# Table 1 of the preprint: Q2, SOV, and SOV of the loaded die.
PAPER_CASINOS = {
    "LF": {"viterbi": (0.80, 0.48, 0.42), "1-best": (0.80, 0.48, 0.42), "pv": (0.82, 0.66, 0.61)},
    "L2F2": {"viterbi": (0.86, 0.73, 0.64), "1-best": (0.86, 0.73, 0.64), "pv": (0.88, 0.80, 0.75)},
    "L3F3": {"viterbi": (0.47, 0.35, 0.37), "1-best": (0.88, 0.81, 0.72), "pv": (0.90, 0.82, 0.78)},
}
# Tables 2 and 3, for the 15 cross-validated barrels.
BARREL_MEASURES = {"q2": "Q2", "sov": "SOV", "sov_membrane": "SOV, strands", "sov_loop": "SOV, loops"}
PAPER_BARRELS = {
    "viterbi": (0.63, 0.33, 0.27, 0.35),
    "1-best": (0.65, 0.37, 0.31, 0.38),
    "pv": (0.82, 0.87, 0.92, 0.81),
}
PAPER_QOK = {"viterbi": (0.0,), "1-best": (0.0,), "posterior": (0.6,), "pv": (0.8,)}


def run(data: Datasets) -> Iterator[str]:
    yield "### Casinos"
    header = ("Casino", "Decoder", "Q2", "SOV", "SOV, loaded", f"Break the grammar, of {SEQUENCES}")
    yield table(header, (row for name in PAPER_CASINOS for row in _casino(name)))
    yield "### Barrels from profiles"
    yield table(
        ("Decoder", *BARREL_MEASURES.values(), "Qok", "Qok from A3M", "Qok from the sequence"),
        _profiles(data),
    )
    yield "### Barrels from single sequences"
    yield table(("Decoder", *BARREL_MEASURES.values(), "Qok", "Correct, of 67"), _sequences(data))


def _casino(name: str) -> Iterator[list[object]]:
    casino = f"casino-{name.lower()}"
    training, tests = (list(sample(load_model(casino), SEQUENCES, THROWS, seed)) for seed in (0, 1))
    model = train(_without_numbers(casino), training).model
    for decoder in DECODERS:
        labellings = labels_of(tmpredict.predict(records_of(tests), model, decoder))
        pairs = list(zip(tests, labellings, strict=True))
        found = estimates([tally_labels(test.labels, labels, "FL") for test, labels in pairs], resamples=0)
        ours = [found[key] for key in ("accuracy", "sov", "sov_L")]
        broken = find_impossible(model, [test._replace(labels=labels) for test, labels in pairs])
        yield [name, f"`{decoder}`", *beside(ours, PAPER_CASINOS[name].get(decoder, ())), len(broken)]


def _without_numbers(name: str) -> Model:
    document = yaml.safe_load(model_path(name).read_text())
    for part in (document, *document["states"].values()):
        part |= {key: list(part[key]) for key in ("begin", "emissions", "next", "repeat") if key in part}
    return model_from_dict(document)


def _profiles(data: Datasets) -> Iterator[list[object]]:
    inputs = [
        barrel.profiled_barrels(data, "pssm"),
        barrel.profiled_barrels(data, "a3m"),
        data.sets["barrel"],
    ]
    for decoder in (*DECODERS, "maxsubseq"):
        pssm, *others = (
            measured(tests, barrel.cross_validate_profiles(data, tests, decoder)) for tests in inputs
        )
        yield [
            f"`{decoder}`",
            *beside((pssm[key] for key in BARREL_MEASURES), PAPER_BARRELS.get(decoder, ())),
            *beside([pssm["qok"]], PAPER_QOK.get(decoder, ())),
            *beside(other["qok"] for other in others),
        ]


def _sequences(data: Datasets) -> Iterator[list[object]]:
    tests = of_type(data.sets[TEST_SET], "BETA")
    rows = {
        f"`{decoder}`": barrel.cross_validate(data, tests, decoder) for decoder in (*DECODERS, "maxsubseq")
    }
    for name, labellings in (rows | {"PRED-TMBB2": peer(data.folder, "pred-tmbb2", tests)}).items():
        found = measured(tests, labellings)
        yield [name, *beside(found[key] for key in (*BARREL_MEASURES, "qok")), share(found["correct"])]
