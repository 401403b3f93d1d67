"""A model in words: its summary, its unrolled graph, and what looks like a slip in it."""

from collections.abc import Iterator, Sequence

import numpy as np

from tmpredict.model.emissions.sources import UntrainedNetwork
from tmpredict.model.grammar.states import emission_classes
from tmpredict.model.graph import BOUNDARY, reachable
from tmpredict.model.model import Model


def facts(model: Model) -> list[tuple[str, str]]:
    spec, labels = model.spec, model.labels
    described = [
        label.symbol
        + f" {label.name}" * (label.name != label.symbol)
        + f" ({label.role})" * (label.role not in (None, label.name))
        for label in labels.labels
    ]
    groups = [f"{name} = {''.join(members)}" for name, members in labels.groups.items() if members]
    rows = [
        ("name", model.name),
        ("description", " ".join(model.description.split())),
        ("alphabet", model.alphabet),
        ("labels", ", ".join(described)),
        ("groups", ", ".join(groups)),
        ("states", f"{model.graph.n_states:,}"),
        (
            "transitions",
            f"{len(model.graph.source):,}, " + ("normalised" if spec.normalised else "weights as given"),
        ),
        ("emissions", f"{spec.emission.type}, {len(model.emissions.class_names)} classes"),
        ("decoder", model.default_decoder),
    ]
    return [(key, value) for key, value in rows if value]


def edge_rows(model: Model) -> Iterator[tuple[str, ...]]:
    """A header, then each transition with the label and emission class of the state it leads to."""
    graph = model.graph
    yield "from", "to", "weight", "label", "emission"
    classes = [*model.emissions.class_names, "any"]
    for source, target, weight in zip(graph.source, graph.target, np.exp(graph.log_weight), strict=True):
        origin = "(begin)" if source == BOUNDARY else model.state_names[source]
        if target == BOUNDARY:
            yield origin, "(end)", f"{weight:.6g}", "NA", "NA"
        else:
            column = graph.state_column[target]
            label, emission = (
                model.labels.symbols[graph.column_label[column]],
                classes[model.column_class[column]],
            )
            yield origin, model.state_names[target], f"{weight:.6g}", label, emission


def is_untrained(model: Model) -> bool:
    """Whether the file leaves its emissions, or a normalised model's transitions, to training."""
    if model.spec.emission.type == "network":
        return isinstance(model.emissions, UntrainedNetwork)
    left_out = ~model.parameters.given & ~model.parameters.fixed
    return not all(emission_classes(model.spec).values()) or (model.spec.normalised and bool(left_out.any()))


def doubts(model: Model) -> list[str]:
    """What is allowed, but seldom meant."""
    graph = model.graph
    from_begin, to_end = reachable(graph), reachable(graph, backwards=True)
    states = list(enumerate(model.state_names))
    classes, used_classes, used_labels = (
        model.emissions.class_names,
        set(model.column_class),
        set(graph.column_label),
    )
    found = {
        "no path reaches the states": [name for k, name in states if k not in from_begin],
        "no path can end after the states": [
            name for k, name in states if k in from_begin and k not in to_end
        ],
        "no state has the labels": [
            symbol for k, symbol in enumerate(model.labels.symbols) if k not in used_labels
        ],
        "no state uses the emission classes": [
            name for k, name in enumerate(classes) if k not in used_classes
        ],
    }
    return [f"{doubt} {_some(names)}" for doubt, names in found.items() if names]


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)
