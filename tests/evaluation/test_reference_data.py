"""The splits that the recipes make of the reference data, and the models that they ship."""

import re
from importlib import import_module
from pathlib import Path

from tmpredict.model.loading import load_model


def test_no_training_set_shares_a_cluster_with_its_test_fold(data, tmp_path, monkeypatch):
    def by_first_residues(sequences, threads):
        numbers = {}
        return [numbers.setdefault(sequence[:5], len(numbers)) for sequence in sequences]

    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    datasets = import_module("scripts.recipes.datasets")
    monkeypatch.setattr(datasets, "BUILD", tmp_path)
    monkeypatch.setattr(datasets, "cluster_sequences", by_first_residues)  # the real search takes minutes
    sets = datasets.Datasets(data)

    def starts(examples):
        return {example.record.sequence[:5] for example in examples}

    everything = starts(sets.proteins)
    for fold in datasets.FOLDS:
        assert starts(sets.training(fold)) == everything - starts(sets.test(fold))
    assert starts(sets.without_cterm()) == everything - {record.sequence[:5] for record in sets.cterm}
    assert len({example.record.sequence for example in sets.proteins}) == len(sets.proteins) == 10_531
    assert not any(re.search("OP|PO", example.labels) for example in sets.proteins)


def test_the_lipid_face_of_a_strand_is_the_hydrophobic_one():
    model = load_model("barrel")
    classes = dict(zip(model.emissions.class_names, model.emissions.probabilities, strict=True))
    hydrophobic = [model.alphabet.index(residue) for residue in "FILV"]
    assert classes["lipid"][hydrophobic].sum() > 3 * classes["pore"][hydrophobic].sum()
