"""Training in PyTorch: the same scores as the core, the right gradient, and runs that learn and resume."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from msgspec.structs import replace

import tmpredict
from tmpredict._core import engine, network
from tmpredict.errors import FileError, UsageError
from tmpredict.evaluation.topology import is_correct
from tmpredict.model.emissions.amino_acids import encode
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.graph import Scores
from tmpredict.model.loading import load_model, model_from_dict
from tmpredict.records import AMINO_ACIDS, LabelledRecord, Record
from tmpredict.training.settings import Settings
from tmpredict.training.targets import ImpossibleLabellingError

torch = pytest.importorskip("torch")

from tmpredict.training.network.augmentation import Augmenter  # noqa: E402
from tmpredict.training.network.examples import ALL_LABELS, make_example  # noqa: E402
from tmpredict.training.network.learner import Learner  # noqa: E402
from tmpredict.training.network.losses import Divergence, MarginLikelihood  # noqa: E402
from tmpredict.training.network.module import LIMIT, Member, Packed  # noqa: E402
from tmpredict.training.network.muon import orthogonalised  # noqa: E402
from tmpredict.training.network.settings import NetworkSettings  # noqa: E402
from tmpredict.training.network.teaching import Teacher  # noqa: E402
from tmpredict.training.network.trainer import train_network  # noqa: E402

GRAMMAR = Path(__file__).parents[2] / "scripts/recipes/general.grammar.yaml"
RESIDUES = {"I": "KRSQE", "O": "DNSTG", "M": "LIVFA", "S": "LAC", "B": "YVW", "P": "DPG"}
LABELLINGS = [
    "I" * 200,
    "S" * 22 + "O" * 150,
    "I" * 12 + "M" * 21 + "O" * 130,
    "O" * 20 + "M" * 20 + "I" * 15 + "M" * 22 + "O" * 9,
    "S" * 20 + "O" * 60 + "M" * 21 + "I" * 30,
    "S" * 24 + "P" * 9 + ("B" * 9 + "O" * 14 + "B" * 8 + "P" * 5) * 4,
]


def grammar(**settings):
    document = yaml.safe_load(GRAMMAR.read_text())
    document["emission"]["settings"] = {"channels": 16, "dilations": [1, 2], "epoch_steps": 2} | settings
    return document


def made_up(seed=0):
    rng = np.random.default_rng(seed)
    texts = ("".join(rng.choice(list(RESIDUES[label])) for label in labels) for labels in LABELLINGS)
    return [LabelledRecord(Record(f"p{k}", text), LABELLINGS[k]) for k, text in enumerate(texts)]


@pytest.mark.parametrize("variant", engine.supported_variants())
def test_the_core_gives_the_scores_of_pytorch(variant):
    stored = load_model("general").emissions
    shipped = NetworkEmissions(replace(stored.layout, eight_bit=False, screen=None), stored.own_tensors)
    rng, lengths = np.random.default_rng(0), [1, 16, 47, 3100, 300]
    records = [Record("p", "".join(rng.choice(list(AMINO_ACIDS + "LLX"), n))) for n in lengths]
    symbols = encode("".join(record.sequence for record in records).encode())
    packed = Packed.of(symbols, lengths, shipped.layout.dilations, 4096)
    members, channels, classes = shipped.tensors["head"].shape
    expected = 0
    for index in range(members):
        member = Member(channels, shipped.layout.dilations, np.ones(classes, bool), rng)
        member.adopt({name: tensor[index] for name, tensor in shipped.tensors.items()})
        np.testing.assert_allclose(member.exported()["stem"], shipped.tensors["stem"][index], atol=1e-4)
        expected += member(packed).detach().numpy() * shipped.layout.limits / LIMIT / members
    network.use_variant(variant)
    try:
        np.testing.assert_allclose(shipped.scores(records).rows, expected, atol=1e-3)
    finally:
        network.use_variant(engine.variant())


@pytest.mark.parametrize("taught", [False, True])
@pytest.mark.parametrize("name", ["log_weights", "stem", "layers", "context", "head_bias"])
def test_the_gradient_is_that_of_the_loss(name, taught):
    model = model_from_dict(grammar())
    objective = Divergence(load_model("general")) if taught else MarginLikelihood(model)
    learner = Learner(model, NetworkSettings.of(model), objective, 0, np.random.default_rng(0))
    batch = [make_example(example, model.labels).protein for example in made_up()]
    parameter = learner._parameters[name]

    def loss():
        return learner.backward(batch, [torch.ones(5120, 16)]) / len(batch)

    loss()
    slope = parameter.grad.norm().item()
    step = 0.003 * parameter.grad / slope
    parameter.data += step
    above = loss()
    parameter.data -= 2 * step
    assert (above - loss()) / 0.006 == pytest.approx(slope, rel=0.02)


def test_variants_keep_to_the_grammar_and_include_fragments():
    model = model_from_dict(grammar())
    examples = [make_example(example, model.labels) for example in made_up()]
    supply = Augmenter(examples, [1.0] * len(examples), model.labels).proteins(np.random.default_rng(0))
    proteins = [next(supply) for _ in range(400)]
    allowed = np.concatenate([protein.allowed for protein in proteins])[:, None]
    clamp = np.where(allowed >> model.graph.column_label.astype(np.uint64) & np.uint64(1), 0.0, -np.inf)
    scores = Scores.dense(clamp, [len(protein.allowed) for protein in proteins])
    assert np.isfinite(engine.log_partition(model.graph.compiled, scores.compiled)).mean() > 0.99
    assert any(protein.sites[0] == protein.sites.max() == 6 for protein in proteins)  # cut in a helix
    assert np.array_equal(
        examples[2].protein.allowed, make_example(made_up()[2], model.labels).protein.allowed
    )


def test_the_train_command_learns_a_model_that_predicts(tmp_path, run):
    (tmp_path / "g.yaml").write_text(yaml.safe_dump(grammar(epoch_steps=60), sort_keys=False))
    data = "".join(f">{record.id}\n{record.sequence}\n{labels}\n" for record, labels, *_ in made_up())
    result = run("train", "g.yaml", "-", "--epochs", 2, "--penalty", 3, "-o", "m.yaml", stdin=data)
    assert "--penalty has no effect on a network" in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["g.yaml", "m.safetensors", "m.yaml"]
    model, unseen = load_model(tmp_path / "m.yaml"), made_up(seed=1)
    predictions = tmpredict.predict([example.record for example in unseen], model)
    assert all(is_correct(e.labels, p.labels, 5) for e, p in zip(unseen, predictions, strict=True))
    assert not model.scores([unseen[0].record]).rows[:, model.emissions.class_names.index("domain_in")].any()


def test_muon_brings_singular_values_near_one_and_keeps_their_directions():
    matrices = np.random.default_rng(0).normal(size=(2, 8, 24)) * np.geomspace(1, 30, 8)[:, None]
    left, _, right = np.linalg.svd(matrices, full_matrices=False)
    found = orthogonalised(torch.tensor(matrices)).numpy()
    np.testing.assert_allclose(left.swapaxes(1, 2) @ found @ right.swapaxes(1, 2), [np.eye(8)] * 2, atol=0.33)


@pytest.mark.parametrize("optimiser", ["adam", "muon"])
def test_an_interrupted_run_resumes_to_the_same_weights(tmp_path, optimiser):
    model = model_from_dict(grammar(members=2, optimiser=optimiser))
    settings, checkpoint = Settings(epochs=2), tmp_path / "c"
    whole = train_network(model, made_up(), settings)

    def interrupt(progress):
        if progress.step == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train_network(model, made_up(), settings, None, checkpoint, interrupt)
    with pytest.raises(FileError, match="another grammar, data set or settings"):
        train_network(model, made_up(seed=1), settings, None, checkpoint)
    steps = []
    resumed = train_network(model, made_up(), settings, None, checkpoint, steps.append)
    assert [progress.step for progress in steps] == [4]
    assert np.array_equal(resumed.parameters.values, whole.parameters.values)
    for name, tensor in whole.emissions.tensors.items():
        assert np.array_equal(resumed.emissions.tensors[name], tensor)
    assert not np.array_equal(*whole.emissions.tensors["layers"])


def test_training_goes_on_from_the_weights_of_a_trained_model():
    first = train_network(model_from_dict(grammar()), made_up(), Settings(epochs=1))
    again = train_network(first, made_up(), Settings(epochs=0, seed=1))
    records = [made_up()[3].record]
    np.testing.assert_allclose(again.scores(records).rows, first.scores(records).rows, atol=1e-4)
    np.testing.assert_allclose(again.parameters.values, first.parameters.values, rtol=1e-5)


def test_bad_settings_and_labels_are_refused():
    with pytest.raises(UsageError, match=r"emission\.settings.*channels"):
        train_network(model_from_dict(grammar(channels=20)), made_up())
    short_helix = LabelledRecord(Record("short", "A" * 43), "I" * 20 + "MMM" + "O" * 20)
    with pytest.raises(ImpossibleLabellingError, match="short: position"):
        train_network(model_from_dict(grammar()), [*made_up(), short_helix])


def test_a_student_that_equals_its_teacher_has_nothing_to_learn_but_the_labels():
    teacher, known = load_model("general"), made_up()[3]
    protein = make_example(known, teacher.labels).protein
    scores, lengths = teacher.scores([known.record]).rows, [len(known.labels)]
    unlabelled = protein._replace(allowed=np.full_like(protein.allowed, ALL_LABELS))
    loss, by_score, by_edge = Divergence(teacher)(teacher.graph, scores, unlabelled, lengths)
    assert (loss, abs(by_score).max(), abs(by_edge).max()) == pytest.approx((0, 0, 0), abs=1e-4)

    flipped = make_example(
        known._replace(labels=known.labels.translate(str.maketrans("IO", "OI"))), teacher.labels
    )
    loss, by_score, _ = Divergence(teacher)(teacher.graph, scores, flipped.protein, lengths)
    assert loss > 0.1
    assert by_score[0, teacher.graph.column_label == teacher.labels.symbols.index("I")].sum() < -0.1


def test_a_student_learns_from_a_proteome_what_the_labelled_proteins_lack(tmp_path, call):
    (tmp_path / "g.yaml").write_text(yaml.safe_dump(grammar(epoch_steps=80), sort_keys=False))
    proteome = [example.record for example in made_up()[2:4]]
    (tmp_path / "p.fasta").write_text("".join(f">{each.id}\n{each.sequence}\n" for each in proteome))
    (tmp_path / "soluble.3line").write_text(f">s\n{made_up()[0].record.sequence}\n{LABELLINGS[0]}\n")
    result = call("train g.yaml soluble.3line --teacher general --proteome p.fasta --epochs 1 -o m.yaml")
    assert "distil 1/1" in result.stderr
    student = load_model(tmp_path / "m.yaml")
    assert student.spec.training["teacher"]["unlabelled"] == 2
    assert next(tmpredict.predict([made_up(seed=1)[3].record], student)).n_segments == 2


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--checkpoint m.safetensors", 2, "the output m.safetensors must be two files"),
        ("--checkpoint absent/c --teacher general --proteome empty.fasta", 1, "absent/c: cannot write"),
        ("--teacher g.yaml", 2, "a trained network, and g.yaml is not one"),
        ("--teacher=", 2, "unknown model ''"),
        ("--teacher general --proteome empty.fasta", 1, "empty.fasta: there are no proteins"),
        ("- --teacher general --proteome -", 2, "can be read only once"),
    ],
)
def test_a_run_that_would_be_wasted_does_not_start(tmp_path, call, options, status, message):
    (tmp_path / "g.yaml").write_text(yaml.safe_dump(grammar(), sort_keys=False))
    (tmp_path / "set.3line").write_text(">a\nMKS\nIII\n")
    (tmp_path / "empty.fasta").touch()
    assert message in call(f"train g.yaml set.3line {options} -o m.yaml", status).stderr


def test_a_teacher_must_be_a_network_with_the_same_states():
    other = grammar()
    other["states"]["turn"]["length"] = "2-9"
    for student, teacher, cause in (
        (grammar(), "helical", "not a trained network"),
        (other, "general", "same states"),
    ):
        with pytest.raises(UsageError, match=cause):
            train_network(model_from_dict(student), made_up(), teacher=Teacher(load_model(teacher)))
