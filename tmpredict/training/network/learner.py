"""Gradient descent on one member and its grammar weights."""

import copy
from collections.abc import Iterator

import numpy as np
import torch

from tmpredict.arrays import Floats
from tmpredict.errors import UsageError
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.model import Model
from tmpredict.training.network.examples import ALL_LABELS, Protein
from tmpredict.training.network.losses import Loss, class_columns, column_scores, scored_classes
from tmpredict.training.network.module import DROPOUT, LIMIT, Member, Packed, packed_size
from tmpredict.training.network.muon import Muon
from tmpredict.training.network.settings import NetworkSettings

STEP_ROWS = 5120  # about 17 proteins
NETWORK_RATE = 0.005
GRAMMAR_RATE = 0.02
WEIGHT_DECAY = 0.3
WARM_UP_STEPS = 40
DECAY_SHARE = 0.7  # of the run, over which the rates fall to 0
LARGEST_GRADIENT = 5.0
AVERAGED_SHARE = 0.06  # of the run, which the running mean of the weights remembers


class Learner:
    def __init__(
        self, model: Model, shape: NetworkSettings, loss: Loss, member: int, rng: np.random.Generator
    ) -> None:
        self._model, self._shape, self._loss = model, shape, loss
        self._network = Member(shape.channels, shape.dilations, scored_classes(model), rng)
        log_weights = np.log(np.where(model.parameters.fixed, 1, model.parameters.values))
        if isinstance(start := model.emissions, NetworkEmissions):
            found = (len(start.tensors["head"]), start.tensors["head"].shape[1], start.layout.dilations)
            if found != (shape.members, shape.channels, shape.dilations):
                raise UsageError(
                    f"{model.name}: emission.settings do not describe the weights it starts from"
                )
            self._network.adopt({name: tensor[member] for name, tensor in start.own_tensors.items()})
            log_weights *= LIMIT / min(start.layout.limits)  # undoes a calibration's temperature
        self._log_weights = torch.tensor(log_weights, dtype=torch.float32, requires_grad=True)
        self._parameters = dict(self._network.named_parameters(), log_weights=self._log_weights)
        self._means = {name: parameter.detach().clone() for name, parameter in self._parameters.items()}
        self._optimisers = _optimisers(self._network, self._log_weights, shape.optimiser)
        # Windows of one stock of noise: drawing new dropout masks would cost more than the layers.
        dtype = torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32
        self._noise = torch.from_numpy(rng.random(16 * STEP_ROWS * shape.channels) > DROPOUT).to(dtype)
        self._to_columns = class_columns(model)

    def epoch(self, proteins: Iterator[Protein], epoch: int, epochs: int, rng: np.random.Generator) -> float:
        """Returns minus the loss for each residue."""
        per_epoch, loss, residues = self._shape.epoch_steps, 0.0, 0
        steps = range(epoch * per_epoch, (epoch + 1) * per_epoch)
        for step, batch in zip(steps, self._batches(proteins), strict=False):
            pace = min((step + 1) / WARM_UP_STEPS, 1, (1 - step / (epochs * per_epoch)) / DECAY_SHARE)
            for optimiser in self._optimisers:
                optimiser.zero_grad()
                for group in optimiser.param_groups:
                    group["lr"] = group["full_rate"] * pace
            loss += self.backward(batch, self._dropout(rng))
            residues += sum(len(protein.symbols) for protein in batch)
            torch.nn.utils.clip_grad_norm_(self._network.parameters(), LARGEST_GRADIENT, foreach=True)
            for optimiser in self._optimisers:
                optimiser.step()
            self._update_means(epochs * per_epoch)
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
        lengths = [len(protein.symbols) for protein in batch]
        joined = Protein(*map(np.concatenate, zip(*batch, strict=True)))
        packed = Packed.of(joined.symbols, lengths, self._shape.dilations, STEP_ROWS)
        by_class = self._network(packed, dropout)
        grammar, parameters = self._model.grammar, self._model.parameters
        learnt = np.exp(self._log_weights.detach().numpy(), dtype=np.float64)
        graph = grammar.graph(np.where(parameters.fixed, parameters.values, learnt))

        gradient = self._loss(
            graph, column_scores(self._model, by_class.detach().numpy(), joined), joined, lengths
        )
        by_class.backward(torch.from_numpy(gradient.by_score @ self._to_columns.T / len(batch)))
        by_use = gradient.by_edge[grammar.use_edge] / len(batch)
        by_parameter = np.bincount(grammar.use_parameter, by_use, len(learnt))
        self._log_weights.grad = torch.tensor(by_parameter * ~parameters.fixed, dtype=torch.float32)
        return gradient.loss

    @torch.no_grad()
    def _update_means(self, steps: int) -> None:
        for name, parameter in self._parameters.items():
            self._means[name].lerp_(parameter, min(1, 1 / (AVERAGED_SHARE * steps)))

    def result(self) -> dict[str, Floats]:
        """The running means of the weights, which do better than the last ones."""
        network, means = copy.deepcopy(self._network), dict(self._means)
        log_weights = means.pop("log_weights").numpy().copy()
        network.load_state_dict(means)
        return network.exported() | {"log_weights": log_weights}

    def _optimiser_state(self, parameter: torch.Tensor) -> dict[str, torch.Tensor]:
        for optimiser in self._optimisers:
            if any(each is parameter for group in optimiser.param_groups for each in group["params"]):
                state: dict[str, torch.Tensor] = optimiser.state[parameter]
                return state
        raise AssertionError("every parameter has an optimiser")

    def state(self) -> dict[str, Floats]:
        """All that `restore` needs to go on as if there had been no break."""
        tensors = dict(self._parameters)
        for name, parameter in self._parameters.items():
            kept = self._optimiser_state(parameter) | {"mean": self._means[name]}
            tensors |= {f"{name}.{key}": value for key, value in kept.items()}
        return {name: tensor.detach().numpy().copy() for name, tensor in tensors.items()}

    @torch.no_grad()
    def restore(self, state: dict[str, Floats]) -> None:
        for full_name, array in state.items():
            name, _, key = full_name.partition(".")
            if key == "mean":
                self._means[name] = torch.tensor(array)
            elif key:
                self._optimiser_state(self._parameters[name])[key] = torch.tensor(array)
            else:
                self._parameters[name].copy_(torch.tensor(array))


def _optimisers(network: Member, log_weights: torch.Tensor, kind: str) -> list[torch.optim.Optimizer]:
    by_muon = [network.stem, network.layers, network.context] if kind == "muon" else []
    by_adam = [each for each in network.parameters() if not any(each is other for other in by_muon)]
    adam = torch.optim.AdamW(
        [
            {"params": by_adam, "weight_decay": WEIGHT_DECAY, "full_rate": NETWORK_RATE},
            {"params": [log_weights], "weight_decay": 0, "full_rate": GRAMMAR_RATE},
        ],
        betas=(0.9, 0.98),
        fused=True,
    )
    if not by_muon:
        return [adam]
    return [adam, Muon([{"params": by_muon, "weight_decay": WEIGHT_DECAY, "full_rate": NETWORK_RATE}])]


def _cut_short(protein: Protein, length: int) -> Protein:
    """The start of a protein, with its last residues free so that a path can end."""
    allowed = protein.allowed[:length].copy()
    allowed[-50:] = ALL_LABELS
    return Protein(protein.symbols[:length], allowed, protein.sites[:length])
