"""Chains: a row of states written as one, with a distribution over how many of them a path visits.

A path of length L visits the first few members, jumps once, and visits the last few, so each length has one
route. Positions count from 1; position 0 is the way in, and the one after the last member the way out.
"""

import re
from typing import NamedTuple

from tmpredict import limits
from tmpredict.model.format.schema import InvalidKeyError, StateSpec
from tmpredict.model.grammar.parameters import ParameterList, Route, check_weights


class Step(NamedTuple):
    source: int
    target: int
    route: Route


class Lengths(NamedTuple):
    steps: list[Step]
    routes: dict[int, Route]  # the weight of each length


def is_chain(state: StateSpec) -> bool:
    return state.length is not None or isinstance(state.emit, list)


def length_weights(place: str, state: StateSpec) -> dict[int, float | None]:
    """The allowed lengths in rising order, each with its weight if the file has one."""
    given, place = state.length, f"{place}.length"
    weights: dict[int, float | None]
    if given is None:
        assert isinstance(state.emit, list)
        counts = [_repeat_count(place, item)[1] for item in state.emit]
        if None in counts:
            raise InvalidKeyError(place, "is needed, because an item of 'emit' ends in a bare '*'")
        weights = {sum(filter(None, counts)): None}
    elif isinstance(given, dict):
        weights = given
    elif isinstance(given, list):
        weights = dict.fromkeys(given)
    elif match := re.fullmatch(r"(\d{1,9})(?:\s*[-–]\s*(\d{1,9}))?", str(given)):
        shortest, longest = int(match[1]), int(match[2] or match[1])
        _check_size(place, longest)
        weights = dict.fromkeys(range(shortest, longest + 1))
    else:
        raise InvalidKeyError(place, f"expected a number or a range such as 15-30, got {given!r}")
    if not weights or min(weights) < 0 or max(weights) < 1:
        raise InvalidKeyError(place, "needs lengths from 0 up, shortest first, and at least one state")
    _check_size(place, max(weights))
    if len(weights) > limits.CHAIN_LENGTHS:
        raise InvalidKeyError(place, f"a chain may have at most {limits.CHAIN_LENGTHS:,} different lengths")
    return dict(sorted(weights.items()))


def _check_size(place: str, size: int) -> None:
    if size > limits.STATES:
        raise InvalidKeyError(place, f"a model may have at most {limits.STATES:,} states")


def member_classes(place: str, items: list[str], size: int) -> list[str]:
    """The emission class of each member, from items such as `cap*4`, `core*` and `pore/lipid*9`."""
    counted = [_repeat_count(place, item) for item in items]
    stated = sum(count or 0 for _, count in counted)
    n_open = sum(count is None for _, count in counted)
    if n_open > 1:
        raise InvalidKeyError(place, "only one item may end in a bare '*'")
    if stated > size or (stated < size and not n_open):
        raise InvalidKeyError(place, f"lists {stated} states, but the longest length is {size}")
    return [
        names[k % len(names)]
        for names, count in counted
        for k in range(size - stated if count is None else count)
    ]


def _repeat_count(place: str, item: str) -> tuple[list[str], int | None]:
    match = re.fullmatch(r"([^*]+)(\*\s*(\d{1,9})?)?", item)
    if not match:
        raise InvalidKeyError(place, f"expected CLASS, CLASS*COUNT or CLASS*, got {item!r}")
    names = [name.strip() for name in match[1].split("/")]
    return names, int(match[3]) if match[3] else None if match[2] else len(names)


def add_lengths(place: str, state: StateSpec, fixed: bool, parameters: ParameterList) -> Lengths:
    """The steps of a chain. In a normalised model each fork gets the conditional probabilities that the
    length distribution implies, so that a path may also stop, or be drawn, one step at a time."""
    given = length_weights(place, state)
    size = max(given)
    named = {str(length): weight for length, weight in given.items()}
    weight_of = dict(zip(given, check_weights(f"{place}.length", named, parameters.normalised), strict=True))
    forks: dict[int, list[int]] = {}  # the lengths that leave the row after each position
    for length in given:
        forks.setdefault(_head(place, state.skip, length), []).append(length)
    if list(given.values()) == [None]:
        return Lengths([Step(k, k + 1, ()) for k in range(size + 1)], {})
    last_fork = max(forks)
    is_given = None not in given.values()
    steps: list[Step] = []
    routes: dict[int, Route] = {}
    so_far: Route = ()
    later = list(given)
    for position in range(size + 1):
        leaving = forks.get(position, [])
        onward: Route = ()
        if leaving:
            later = later[len(leaving) :]
            values, outcomes = [weight_of[length] for length in leaving], [1] * len(leaving)
            if parameters.normalised:
                if later:
                    values.append(sum(weight_of[length] for length in later))
                    outcomes.append(len(later))
                total = sum(values)
                values = [value / total if total else 1 / len(values) for value in values]
            choices = parameters.add_group(values, [fixed] * len(values), [is_given] * len(values), outcomes)
            for length, choice in zip(leaving, choices, strict=False):
                steps.append(Step(position, size - (length - position) + 1, choice))
                routes[length] = so_far + choice
            onward = choices[-1] if len(choices) > len(leaving) else ()
            so_far += onward
        if position != last_fork:
            steps.append(Step(position, position + 1, onward))
    return Lengths(steps, routes)


def _head(place: str, skip: int | str, length: int) -> int:
    """How many members a path of this length visits before its jump."""
    heads = {"start": 0, "middle": (length + 1) // 2, "end": length}
    if skip in heads:
        return heads[str(skip)]
    if not re.fullmatch(r"\d{1,9}", str(skip)):
        raise InvalidKeyError(f"{place}.skip", f"expected start, middle, end or a position, got {skip!r}")
    return min(int(skip), length)


def repeat_weights(state: StateSpec) -> dict[int, float | None]:
    weights = state.repeat if isinstance(state.repeat, dict) else dict.fromkeys(state.repeat or ())
    return dict(sorted(weights.items()))


def add_repeats(
    place: str, state: StateSpec, fixed: bool, parameters: ParameterList
) -> dict[int, tuple[Route, Route]]:
    """For each member that may follow itself, the weights of staying and of moving on."""
    repeats = {}
    for position, weight in repeat_weights(state).items():
        if parameters.normalised:
            if weight is not None and not 0 <= weight < 1:
                raise InvalidKeyError(f"{place}.repeat", f"must be at least 0 and below 1, got {weight}")
            chance = 0.5 if weight is None else weight
            stay, leave = parameters.add_group([chance, 1 - chance], [fixed] * 2, [weight is not None] * 2)
        else:
            (stay,), leave = parameters.add_choice(f"{place}.repeat", {str(position): weight}, [fixed]), ()
        repeats[position] = stay, leave
    return repeats
