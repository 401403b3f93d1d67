"""`tmpredict.predict`, and what constraints do to a prediction."""

import io
import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from Bio import SeqIO
from Bio.Seq import Seq

import tmpredict
from tmpredict.decoders import DECODERS
from tmpredict.model.labels import PROTEIN_TYPES
from tmpredict.pipeline.streaming import BATCH_RESIDUES

HELIX = "MKKRSDEQRKNSLLVAILGVLFAVLIAGWLLVSDNEPTGQSDEA"


def one(sequence=HELIX, *arguments, **options):
    (prediction,) = tmpredict.predict(sequence, *arguments, **options)
    return prediction


def test_every_kind_of_input(tmp_path):
    path = tmp_path / "one.fasta"
    path.write_text(f">one a helix\n{HELIX}\n")
    named = [path, str(path), [path], path.read_text(), SeqIO.read(path, "fasta"), SeqIO.parse(path, "fasta")]
    for source in *named, {"one": HELIX}, io.StringIO(path.read_text()):
        assert (prediction := one(source)).id == "one" and prediction.labels == one().labels
    for source in HELIX.lower() + "*", Seq(HELIX), [HELIX], iter([HELIX]):
        assert (prediction := one(source)).id == "sequence1" and prediction.labels == one().labels
    for missing in "absent.fasta", "ABSENT.FASTA", "absent.FAA", "../absent", str(tmp_path / "absent"):
        with pytest.raises(tmpredict.FileError, match="cannot be read"):
            one(missing)
    with pytest.raises(tmpredict.UsageError, match="the sequence of 'a' is FASTA text"):
        one({"a": f">b\n{HELIX}"})
    with pytest.raises(tmpredict.UsageError, match="not int"):
        one([3])


def test_a_prediction():
    prediction = one(model="helical")
    assert (prediction.type, prediction.footprint, prediction.p_constraint) == ("TM", "IMO", None)
    _, helix, _ = prediction.segments
    assert prediction.topology == f"i{helix.start}-{helix.end}o"
    assert helix.probability == pytest.approx(prediction.posteriors[helix.start - 1 : helix.end, 1].mean())
    record = prediction.to_seqrecord()
    assert record.features[1].extract(record.seq) == HELIX[helix.start - 1 : helix.end]
    assert record.letter_annotations["labels"] == prediction.labels
    assert SeqIO.write(record, io.StringIO(), "genbank") == 1


def test_every_way_to_give_a_constraint(tmp_path):
    (tmp_path / "known.tsv").write_text("id\tcterm\nsequence1\tin\n")
    ways = "C=in", ["C=in"], {"sequence1": "C=in"}, tmp_path / "known.tsv"
    assert {one(constraints=way).p_constraint for way in ways} == {one(cterm="in").p_constraint}
    with pytest.warns(UserWarning, match="ghost"):
        one(constraints={"ghost": "C=in"})
    with pytest.raises(tmpredict.UsageError, match="Did you mean 'inside'"):
        tmpredict.predict(HELIX, cterm="insid")


@pytest.mark.parametrize("decoder", [name for name in DECODERS if name != "ball-regular"])
def test_every_decoder_obeys_hard_constraints(decoder):
    prediction = one(HELIX, "helical", decoder, ["C=in", "20=not-in"])
    assert prediction.labels[-1] == "I" and prediction.labels[19] != "I"


@pytest.mark.parametrize("decoder", [name for name in DECODERS if name != "ball-regular"])
def test_every_decoder_obeys_conditions_on_the_whole_protein(proteins, decoder):
    predictions = tmpredict.predict(dict(proteins[2:40:5]), "helical", decoder, segments=2)
    assert {each.n_segments for each in predictions if each.length > 40} == {2}


@pytest.mark.parametrize("decoder", ["pv", "posterior", "posterior-state"])
def test_a_condition_that_rules_out_nothing_changes_nothing(proteins, decoder):
    short = {name: sequence for name, sequence in proteins[:60] if len(sequence) < 300}
    free, counted = (tmpredict.predict(short, "helical", decoder, segments=n) for n in (None, (0, 30)))
    assert [each.labels for each in free] == [each.labels for each in counted]


def test_probabilities_of_exclusive_conditions_sum_to_one():
    for option, values in ("types", PROTEIN_TYPES), ("signal", (True, False)), ("segments", (0, 1, (2, 9))):
        predictions = [one(**{option: value}) for value in values]
        assert sum(prediction.p_constraint for prediction in predictions) == pytest.approx(1, abs=1e-5)
    assert [one(types=kind).type for kind in ("GLOB", "SP", "TM")] == ["GLOB", "SP", "TM"]
    assert one(signal=True).labels[0] == "S"
    assert one(HELIX * 4, segments=3).n_segments == 3


def test_a_very_unlikely_constraint_is_not_infeasible():
    prediction = one(HELIX * 400, "helical", constraints="N-C=in")
    assert prediction.status == "ok" and prediction.confidence == pytest.approx(1, abs=1e-4)
    assert -math.inf < prediction.log_p_constraint < -750


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"constraints": ["10=in", "1=in", "30=membrane", "11=out"]},
            "11=out cannot hold together with 10=in",
        ),
        ({"constraints": ["3=in@0.9", "N-C=membrane"]}, "1-C=membrane cannot hold"),
        ({"segments": 9}, "--segments 9 cannot hold"),
        ({"segments": 0, "types": "TM"}, "--type TM cannot hold together with --segments 0"),
        (
            {"segments": 1, "constraints": ["N=in", "C=in"]},
            "--segments 1 cannot hold together with 1=in and C=in",
        ),
    ],
)
def test_a_contradiction_names_the_constraints_at_fault(options, message):
    prediction = one(model="helical", **options)
    assert (prediction.status, prediction.message, prediction.p_constraint) == ("infeasible", message, 0)
    assert prediction.labels is None and prediction.segments == []


def test_calls_from_threads(proteins):
    def confidences(decoder):
        return [each.confidence for each in tmpredict.predict(dict(proteins[:60]), decoder=decoder)]

    decoders = ["oapd", "pv", "viterbi"] * 2
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(confidences, decoders)) == list(map(confidences, decoders))


@pytest.mark.parametrize("threads", [1, 2])
def test_input_is_read_only_a_few_batches_ahead(threads):
    sequence, read = HELIX * 20, []
    endless = (read.append(1) or sequence for _ in iter(int, 1))
    next(tmpredict.predict(endless, "helical", threads=threads))
    assert len(read) * len(sequence) < (2 * threads + 1) * BATCH_RESIDUES


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sequences": None}, "sequences must be"),
        ({"sequences": b"MKE"}, "not bytes"),
        ({"model": None}, "model must be"),
        ({"search": None}, "search must be"),
        ({"decoder": 3}, "decoder must be"),
        ({"constraints": (1, 10, "in")}, "a constraint must be"),
        ({"constraints": {"sequence1": None}}, "a constraint must be"),
        ({"cterm": ""}, "no location"),
        ({"signal": "no"}, "True or False, not 'no'"),
        ({"types": []}, "unknown type"),
        ({"segments": -1}, "not a count"),
        ({"threads": 0}, "threads must be a whole number of 1 or more"),
        ({"max_length": None}, "max_length must be"),
        ({"options": {"paths": 5}}, "options must be"),
        ({"options": tmpredict.DecoderOptions(paths=0)}, "paths must be a whole number from 1 to 10,000"),
        ({"options": tmpredict.DecoderOptions(radius=2.5)}, "radius must be"),
        ({"options": tmpredict.DecoderOptions(starts=None)}, "starts must be"),
        ({"options": tmpredict.DecoderOptions(min_loop=-1)}, "min_loop must be"),
        ({"options": tmpredict.DecoderOptions(consensus="votes")}, "Did you mean 'vote'"),
        ({"options": tmpredict.DecoderOptions(start_from=["paths"])}, "joined by commas"),
    ],
)
def test_wrong_arguments(arguments, message):
    with pytest.raises(tmpredict.UsageError, match=message):
        list(tmpredict.predict(**{"sequences": HELIX, "model": "helical"} | arguments))


def test_a_kept_prediction_does_not_hold_its_batch():
    assert all(each.posteriors.base is None for each in tmpredict.predict([HELIX] * 3, "helical"))


def test_a_count_of_segments_too_large_for_the_model_is_refused(monkeypatch):
    model = tmpredict.load_model("helical")
    monkeypatch.setattr("tmpredict.limits.EDGES", 3 * len(model.graph.source))
    assert one(HELIX, model, segments=(1, 3)).status == "ok"
    with pytest.raises(tmpredict.UsageError, match="4 times the"):
        one(HELIX, model, segments=(1, 4))


def test_a_slow_decoder_gets_small_batches():
    read = []
    endless = (read.append(1) or HELIX for _ in iter(int, 1))
    next(tmpredict.predict(endless, "helical", "k-best", options=tmpredict.DecoderOptions(paths=1)))
    assert len(read) * len(HELIX) < BATCH_RESIDUES / 10


@pytest.mark.parametrize(
    "name",
    [
        "P02920",
        "q9nzq7-2",
        "A0A023GPI8",
        "NP_414877.1",
        "AAC73446.1",
        "LACY_ECOLI",
        "sp|P0AEX9|MALE_ECOLI",
        "1PV6_A",
        "b0343",
        "AF-P02920-F1",
        "P02920,P0A910",
    ],
)
def test_an_accession_is_not_a_sequence(name):
    with pytest.raises(tmpredict.UsageError, match="accession, which is not a sequence"):
        tmpredict.predict(name, "helical")
    for several in [HELIX, name], {"p": name}:
        with pytest.raises(tmpredict.UsageError, match="accession"):
            list(tmpredict.predict(several, "helical"))


def test_numbered_residues_and_throws_are_no_accession():
    assert one("1 MKKRSDEQRK 11 NSLL", "helical").length == 14
    assert one("MKKRSDEQRKNSLL100", "helical").length == 14
    assert one("1266", "casino-lf").length == 4
