"""Signal peptides, signal anchors and transit peptides in the card of `general`.

The libraries were not built without these proteins, so no families are used.
"""

import re
from collections.abc import Iterator

from scripts.papers.tables import table
from scripts.recipes.corpus import ANCHOR, REMOTE, TEST_FOLDS
from scripts.recipes.datasets import ROOT, SETS, records_of
from scripts.recipes.held_out import HeldOut
from scripts.recipes.measures import counted
from scripts.recipes.predicting import predicted
from tmpredict.model.annotations import TRANSIT_PEPTIDE, signal_kind
from tmpredict.model.loading import load_model
from tmpredict.pipeline.predictor import Predictor

FIRST_RELEASE = ROOT / "tests/release/0.1.0/general.yaml"


def sections(held_out: HeldOut) -> Iterator[str]:
    yield kinds(held_out)
    yield anchors(held_out)


def kinds(held_out: HeldOut) -> str:
    corpus = held_out.corpus
    examples = corpus.targeting_test(TEST_FOLDS) + corpus.anchor_test(TEST_FOLDS)
    pairs = list(zip(examples, held_out.predict(examples, None, with_features=True), strict=True))
    rows = []
    for kind in "sec", "lipo", "tat":
        own = [(example, found) for example, found in pairs if signal_kind(example.record) == kind]
        exact = (p.signal_kind == kind and (p.labels or "").count("S") == e.labels.count("S") for e, p in own)
        others = (
            p.signal_kind == kind for e, p in pairs if signal_kind(e.record) != kind and "S" in e.labels
        )
        rows.append(
            [
                f"`{kind}`",
                counted(found.signal_kind == kind for _, found in own),
                counted(exact),
                counted(others),
            ]
        )
    # The test set's soluble proteins include mitochondrial ones, whose transit peptides it does not mark.
    curated = {each.record.sequence: each.labels for each in corpus.sets["swissprot"]}
    negatives = [
        each
        for each in corpus.remote_test(TEST_FOLDS)
        if TRANSIT_PEPTIDE not in curated.get(each.record.sequence, "")
    ]
    calls = list(zip(negatives, held_out.predict(negatives, None, with_features=True), strict=True))
    of_curated = counted(found.transit for each, found in calls if each.record.sequence in curated)
    false_calls = f"{of_curated} in Swiss-Prot; {counted(found.transit for _, found in calls)} in all"
    transits = [(e.labels.count(TRANSIT_PEPTIDE), p.transit) for e, p in pairs if TRANSIT_PEPTIDE in e.labels]
    exact = (found == (1, length) for length, found in transits)
    rows.append(["`transit`", counted(found for _, found in transits), counted(exact), false_calls])
    return table(["", "Found", "With the exact site", "Called among the others"], rows)


def anchors(held_out: HeldOut) -> str:
    """On proteins that have no relative in the training of either model."""
    corpus = held_out.corpus
    seen = {each.record.sequence for name in SETS for each in corpus.sets[name]}
    examples = [
        each
        for each in corpus.anchor_test(TEST_FOLDS) + corpus.targeting_test(TEST_FOLDS)
        if ("S" in each.labels or re.match(ANCHOR, each.labels))
        and not corpus.relatives([each.record], REMOTE) & seen
    ]
    models = {
        "`general`": held_out.predict(examples, None),
        "that of release 0.1.0": predicted(Predictor(load_model(FIRST_RELEASE)), records_of(examples)),
    }
    rows = []
    for name, predictions in models.items():
        pairs = list(zip(examples, predictions, strict=True))
        cleaved = counted("S" in (p.labels or "") for e, p in pairs if "S" not in e.labels)
        anchored = counted(re.match(ANCHOR, p.labels or "") for e, p in pairs if "S" in e.labels)
        rows.append([name, cleaved, anchored])
    return table(["Model", "Anchors called cleaved", "Signal peptides called anchors"], rows)
