"""A model file's states, with chains unrolled and ties resolved: nodes joined by links."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from msgspec import UNSET

from tmpredict import limits
from tmpredict.model.format.schema import (
    CONSTANT_CLASS,
    Emission,
    InvalidKeyError,
    ModelSpec,
    StateSpec,
    Weights,
    unknown,
)
from tmpredict.model.grammar import chains
from tmpredict.model.grammar.parameters import ParameterList, Route, check_weights

Tied = Literal["next", "length", "repeat"]
END = ""  # among the names of a state's successors; no state has this name
_FIXABLE = ("next", "end", "length", "repeat", "label", "emit")


class Link(NamedTuple):
    target: "Node | None"  # None ends the path
    route: Route
    factor: float = 1.0


@dataclass(slots=True, eq=False)
class Node:
    name: str
    labels: tuple[tuple[str, Route], ...] = ()  # each with its share; none for a silent node
    emission_class: str = ""
    may_stop: bool = False
    links: list[Link] = field(default_factory=list)


def named_weights(weights: Weights | None) -> dict[str, float | None]:
    return dict(weights) if isinstance(weights, dict) else dict.fromkeys(weights or ())


def successors(state: StateSpec) -> dict[str, float | None]:
    return named_weights(state.next) | ({} if state.end is UNSET else {END: state.end})


def tied_to(state: StateSpec, key: Tied) -> str | None:
    return state.tie.get(key) if isinstance(state.tie, dict) else state.tie


def is_fixed(state: StateSpec, *words: str) -> bool:
    return state.fixed is True or any(word in (state.fixed or ()) for word in words)


def own_class(state_name: str) -> str:
    """The name of the emission class that a state spells out for itself."""
    return f"states.{state_name}.emit"


def emission_classes(spec: ModelSpec) -> dict[str, Emission | None]:
    """The shared classes in file order, then those of single states."""
    classes = (
        dict(spec.emissions) if isinstance(spec.emissions, dict) else dict.fromkeys(spec.emissions or ())
    )
    if len(classes) > limits.STATES:
        raise InvalidKeyError("emissions", f"a model may have at most {limits.STATES:,} emission classes")
    for name in classes:
        if name == CONSTANT_CLASS or not name or "*" in name or "/" in name or name.startswith("states."):
            raise InvalidKeyError(f"emissions.{name}", "this name is reserved, or holds '*' or '/'")
    own = {own_class(name): state.emit for name, state in spec.states.items() if isinstance(state.emit, dict)}
    return classes | own


def too_many_edges() -> InvalidKeyError:
    cause = f"more than {limits.EDGES:,} transitions, counting each route through silent states"
    return InvalidKeyError("states", cause)


def _check_keys(place: str, state: StateSpec, has_end: bool) -> None:
    if (state.label is None) != (state.emit is None):
        has, lacks = ("emit", "label") if state.label is None else ("label", "emit")
        raise InvalidKeyError(place, f"has '{has}' but no '{lacks}'; a silent state has neither")
    if chains.is_chain(state):
        if state.label is None:
            raise InvalidKeyError(place, "a chain needs 'label' and 'emit'")
    elif state.repeat is not None or state.skip != "middle":
        raise InvalidKeyError(place, "'repeat' and 'skip' are for chains, which have a 'length'")
    targets = named_weights(state.next)
    if END in targets or (isinstance(state.next, list) and len(targets) < len(state.next)):
        raise InvalidKeyError(f"{place}.next", "has an empty or a repeated name")
    if not state.stop and state.end is not UNSET and state.end != 0:
        raise InvalidKeyError(place, "has both 'end' and 'stop: false'")
    if not successors(state) and (has_end or not state.stop or state.label is None):
        raise InvalidKeyError(place, "has no 'next' and no 'end', and a path cannot stop here")
    for word in state.fixed if isinstance(state.fixed, list) else ():
        if word not in _FIXABLE and word not in targets:
            raise unknown(f"{place}.fixed", "key or successor", word, [*_FIXABLE, *targets])
    if state.next_as is not None and tied_to(state, "next") is None:
        raise InvalidKeyError(place, "'next_as' is for a state with a 'tie'")


class Unrolled:
    """`routes[state, key]` gives the parameters behind each number that the file has under that key."""

    def __init__(self, spec: ModelSpec) -> None:
        self.spec = spec
        self.parameters = ParameterList(spec.normalised)
        self.nodes: list[Node] = []
        self.routes: dict[tuple[str, str], dict[str, Route]] = {}
        self.has_end = any(state.end is not UNSET for state in spec.states.values())
        self._classes = emission_classes(spec)
        self._named: dict[str, Node] = {}
        self._members: dict[str, list[Node]] = {}
        self._lengths: dict[str, chains.Lengths] = {}
        self._repeats: dict[str, dict[int, tuple[Route, Route]]] = {}
        self._n_states = self._n_spread_links = 0

        for name in spec.fixed or ():
            if name != "begin" and name not in self._classes:
                raise unknown("fixed", "emission class", name, ["begin", *self._classes])
        exits = {name: self._add_state(name, state) for name, state in spec.states.items()}
        self.begin = Node("begin")
        weights = named_weights(spec.begin)
        if not weights:
            raise InvalidKeyError("begin", "names no state")
        routes = self.parameters.add_choice("begin", weights, ["begin" in (spec.fixed or ())] * len(weights))
        self.routes["", "begin"] = dict(zip(weights, routes, strict=True))
        self._link(self.begin, "begin", self.routes["", "begin"])
        for name, node in exits.items():
            self._link(node, f"states.{name}.next", self._next_routes(name))

    def _add_state(self, name: str, state: StateSpec) -> Node:
        """Make the nodes of one entry, and return the one that its `next` leaves from."""
        place = f"states.{name}"
        if not name or not name.isprintable():
            raise InvalidKeyError("states", f"{name!r} is not a name for a state")
        _check_keys(place, state, self.has_end)
        labels = self._labels(name, state)
        if not chains.is_chain(state):
            return self._add_node(name, labels, self._class_names(name, state, 1)[0], state.stop)
        size = max(chains.length_weights(place, state))
        way_in, way_out = self._add_node(name), Node(name)
        self.nodes.append(way_out)
        self._members[name] = [
            self._add_node(f"{name}.{position}", labels, emission_class, state.stop)
            for position, emission_class in enumerate(self._class_names(name, state, size), 1)
        ]
        row = [way_in, *self._members[name], way_out]
        repeats = self._chain_repeats(name)
        for position, (stay, _) in repeats.items():
            if not 1 <= position <= size:
                raise InvalidKeyError(
                    f"{place}.repeat", f"the chain has positions 1 to {size}, not {position}"
                )
            row[position].links.append(Link(row[position], stay))
        for source, target, route in self._chain_lengths(name).steps:
            leave = repeats[source][1] if source in repeats else ()
            row[source].links.append(Link(row[target], leave + route))
        return way_out

    def _add_node(
        self,
        name: str,
        labels: tuple[tuple[str, Route], ...] = (),
        emission_class: str = "",
        stop: bool = False,
    ) -> Node:
        self._n_states += len(labels) or 1
        if self._n_states - len(self._members) > limits.STATES + 1 or len(self.spec.states) > limits.STATES:
            raise InvalidKeyError("states", f"a model may have at most {limits.STATES:,} states")
        if name in self._named:
            raise InvalidKeyError(f"states.{name}", "is also the name of a member of a chain")
        node = self._named[name] = Node(
            name, labels, emission_class, stop and bool(labels) and not self.has_end
        )
        self.nodes.append(node)
        return node

    def _labels(self, name: str, state: StateSpec) -> tuple[tuple[str, Route], ...]:
        if state.label is None:
            return ()
        place = f"states.{name}.label"
        shares = state.label if isinstance(state.label, dict) else {state.label: 1.0}
        for symbol in shares:
            if symbol not in self.spec.labels:
                raise unknown(place, "label", symbol, self.spec.labels)
        if isinstance(state.label, str):
            return ((state.label, ()),)
        values = check_weights(place, shares, normalised=True)
        fixed = [is_fixed(state, "label") or not self.spec.normalised] * len(values)
        routes = self.parameters.add_group(values, fixed, [share is not None for share in shares.values()])
        self.routes[name, "label"] = dict(zip(shares, routes, strict=True))
        return tuple(
            pair for pair, value in zip(self.routes[name, "label"].items(), values, strict=True) if value
        )

    def _class_names(self, name: str, state: StateSpec, size: int) -> list[str]:
        place = own_class(name)
        if state.emit is None or isinstance(state.emit, dict):
            return ["" if state.emit is None else place] * size
        is_list = isinstance(state.emit, list)
        names = chains.member_classes(place, list(state.emit) if is_list else [f"{state.emit}*"], size)
        for emission_class in names:
            if emission_class != CONSTANT_CLASS and emission_class not in self._classes:
                raise unknown(place, "emission class", emission_class, self._classes)
        return names

    def _owner(self, name: str, key: Tied) -> str:
        """The state that holds the numbers for `key`."""
        owner = tied_to(self.spec.states[name], key)
        if owner is None:
            return name
        if owner not in self.spec.states:
            raise unknown(f"states.{name}.tie", "state", owner, self.spec.states)
        if tied_to(self.spec.states[owner], key) is not None:
            raise InvalidKeyError(
                f"states.{name}.tie", f"{owner!r} is tied itself; name the state with the numbers"
            )
        return owner

    def _check_tie(self, name: str, key: Tied, alike: bool, weights: list[float | None]) -> None:
        owner = self._owner(name, key)
        if not alike:
            raise InvalidKeyError(
                f"states.{name}.tie", f"'{key}' does not have the same shape as in {owner!r}"
            )
        if any(weight is not None for weight in weights):
            cause = f"takes its numbers from {owner!r}, so it must leave them out"
            raise InvalidKeyError(f"states.{name}.{key}", cause)

    def _next_routes(self, name: str) -> dict[str, Route]:
        state, owner = self.spec.states[name], self._owner(name, "next")
        weights = successors(state)
        if owner != name:
            theirs = self._next_routes(owner)
            self._check_tie(name, "next", len(weights) == len(theirs), list(weights.values()))
            if state.next_as is not None:
                if sorted(state.next_as) != sorted(theirs.keys() - {END}):
                    raise InvalidKeyError(
                        f"states.{name}.next_as", f"must list each state that follows {owner!r} once"
                    )
                theirs = dict.fromkeys(state.next_as, ()) | theirs
            return dict(zip(weights, theirs.values(), strict=True))
        if weights and (name, "next") not in self.routes:
            fixed = [
                is_fixed(state, "next", target) if target else is_fixed(state, "end") for target in weights
            ]
            place = f"states.{name}.next" + (" with end" if END in weights else "")
            routes = self.parameters.add_choice(place, weights, fixed)
            self.routes[name, "next"] = dict(zip(weights, routes, strict=True))
        return self.routes.get((name, "next"), {})

    def _chain_lengths(self, name: str) -> chains.Lengths:
        state, owner = self.spec.states[name], self._owner(name, "length")
        if owner != name:
            other, weights = self.spec.states[owner], chains.length_weights(f"states.{name}", state)
            alike = chains.is_chain(other) and str(other.skip) == str(state.skip)
            alike = alike and list(weights) == list(chains.length_weights(f"states.{owner}", other))
            self._check_tie(name, "length", alike, list(weights.values()))
            return self._chain_lengths(owner)
        if name not in self._lengths:
            lengths = chains.add_lengths(f"states.{name}", state, is_fixed(state, "length"), self.parameters)
            self._lengths[name] = lengths
            if lengths.routes:
                self.routes[name, "length"] = {str(length): route for length, route in lengths.routes.items()}
        return self._lengths[name]

    def _chain_repeats(self, name: str) -> dict[int, tuple[Route, Route]]:
        state, owner = self.spec.states[name], self._owner(name, "repeat")
        if owner != name:
            weights, theirs = chains.repeat_weights(state), self._chain_repeats(owner)
            self._check_tie(name, "repeat", len(weights) == len(theirs), list(weights.values()))
            return dict(zip(weights, theirs.values(), strict=True))
        if name not in self._repeats:
            repeats = chains.add_repeats(f"states.{name}", state, is_fixed(state, "repeat"), self.parameters)
            self._repeats[name] = repeats
            if repeats:
                self.routes[name, "repeat"] = {str(position): stay for position, (stay, _) in repeats.items()}
        return self._repeats[name]

    def _link(self, node: Node, place: str, routes: dict[str, Route]) -> None:
        for target, route in routes.items():
            if target == END and node is not self.begin:
                node.links.append(Link(None, route))
            elif target in self._named:
                node.links.append(Link(self._named[target], route))
            elif target.endswith(".*") and (members := self._members.get(target[:-2])):
                self._n_spread_links += len(members)
                if self._n_spread_links > limits.EDGES:
                    raise too_many_edges()
                node.links += [Link(member, route, 1 / len(members)) for member in members]
            else:
                raise unknown(place, "state", target, self._named)
