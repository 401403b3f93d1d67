"""A prediction in plain words."""

from tmpredict.io.writers.phrases import segment_counts, terminus_sides
from tmpredict.plots.captions import cleaved_peptide, printable
from tmpredict.prediction import Prediction

_PLACES = {
    "in": "inside",
    "out": "outside",
    "membrane": "in the membrane",
    "periplasm": "in the periplasm",
    "extracellular": "at the cell's surface",
}


def describe_prediction(prediction: Prediction) -> str:
    """Such as "A membrane protein with 12 helices. Both ends are inside."."""
    if prediction.status != "ok":
        return printable(f"No prediction: {prediction.message or prediction.status}.")
    if not prediction.label_set.has_membrane:
        count = len(prediction.runs)
        return f"The sequence falls into {count:,} stretch{'es' * (count > 1)}."
    sentences = [_kind(prediction)]
    if peptide := cleaved_peptide(prediction):
        sentences.append(f"Its {peptide.name} peptide is cut after residue {peptide.last}.")
    if prediction.n_segments:
        sentences += _ends(prediction)
    return " ".join(sentences)


def _kind(prediction: Prediction) -> str:
    labels = prediction.label_set
    if counts := segment_counts(labels, prediction.runs):
        if dips := len(prediction.reentrant):
            counts.append(f"{dips} re-entrant loop{'s' * (dips > 1)}")
        noun = "A β-barrel" if prediction.type == "BETA" else "A membrane protein"
        return f"{noun} with {' and '.join(counts)}."
    if prediction.type == "SP":
        noun = "A lipoprotein" if prediction.signal_kind == "lipo" else "An exported protein"
        return f"{noun}, with no membrane segment."
    if not labels.with_role("helix"):  # a model of barrels cannot call a protein soluble
        return "No β-barrel."
    return "A soluble protein, with no membrane segment."


def _ends(prediction: Prediction) -> list[str]:
    nterm, cterm = (_PLACES.get(side or "") for side in terminus_sides(prediction.label_set, prediction.runs))
    if not nterm or not cterm:
        return []
    if nterm == cterm:
        return [f"Both ends are {nterm}."]
    return [f"The N-terminus is {nterm}, and the C-terminus {cterm}."]
