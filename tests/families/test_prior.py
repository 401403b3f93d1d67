"""What a match does to a prediction."""

import json
import pickle
import random
from pathlib import Path

import numpy as np
import pytest
from made_up_families import CARRIER, CHANNEL, labelled, library_of, relative

import tmpredict
from tmpredict.decoders import DECODERS
from tmpredict.evaluation.topology import is_correct
from tmpredict.families.library import load_library
from tmpredict.families.options import FamilyOptions
from tmpredict.families.prior import FamilyPrior
from tmpredict.families.weights import log_weights
from tmpredict.model.annotations import as_loops
from tmpredict.model.loading import load_model, save_model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.records import Record

QUERY = relative(CARRIER[0], 99, 0.4)
OTHER_QUERY = relative(CHANNEL[0], 99, 0.3)


def predicted(sequence, library, **options):
    (found,) = tmpredict.predict(sequence, "helical", families=library, **options)
    return found


@pytest.mark.parametrize("decoder", sorted(set(DECODERS) - {"ball-regular", "posterior", "posterior-state"}))
def test_a_relative_comes_out_right_under_every_decoder(library, decoder):
    assert not is_correct(CARRIER[1], predicted(QUERY, (), decoder=decoder).labels)
    found = predicted(QUERY, library, decoder=decoder)
    assert found.family == "carrier" and is_correct(CARRIER[1], found.labels)


def test_the_questions_are_asked_of_the_same_distribution(library, call):
    Path("q.fasta").write_text(f">q\n{QUERY}\n")
    options = f"-m helical --families {library}"
    answer = json.loads(call(f"decode q.fasta {options} -f jsonl").stdout)
    assert (
        answer["families"][0].keys() == {"name", "start", "end", "evalue"} and answer["family"] == "carrier"
    )
    first = json.loads(call(f"alternatives q.fasta {options} -f jsonl").stdout)["topologies"][0]
    call(f"decode q.fasta {options} -f 3line -o q.3line")
    scored = json.loads(call(f"score q.3line {options} -f jsonl").stdout)
    assert [first["probability"], scored["p_footprint"]] == pytest.approx(
        [answer["confidence"]] * 2, rel=1e-3
    )


def test_a_constraint_wins_over_the_family(library):
    against = predicted(QUERY, library, cterm="out", segments=1)
    assert (against.status, against.cterm, against.n_segments) == ("ok", "out", 1)
    assert 0 < against.p_constraint < predicted(QUERY, (), cterm="out", segments=1).p_constraint


def test_members_that_lie_both_ways_round_force_no_side():
    def weights(*labellings):
        members = [
            labelled(f"m{k}", relative(CARRIER[0], k, 0.03), each, may_seed=not k)
            for k, each in enumerate(labellings)
        ]
        searched = FamilyPrior([library_of(members)]).search([Record("q", QUERY)])
        return log_weights(searched.evidence, searched.vote)

    flipped = CARRIER[1].translate(str.maketrans("IO", "OI"))
    both_ways = weights(CARRIER[1], flipped, CARRIER[1])
    assert not both_ways["inside"].any() and not both_ways["outside"].any() and both_ways["helix"].max() > 0.3
    assert weights(CARRIER[1], CARRIER[1])["inside"].max() > 0.05
    assert not weights(CARRIER[1].translate(str.maketrans("IO", "12")))["inside"].any()


@pytest.mark.parametrize("search", ["fast", "exhaustive"])
def test_repeats_fragments_and_two_families_in_one_protein(library, search):
    domains = [relative(CHANNEL[0], seed, 0.25) for seed in range(20, 24)]
    repeated = predicted("".join(domains), library, search=search)
    assert sorted(match.start // 122 for match in repeated.families) == [0, 1, 2, 3]
    assert is_correct(as_loops(CHANNEL[1]) * 4, repeated.labels) and len(repeated.reentrant) == 4
    joined = predicted(QUERY + OTHER_QUERY, library, search=search)
    assert {match.name for match in joined.families} == {"carrier", "channel"} and joined.n_segments == 6
    fragment = predicted(relative(CARRIER[0], 5, 0.2)[95:], library, search=search)
    assert fragment.family == "carrier" and is_correct(CARRIER[1][95:], fragment.labels)


def test_a_reentrant_loop_is_reported_and_keeps_its_side(library):
    found = predicted(OTHER_QUERY, library)
    ((start, end),) = found.reentrant
    assert (start, end) == pytest.approx((56, 69), abs=1) and set(found.labels[start - 1 : end]) == {"O"}
    assert predicted(OTHER_QUERY, library, constraints="54-71=membrane").reentrant == []


def test_the_fast_search_aligns_as_hmmer_does(library):
    rng = random.Random(0)
    queries = [relative(CARRIER[0], seed, 0.4) for seed in range(100, 120)]
    queries = [each[:55] + "GSDE"[: rng.randrange(5)] + each[55:140] + each[143:] for each in queries]
    records = [Record("q", each) for each in queries]
    fast, oracle = (FamilyPrior([load_library(library)], each).search(records) for each in (False, True))
    pairs = [
        set(zip(each.evidence.residue.tolist(), matches.columns[matches.columns >= 0].tolist(), strict=True))
        for each in (fast, oracle)
        for _, matches in each.matches
    ]
    assert len(pairs[0] & pairs[1]) > 0.9 * len(pairs[1]) > 2500
    ours, theirs = (each.matches[0][1].significance for each in (fast, oracle))
    assert ours == pytest.approx(theirs, rel=0.25)


def test_a_glance_finds_close_relatives_in_full_and_misses_only_weak_matches(library):
    prior = FamilyPrior([load_library(library)])
    changes = [0.3] * 20 + [0.7] * 200
    records = [Record("q", relative(CARRIER[0], 100 + k, share)) for k, share in enumerate(changes)]
    full, glanced = (
        prior.search(records, glance).findings() for glance in (None, np.ones(len(records), bool))
    )
    missed = [k for k, (one, other) in enumerate(zip(full, glanced, strict=True)) if one != other]
    assert all(each.matches for each in glanced[:20])
    assert missed and not any(glanced[k].matches for k in missed)


def test_shuffled_members_match_nothing(library):
    shuffled = ["".join(random.Random(seed).sample(QUERY, len(QUERY))) for seed in range(100)]
    assert not any(each.family for each in tmpredict.predict(shuffled, "helical", families=library))


@pytest.mark.parametrize("search", ["fast", "exhaustive"])
def test_results_do_not_depend_on_the_batch_or_on_pickling(library, search):
    records = [
        Record("q", each) for each in (QUERY, "MK", OTHER_QUERY, "X" * 50, QUERY[60:], OTHER_QUERY * 2)
    ]
    predictor = Predictor(load_model("helical"), families=FamilyOptions([library], search=search))
    together, copy = predictor.predict(records), pickle.loads(pickle.dumps(predictor))
    for record, expected in zip(records, together, strict=True):
        (alone,) = copy.predict([record])
        assert alone.findings == expected.findings and np.array_equal(alone.posteriors, expected.posteriors)


def test_a_model_names_a_library_beside_it(library, tmp_path):
    (tmp_path / "own.families").write_bytes(library.read_bytes())
    save_model(load_model("helical").with_keys(families="own.families"), tmp_path / "m.yaml")
    (own,), (without,), (twice,) = (
        tmpredict.predict(QUERY, tmp_path / "m.yaml", **options)
        for options in ({}, {"no_families": True}, {"families": tmp_path / "own.families"})
    )
    assert (own.family, without.family) == ("carrier", None) and twice.confidence == own.confidence


def test_a_model_that_is_saved_elsewhere_keeps_its_library(library, tmp_path):
    (tmp_path / "own.families").write_bytes(library.read_bytes())
    (tmp_path / "trained").mkdir()
    save_model(load_model("helical").with_keys(families="own.families"), tmp_path / "m.yaml")
    for name, written in ("copy.yaml", "own.families"), ("trained/m.yaml", "../own.families"):
        save_model(load_model(tmp_path / "m.yaml"), tmp_path / name)
        assert load_model(tmp_path / name).spec.families == written
        assert next(tmpredict.predict(QUERY, tmp_path / name)).family == "carrier"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-m casino-lf --families general", "families need a model of membrane proteins"),
        ("-m helical --families genral", "Did you mean 'general'"),
        ("-m helical --search exhaustive", "needs a library"),
    ],
)
def test_wrong_requests(call, arguments, cause):
    assert cause in call(f"decode {arguments}", status=2).stderr
