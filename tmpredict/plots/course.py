"""The course of a chain: its loops, their sides, and the passages between them. The cartoon and the snake
plot both follow it. Any labelling has one, even one that breaks the grammar."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from tmpredict.model.labels import LabelSet, Role, Run

ABOVE, BELOW = 1, -1


class Loop(NamedTuple):
    """The residues between two passages, which may be none."""

    first: int
    last: int
    side: int

    @property
    def length(self) -> int:
        return self.last - self.first + 1


class Passage(NamedTuple):
    """Where the chain is in the membrane. A jump changes side without a residue."""

    kind: Literal["helix", "strand", "reentrant", "jump"]
    first: int
    last: int


class Course(NamedTuple):
    loops: list[Loop]
    passages: list[Passage]  # one fewer


def side_of_roles(roles: Sequence[Role | None]) -> dict[Role | None, int]:
    """A barrel sits in the outer membrane, which has the periplasm below it."""
    return {"inside": BELOW, "outside": ABOVE, "periplasm": BELOW if "strand" in roles else ABOVE}


def course_of(runs: Sequence[Run], labels: LabelSet, reentrant: Sequence[tuple[int, int]] = ()) -> Course:
    roles = [labels.by_symbol[symbol].role for symbol, _, _ in runs]
    sides = side_of_roles(roles)
    passages: list[Passage] = []
    named = [0]  # the side of each loop, where a label says it
    for (_, first, last), role in zip(runs, roles, strict=True):
        if role == "helix" or role == "strand":
            passages.append(Passage(role, first, last))
            named.append(0)
        elif side := sides.get(role):
            if named[-1] == -side:
                passages.append(Passage("jump", first, first - 1))
                named.append(side)
            named[-1] = side
            for start, end in reentrant:
                if first <= start <= end <= last:
                    passages.append(Passage("reentrant", start, end))
                    named.append(side)
    firsts = [runs[0][1], *(passage.last + 1 for passage in passages)]
    lasts = [*(passage.first - 1 for passage in passages), runs[-1][2]]
    return Course(list(map(Loop, firsts, lasts, _alternating(named))), passages)


def _alternating(named: Sequence[int]) -> list[int]:
    """Loops whose labels name no side alternate with their neighbours."""
    index, known = next(((index, side) for index, side in enumerate(named) if side), (0, BELOW))
    sides = [known if index % 2 == 0 else -known]
    for side in named[1:]:
        sides.append(side or -sides[-1])
    return sides
