"""An outside check: hmmlearn's likelihood, posteriors and Viterbi path."""

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM

import tmpredict
from tmpredict.model.loading import model_from_dict


@pytest.mark.parametrize("seed", range(4))
def test_against_hmmlearn(seed):
    rng = np.random.default_rng(seed)
    names, alphabet = "abcde", "ACDEFG"
    hmm = CategoricalHMM(len(names), n_features=len(alphabet), random_state=seed)
    hmm.startprob_ = rng.dirichlet(np.ones(len(names)))
    hmm.transmat_ = rng.dirichlet(np.ones(len(names)), len(names))
    hmm.emissionprob_ = rng.dirichlet(np.ones(len(alphabet)), len(names))
    states = {
        name: {
            "label": name,
            "emit": dict(zip(alphabet, emit, strict=True)),
            "next": dict(zip(names, step, strict=True)),
        }
        for name, emit, step in zip(names, hmm.emissionprob_.tolist(), hmm.transmat_.tolist(), strict=True)
    }
    begin = dict(zip(names, hmm.startprob_.tolist(), strict=True))
    labels = {name: {"name": name} for name in names}
    model = model_from_dict(
        {"format": 1, "alphabet": alphabet, "labels": labels, "begin": begin, "states": states}
    )

    symbols, _ = hmm.sample(2000)
    (prediction,) = tmpredict.predict("".join(alphabet[k] for k in symbols[:, 0]), model, "viterbi")
    assert prediction.log_likelihood == pytest.approx(hmm.score(symbols), rel=1e-6)
    np.testing.assert_allclose(prediction.posteriors, hmm.predict_proba(symbols), rtol=1e-4)
    # Equal paths are common in a long sequence, so the two are compared by weight.
    path = np.array([names.index(label) for label in prediction.labels])
    factors = [
        hmm.startprob_[path[:1]],
        hmm.transmat_[path[:-1], path[1:]],
        hmm.emissionprob_[path, symbols[:, 0]],
    ]
    assert np.log(np.concatenate(factors)).sum() == pytest.approx(hmm.decode(symbols)[0], abs=1e-5)
