"""The compiled network and its weights file, without PyTorch."""

import pickle

import numpy as np
import pytest

from tmpredict._core import engine, network
from tmpredict.errors import FileError
from tmpredict.model.emissions.amino_acids import encode
from tmpredict.model.emissions.network import MOST_HOMOLOGS, Layout, NetworkEmissions
from tmpredict.records import AMINO_ACIDS, Alignment, Record

pytestmark = pytest.mark.kernel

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


def reference_scores(emissions, sequence):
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
            padded = np.pad(active, ((dilation, dilation), (0, 0)))
            state += sum(padded[tap * dilation :][:n] @ w["layers"][layer, tap] for tap in range(3))
            state += w["layer_bias"][layer]
            if layer == layout.context_layer:
                for at in range(0, n, 16):
                    for window, (first, stop) in enumerate([(-128, 0), (16, 144), (-384, 400)]):
                        seen = active[max(0, at + first) : at + stop]
                        state[at : at + 16] += seen.sum(0) / (len(seen) + 16) @ w["context"][window]
        output = np.maximum(state, 0) @ w["head"] + w["head_bias"]
        outputs.append(layout.limits * output / (1 + abs(output)))
    return np.mean(outputs, axis=0)


@pytest.fixture(params=engine.supported_variants())
def variant(request):
    network.use_variant(request.param)
    yield
    network.use_variant(engine.variant())


@pytest.mark.parametrize(("channels", "classes"), [(16, 1), (32, 28), (48, 32), (64, 33)])
def test_scores_follow_the_formulas(variant, channels, classes):
    emissions = random_network(channels, classes)
    records = [protein(length) for length in (450, 1, 3, 4, 5, 7, 8, 9, 15, 16, 17, 129)]
    expected = np.concatenate([reference_scores(emissions, record.sequence) for record in records])
    np.testing.assert_allclose(emissions.scores(records).rows, expected, atol=2e-4)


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
        (lambda content: content.replace(b'"format":"1"', b'"format":"2"'), "format 1, not '2'"),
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
