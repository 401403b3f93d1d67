"""Gradient descent on one member and its grammar weights. The loss is ln Z(with margins) − ln Z(labels),
and its gradient the difference of the engine's two forward-backward passes."""

from collections.abc import Iterator

import numpy as np
import torch

from tmpredict._core import engine
from tmpredict.arrays import Floats
from tmpredict.errors import UsageError
from tmpredict.model.graph import Scores
from tmpredict.model.model import Model
from tmpredict.model.network import NetworkEmissions
from tmpredict.training.network.examples import LabelBits, Protein
from tmpredict.training.network.module import DROPOUT, LIMIT, Member, Packed, packed_size
from tmpredict.training.network.settings import NetworkSettings

STEP_ROWS = 5120  # about 17 proteins
NETWORK_RATE = 0.005
GRAMMAR_RATE = 0.02
WEIGHT_DECAY = 0.3
WARM_UP_STEPS = 40
DECAY_SHARE = 0.7  # of the run, over which the rates fall to 0
LARGEST_GRADIENT = 5.0

# What a wrong label gains at each residue in training, so that the right one must win by as much.
MARGIN = 0.1
SEGMENT_MARGIN = 0.2  # more, where either is not a loop


class Learner:
    def __init__(self, model: Model, shape: NetworkSettings, member: int, rng: np.random.Generator) -> None:
        self._model, self._shape = model, shape
        scored = ~np.isin(model.emissions.class_names, model.spec.fixed or [])
        self._network = Member(shape.channels, shape.dilations, scored, rng)
        log_weights = np.log(np.where(model.parameters.fixed, 1, model.parameters.values))
        if isinstance(start := model.emissions, NetworkEmissions):
            found = (len(start.tensors["head"]), start.tensors["head"].shape[1], start.layout.dilations)
            if found != (shape.members, shape.channels, shape.dilations):
                raise UsageError(
                    f"{model.name}: emission.settings do not describe the weights it starts from"
                )
            self._network.adopt({name: tensor[member] for name, tensor in start.tensors.items()})
            log_weights *= LIMIT / min(start.layout.limits)  # undoes a calibration's temperature
        self._log_weights = torch.tensor(log_weights, dtype=torch.float32, requires_grad=True)
        self._parameters = dict(self._network.named_parameters(), log_weights=self._log_weights)
        self._optimiser = torch.optim.AdamW(
            [
                {"params": self._network.parameters(), "weight_decay": WEIGHT_DECAY},
                {"params": [self._log_weights], "weight_decay": 0},
            ],
            betas=(0.9, 0.98),
            fused=True,
        )
        # Windows of one stock of noise: drawing new dropout masks would cost more than the layers.
        dtype = torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32
        self._noise = torch.from_numpy(rng.random(16 * STEP_ROWS * shape.channels) > DROPOUT).to(dtype)
        # [classes, columns]; a column of the class `any` has none.
        self._to_columns = np.equal.outer(np.arange(len(scored)), model.column_class).astype(np.float32)
        self._scored_column = scored @ self._to_columns > 0

    def epoch(self, proteins: Iterator[Protein], epoch: int, epochs: int, rng: np.random.Generator) -> float:
        """Returns minus the loss for each residue."""
        per_epoch, loss, residues = self._shape.epoch_steps, 0.0, 0
        steps = range(epoch * per_epoch, (epoch + 1) * per_epoch)
        for step, batch in zip(steps, self._batches(proteins), strict=False):
            pace = min((step + 1) / WARM_UP_STEPS, 1, (1 - step / (epochs * per_epoch)) / DECAY_SHARE)
            for group, rate in zip(self._optimiser.param_groups, (NETWORK_RATE, GRAMMAR_RATE), strict=True):
                group["lr"] = rate * pace
            self._optimiser.zero_grad()
            loss += self.backward(batch, self._dropout(rng))
            residues += sum(len(protein.symbols) for protein in batch)
            torch.nn.utils.clip_grad_norm_(self._network.parameters(), LARGEST_GRADIENT, foreach=True)
            self._optimiser.step()
        return -loss / residues

    def _batches(self, proteins: Iterator[Protein]) -> Iterator[list[Protein]]:
        batch: list[Protein] = []
        room = STEP_ROWS
        for protein in proteins:
            if len(protein.symbols) > STEP_ROWS // 2:
                protein = _cut_short(protein, STEP_ROWS // 2)
            size = packed_size(len(protein.symbols), self._shape.dilations)
            if size > room:
                yield batch
                batch, room = [], STEP_ROWS
            batch.append(protein)
            room -= size

    def _dropout(self, rng: np.random.Generator) -> list[torch.Tensor]:
        size = STEP_ROWS * self._shape.channels
        starts = rng.integers(len(self._noise) - size, size=3).tolist()
        return [self._noise[start : start + size].view(STEP_ROWS, -1).clone() for start in starts]

    def backward(self, batch: list[Protein], dropout: list[torch.Tensor]) -> float:
        """Returns the summed loss, and leaves the gradient of its mean in the parameters."""
        lengths, count = [len(protein.symbols) for protein in batch], len(batch)
        symbols, allowed, _ = map(np.concatenate, zip(*batch, strict=True))
        by_class = self._network(Packed.of(symbols, lengths, self._shape.dilations, STEP_ROWS), dropout)
        scores = by_class.detach().numpy() @ self._to_columns
        label_sets, label_set = np.unique(allowed, return_inverse=True)
        both = (scores + self._penalties(label_sets)[:, label_set]).reshape(-1, scores.shape[1])

        grammar, parameters = self._model.grammar, self._model.parameters
        learnt = np.exp(self._log_weights.detach().numpy(), dtype=np.float64)
        graph = grammar.graph(np.where(parameters.fixed, parameters.values, learnt))
        log_z, posteriors, uses = engine.expectations(
            graph.compiled, Scores.dense(both, 2 * lengths).compiled
        )

        possible = np.isfinite(log_z[count:])  # a variant may, rarely, break the grammar
        by_column = posteriors[: len(scores)] - posteriors[len(scores) :]
        by_column[np.repeat(~possible, lengths)] = 0
        by_class.backward(torch.from_numpy(by_column @ self._to_columns.T / count))
        by_edge = (uses[:count] - uses[count:])[possible].sum(axis=0) / count
        by_parameter = np.bincount(grammar.use_parameter, by_edge[grammar.use_edge], len(learnt))
        self._log_weights.grad = torch.tensor(by_parameter * ~parameters.fixed, dtype=torch.float32)
        return float((log_z[:count][possible] - log_z[count:][possible]).sum())

    def _penalties(self, label_sets: np.ndarray) -> Floats:
        """[2, sets, columns]: what to add to the scores for the margin, and to clamp the labels."""
        column = np.uint64(1) << self._model.graph.column_label.astype(np.uint64)
        loop, sets = LabelBits.of(self._model.labels).loop, label_sets[:, None]
        margin = MARGIN * self._scored_column + SEGMENT_MARGIN * ((column & loop == 0) | (sets & loop == 0))
        return np.array([np.where(sets & column, 0, margin), np.where(sets & column, 0, -np.inf)], np.float32)

    def result(self) -> dict[str, Floats]:
        return self._network.exported() | {"log_weights": self._log_weights.detach().numpy().copy()}

    def state(self) -> dict[str, Floats]:
        """All that `restore` needs to go on as if there had been no break."""
        tensors = dict(self._parameters)
        for name, parameter in self._parameters.items():
            tensors |= {f"{name}.{key}": value for key, value in self._optimiser.state[parameter].items()}
        return {name: tensor.detach().numpy().copy() for name, tensor in tensors.items()}

    @torch.no_grad()
    def restore(self, state: dict[str, Floats]) -> None:
        for full_name, array in state.items():
            name, _, key = full_name.partition(".")
            if key:
                self._optimiser.state[self._parameters[name]][key] = torch.tensor(array)
            else:
                self._parameters[name].copy_(torch.tensor(array))


def _cut_short(protein: Protein, length: int) -> Protein:
    """The start of a protein, with its last residues free so that a path can end."""
    allowed = protein.allowed[:length].copy()
    allowed[-50:] = np.iinfo(np.uint64).max
    return Protein(protein.symbols[:length], allowed, protein.sites[:length])
