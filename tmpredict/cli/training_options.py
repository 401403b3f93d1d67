"""The options of `train` and `crossvalidate`, and the training run that they describe."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from tmpredict.cli.labelled_input import map_option, parse_renames, profiles_option, with_renames
from tmpredict.cli.messages import tell
from tmpredict.cli.options import threads_option, together
from tmpredict.errors import UsageError, require_extra, unknown_name
from tmpredict.model.labels import PROTEIN_TYPES
from tmpredict.model.model import Model
from tmpredict.pipeline.streaming import default_threads
from tmpredict.records import LabelledRecord, Record
from tmpredict.training.settings import METHODS, SETTINGS_OF, Progress, Settings
from tmpredict.training.targets import Impossible
from tmpredict.training.trainer import train

_IDLE_FOR_NETWORK = (
    *("method", "free_borders", "relabel_borders", "batch_size", "learning_rate", "penalty"),
    *SETTINGS_OF["baum-welch"],
)


def _setting(flag: str, text: str, **details: Any) -> Callable[[Any], Any]:
    """The option for a field of Settings, which checks the value."""
    default = getattr(Settings, flag[2:].replace("-", "_"))
    details = details or {"metavar": "N" if isinstance(default, int) else "X"}
    return click.option(flag, default=default, show_default=True, help=text, **details)


training_options = together(
    _setting("--method", "three-step is Baum-Welch, relabelling, then cml.", type=click.Choice(METHODS)),
    profiles_option,
    map_option,
    click.option(
        "--weight",
        "type_weights",
        multiple=True,
        metavar="TYPE=X",
        help="Weigh the records of a type; 0 leaves them out.",
    ),
    _setting("--free-borders", "Let each border between labels move by this many residues."),
    click.option(
        "--skip-impossible", is_flag=True, help="Report labellings that the grammar lacks, and go on."
    ),
    _setting("--iterations", "Baum-Welch: at most this many."),
    _setting("--tolerance", "Baum-Welch: stop below this gain per residue."),
    _setting("--pseudocount", "Baum-Welch: added to every count."),
    _setting("--relabel-borders", "three-step: how far relabelling may move a border."),
    _setting("--epochs", "cml: passes over the data. A network: rounds of steps."),
    _setting("--batch-size", "cml: records in one step."),
    _setting("--learning-rate", "cml: the first step size."),
    _setting("--penalty", "cml: the pull towards the starting model."),
    _setting("--seed", "Seed of the start and of the order of records."),
    threads_option,
    click.option("-q", "--quiet", is_flag=True, help="Do not report each step."),
)


class Fitting:
    """The values of `training_options`, but for --profiles."""

    def __init__(
        self,
        renames: Sequence[str],
        type_weights: Sequence[str],
        threads: int | None,
        quiet: bool,
        **chosen: Any,
    ) -> None:
        self.settings = Settings(**chosen)
        self.threads, self.quiet = threads or default_threads(), quiet
        self.renamed, self._weight_of = parse_renames(renames), _parse_weights(type_weights)
        if not self.settings.use_labels and (renames or type_weights):
            raise UsageError("--map and --weight need labelled data, so they do not go with --unlabelled")

    def warn_of_idle_options(self, model: Model, examples: Sequence[LabelledRecord]) -> None:
        for kind in sorted(self._weight_of.keys() - {example.type for example in examples}, key=str):
            tell("warning", f"--weight has no effect for {kind}: no record's header gives that type")
        method = self.settings.method
        idle: Sequence[str] = ()
        reason = f"with --method {method}"
        if model.spec.emission.type == "network":
            idle, reason = _IDLE_FOR_NETWORK, "on a network"
        elif method != "three-step":
            of_others = (name for other, names in SETTINGS_OF.items() if other != method for name in names)
            idle = ("relabel_borders", *of_others)
        context = click.get_current_context()
        for name in idle:
            if context.get_parameter_source(name) is not click.core.ParameterSource.DEFAULT:
                tell("warning", f"--{name.replace('_', '-')} has no effect {reason}")

    def fit(
        self,
        model: Model,
        examples: Sequence[LabelledRecord],
        checkpoint: Path | None = None,
        teacher: Model | None = None,
        unlabelled: Sequence[Record] = (),
    ) -> Model:
        kept = [each for each in with_renames(examples, self.renamed) if self._weight_of.get(each.type, 1)]
        if checkpoint and checkpoint.exists():
            self.report(f"resuming from {checkpoint}")
        weights = [self._weight_of.get(example.type, 1.0) for example in kept]
        if model.spec.emission.type == "network":
            require_extra("train", "torch", "training a network")
            from tmpredict.training.network.teaching import Teacher
            from tmpredict.training.network.trainer import train_network

            teaching = Teacher(teacher, unlabelled) if teacher else None
            return train_network(model, kept, self.settings, weights, checkpoint, self.report, teaching)
        return train(model, kept, self.settings, weights, checkpoint, self.report, self.threads).model

    def report(self, event: Progress | Impossible | str) -> None:
        if isinstance(event, Impossible):
            tell("warning", f"left out {event}")
        elif not self.quiet:
            click.echo(event, err=True)


def _parse_weights(type_weights: Sequence[str]) -> dict[str | None, float]:
    weights: dict[str | None, float] = {}
    for text in type_weights:
        kind, _, number = text.upper().partition("=")
        if kind not in PROTEIN_TYPES:
            raise unknown_name("protein type", kind, PROTEIN_TYPES)
        weights[kind] = math.nan
        with suppress(ValueError):
            weights[kind] = float(number)
        if not 0 <= weights[kind] < math.inf:
            raise UsageError(f"--weight takes a type and a number from 0 up, as in GLOB=0.2; got {text!r}")
    return weights
