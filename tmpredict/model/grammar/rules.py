"""A grammar's rules without its weights, for decoding another predictor's label probabilities.

Those probabilities already hold that predictor's prior and its view of the whole sequence. A generative
model's transitions would count the prior twice, and a network model's mean nothing without its network. So
only the grammar's rules are kept: a labelling that it can produce weighs the product of its probabilities,
however many paths spell it, times a small cost for each border. Any other weighs nothing.
"""

import msgspec

from tmpredict import limits
from tmpredict.errors import TmpredictError
from tmpredict.model.format.schema import CONSTANT_CLASS, EmissionSpec, ModelSpec, StateSpec
from tmpredict.model.graph import BOUNDARY, Graph, successors

BORDER_WEIGHT = 0.1  # a predictor's errors come in runs, which would otherwise pass for segments


def rules_only(spec: ModelSpec, graph: Graph) -> ModelSpec:
    """The model with one path for each labelling that it allows (a subset construction)."""
    following, label_of = successors(graph), graph.state_label.tolist()
    subsets = [frozenset([BOUNDARY])]
    names: dict[frozenset[int], str] = {}
    states: dict[str, StateSpec] = {}
    begin: list[str] = []
    for subset in subsets:
        reached = {target for state in subset for target in following.get(state, ())}
        by_label: dict[int, set[int]] = {}
        for state in sorted(reached - {BOUNDARY}):
            by_label.setdefault(label_of[state], set()).add(state)
        onward = {label: frozenset(members) for label, members in by_label.items()}
        for target in onward.values():
            if target not in names:
                names[target] = str(len(subsets))
                subsets.append(target)
        if len(names) > limits.STATES:
            raise TmpredictError(f"{spec.name}: its labellings need more than {limits.STATES:,} states")
        if subset not in names:
            begin = [names[target] for target in onward.values()]
            continue
        own = label_of[min(subset)]
        states[names[subset]] = StateSpec(
            label=list(spec.labels)[own],
            emit=CONSTANT_CLASS,
            next={names[target]: 1.0 if label == own else BORDER_WEIGHT for label, target in onward.items()},
            end=float(BOUNDARY in reached),
        )
    return msgspec.structs.replace(
        spec,
        normalised=False,
        emission=EmissionSpec(),
        emissions=None,
        fixed=None,
        paths=None,
        families=None,
        begin=begin,
        states=states,
    )
