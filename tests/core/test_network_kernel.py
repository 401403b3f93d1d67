"""The compiled network and its weights file, without PyTorch."""

import pickle

import numpy as np
import pytest
from msgspec.structs import replace
from random_networks import protein, random_network, reference_scores

from tmpredict._core import engine, network
from tmpredict.errors import FileError
from tmpredict.model.emissions.amino_acids import encode
from tmpredict.model.emissions.network import MOST_HOMOLOGS, NetworkEmissions
from tmpredict.records import Alignment, Record

pytestmark = pytest.mark.kernel

LENGTHS = (450, 1, 3, 4, 5, 7, 8, 9, 15, 16, 17, 129)


@pytest.fixture(params=engine.supported_variants())
def variant(request):
    network.use_variant(request.param)
    yield
    network.use_variant(engine.variant())


@pytest.mark.parametrize(("channels", "classes"), [(16, 1), (32, 28), (48, 32), (64, 33)])
def test_scores_follow_the_formulas(variant, channels, classes):
    emissions = random_network(channels, classes)
    records = [protein(length) for length in LENGTHS]
    expected = np.concatenate([reference_scores(emissions, record.sequence) for record in records])
    np.testing.assert_allclose(emissions.scores(records).rows, expected, atol=2e-4)


@pytest.mark.parametrize("eight_bit", [False, True])
@pytest.mark.parametrize("scored", [0, 16, 31, 33])
def test_classes_without_weights_at_the_end_score_zero_and_change_no_other(variant, eight_bit, scored):
    whole, records = random_network(32, 34), [protein(length) for length in LENGTHS]
    layout, is_scored = replace(whole.layout, eight_bit=eight_bit), np.arange(34) < scored
    heads = {name: whole.tensors[name] * is_scored for name in ("head", "head_bias")}
    expected = NetworkEmissions(layout, whole.tensors).scores(records).rows * is_scored
    found = NetworkEmissions(layout, whole.tensors | heads).scores(records).rows
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("length", [2912, 2913, 4097, 6500])
def test_pieces_of_a_long_protein_join_without_a_seam(length):
    emissions, record = random_network(members=1), protein(length)
    expected = reference_scores(emissions, record.sequence)
    np.testing.assert_allclose(emissions.scores([record]).rows, expected, atol=2e-4)


def test_scores_do_not_depend_on_the_batch(variant):
    emissions = random_network()
    records = [protein(length) for length in (3000, 33, 200, 1, 90)]
    alone = np.concatenate([emissions.scores([record]).rows for record in records])
    assert np.array_equal(emissions.scores(records).rows, alone)


def test_other_characters_are_unknown_residues():
    assert encode(b"AaYUOJXB*\xff").tolist() == [0, 0, 19, 1, 8, 9, 20, 20, 20, 20]


@pytest.mark.parametrize(
    ("symbols", "offsets"), [([21], [0, 1]), ([0], [0, 2]), ([0], [1, 1]), ([0], [0, 2, 1]), ([], [])]
)
def test_bad_batches_are_refused(symbols, offsets):
    with pytest.raises(ValueError, match="must"):
        random_network().compiled.scores(np.array(symbols, np.uint8), np.array(offsets, np.int64))


def aligned(rows, weights):
    letters = np.array([list(row.encode()) for row in rows], np.uint8)
    return Record("p", rows[0], alignment=Alignment(letters, np.array(weights) / sum(weights)))


def test_homologs_are_pooled_by_weight_and_identity_where_they_have_a_residue():
    emissions, query = random_network(), protein(40).sequence
    query, homolog = query[:10] + "A" * 15 + query[25:], "C" * 15 + query[25:]  # half identical
    own, other = (reference_scores(emissions, text) for text in (query, query[:10] + homolog))
    pooled = emissions.scores([protein(7), aligned([query, "-" * 10 + homolog], [1, 12])]).rows[7:]
    np.testing.assert_allclose(pooled[:10], own[:10], atol=2e-4)
    np.testing.assert_allclose(pooled[10:], (own + other)[10:] / 2, atol=2e-4)


def test_ceilings_hold_for_plain_masked_and_aligned_proteins(variant):
    emissions = random_network(classes=19)
    ceilings = np.random.default_rng(0).choice([-30, np.inf], (21, 19)).astype(np.float32)
    records = [Record("p", "ACDEFGHIKL"), Record("x", "ACXXXXXXXKL"), aligned(["ACDEF", "WCD-Y"], [1, 1])]
    symbols = encode("".join(record.sequence for record in records).encode())
    expected = np.minimum(emissions.scores(records).rows, ceilings[symbols])
    np.testing.assert_allclose(emissions.scores(records, ceilings).rows, expected, atol=1e-6)


def test_a_deep_alignment_is_thinned_by_weight():
    emissions, texts = random_network(), [protein(20).sequence + end * 9 for end in "ALK"]
    many = 2 * MOST_HOMOLOGS
    deep = aligned([texts[0], *[texts[1]] * many, *[texts[2]] * many], [many] + [1] * many + [3] * many)
    expected = emissions.scores([aligned(texts, [1, 1, 3])]).rows
    np.testing.assert_allclose(emissions.scores([deep]).rows, expected, atol=1e-5)


def test_saved_and_pickled_weights_give_the_same_scores(tmp_path):
    emissions, records = random_network(), [protein(50)]
    expected = emissions.scores(records).rows
    emissions.save(tmp_path / "w")
    for copy in (
        NetworkEmissions.load(tmp_path / "w", emissions.class_names),
        pickle.loads(pickle.dumps(emissions)),
    ):
        assert np.array_equal(copy.scores(records).rows, expected)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda content: b"", "damaged"),
        (lambda content: content[:-4], "damaged"),
        (lambda content: b"version https://git-lfs", "damaged"),
        (lambda content: content.replace(b'"format":"1"', b'"format":"3"'), "format 1 or 2, not '3'"),
        (lambda content: content.replace(b"c0", b"x0"), "other emission classes"),
        (lambda content: content.replace(b'"stem"', b'"stew"'), "lack an array"),
        (lambda content: content.replace(b"[2,20,16]", b"[2,16,20]"), "shapes"),
        (lambda content: content.replace(b"[1,5,2]", b"[1,0,2]"), "dilations"),
        (lambda content: content[:-4] + np.float32("nan").tobytes(), "not numbers"),
    ],
)
def test_a_bad_weights_file_is_named_with_its_fault(tmp_path, damage, cause):
    emissions, path = random_network(), tmp_path / "w"
    emissions.save(path)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(FileError, match=cause) as caught:
        NetworkEmissions.load(path, emissions.class_names)
    assert caught.value.path == str(path)


def in_eight_bits(emissions):
    return NetworkEmissions(replace(emissions.layout, eight_bit=True), emissions.tensors)


def rounded(values, length, together=()):
    """To whole steps, where a step is the Euclidean length along the last axis over `length`."""
    norms = np.linalg.norm(values, axis=-1, keepdims=True).max(axis=together, keepdims=True)
    steps = np.maximum(norms, 1e-12) / length
    return np.rint(values / steps) * steps


def rounded_reference(emissions, sequence):
    """The formulas of docs/development/network.md, with their roundings."""
    tensors = {name: tensor.astype(float) for name, tensor in emissions.tensors.items()}
    tensors["layers"] = rounded(tensors["layers"].swapaxes(-1, -2), 124, together=-3).swapaxes(-1, -2)
    tensors["head"] = rounded(tensors["head"].swapaxes(-1, -2), 124).swapaxes(-1, -2)
    return reference_scores(NetworkEmissions(emissions.layout, tensors), sequence, lambda x: rounded(x, 250))


@pytest.mark.parametrize(("channels", "classes"), [(32, 1), (32, 28), (64, 34)])
def test_eight_bit_scores_follow_the_formulas(variant, channels, classes):
    exact = random_network(channels, classes, members=1)
    records = [protein(length) for length in LENGTHS]
    found = in_eight_bits(exact).scores(records).rows
    errors = [
        abs(found - np.concatenate([reference(exact, record.sequence) for record in records]))
        for reference in (rounded_reference, reference_scores)
    ]
    # A value on the edge between two steps may fall either way, so single scores differ by a rounding.
    assert np.median(errors[0]) < np.median(errors[1]) / 1.5
    assert np.median(errors[1]) < 0.02
    assert errors[1].max() < 0.6


@pytest.mark.parametrize("channels", [32, 64])  # with VNNI, only 32 take the other kernel of AVX-512
def test_in_eight_bits_every_variant_gives_the_same_bits_in_any_batch(channels):
    emissions = in_eight_bits(random_network(channels, 34))
    records = [protein(n) for n in (3000, *LENGTHS[:6])]
    alone = np.concatenate([emissions.scores([record]).rows for record in records])
    try:
        for name in engine.supported_variants():
            network.use_variant(name)
            assert np.array_equal(emissions.scores(records).rows, alone)
    finally:
        network.use_variant(engine.variant())


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("active", [1, 2, 64])
def test_weights_in_line_with_their_inputs_do_not_overflow(variant, sign, active):
    exact = random_network(64, 3, members=1)
    for tensor in exact.tensors.values():
        tensor[:] = 0
    exact.tensors["stem"][..., :active] = 0.1
    exact.tensors["head"][:, :active] = sign / active
    found = in_eight_bits(exact).scores([Record("p", "ACD")]).rows
    np.testing.assert_allclose(found, reference_scores(exact, "ACD"), rtol=0.05)


def test_the_file_keeps_the_arithmetic_and_says_format_2(tmp_path):
    emissions, records = in_eight_bits(random_network(32)), [protein(50)]
    emissions.save(tmp_path / "w")
    assert b'"format":"2"' in (tmp_path / "w").read_bytes()
    loaded = NetworkEmissions.load(tmp_path / "w", emissions.class_names)
    assert np.array_equal(loaded.scores(records).rows, emissions.scores(records).rows)


def test_eight_bits_need_whole_panels():
    with pytest.raises(ValueError, match="32 or 64 channels"):
        in_eight_bits(random_network(48)).scores([protein(5)])


def test_huge_weights_give_finite_scores_in_eight_bits(variant):
    emissions = random_network(64)
    for tensor in emissions.tensors.values():
        tensor[:] = 9000
    assert np.isfinite(in_eight_bits(emissions).scores([protein(100)]).rows).all()
