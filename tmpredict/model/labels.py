"""A model's labels, what they mean, and the summaries that follow from a labelling."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from tmpredict._core import text as core
from tmpredict.arrays import Bytes
from tmpredict.errors import unknown_name

Role = Literal["inside", "outside", "periplasm", "helix", "strand", "signal"]
MEMBRANE_ROLES = ("helix", "strand")
LOOP_ROLES = ("inside", "outside", "periplasm")
SEGMENT_ROLES = (*MEMBRANE_ROLES, "signal")  # all that is no loop
PROTEIN_TYPES = ("GLOB", "SP", "TM", "SP+TM", "BETA")
# The fields that give the probability of having any label with one of these roles.
TYPE_PROBABILITIES = {"p_membrane": MEMBRANE_ROLES, "p_signal": ("signal",), "p_barrel": ("strand",)}

_LOOP_LETTERS: dict[Role | None, str] = {"inside": "i", "outside": "o", "periplasm": "p"}
_SIDES: dict[Role | None, str] = {
    "inside": "in",
    "outside": "out",
    "periplasm": "out",
    "helix": "membrane",
    "strand": "membrane",
}
# Other words for the standard groups. A model's own names win over them.
_SYNONYMS = {
    **dict.fromkeys(("cytoplasmic", "cytosol", "cytosolic", "intracellular"), "in"),
    **dict.fromkeys(("non-cytoplasmic", "noncytoplasmic", "non cytoplasmic", "lumenal", "luminal"), "out"),
    **dict.fromkeys(("transmembrane", "tm"), "membrane"),
    "periplasmic": "periplasm",
}

Run = tuple[str, int, int]  # label, first and last position (1-based)


class Label(NamedTuple):
    symbol: str  # one printable ASCII character
    name: str
    role: Role | None = None


class Summary(NamedTuple):
    """The fields of a `tsv` row that depend on the labels alone; None where the model gives no meaning."""

    type: str | None
    n_segments: int | None
    topology: str | None
    nterm: str | None
    cterm: str | None


def protein_type(*, signal: bool, helix: bool, strand: bool) -> str:
    if strand:
        return "BETA"
    if helix:
        return "SP+TM" if signal else "TM"
    return "SP" if signal else "GLOB"


class LabelSet:
    """The labels in file order, which is the order of label indices and of posterior columns."""

    def __init__(
        self,
        labels: Sequence[Label],
        groups: Mapping[str, Sequence[str]] | None = None,
        barrel_groups: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """`barrel_groups` are those groups that have other members in a barrel."""
        self.labels = tuple(labels)
        self.groups = {name: tuple(members) for name, members in (groups or {}).items()}
        self.barrel_groups = {name: tuple(members) for name, members in (barrel_groups or {}).items()}
        self.symbols = "".join(label.symbol for label in labels)
        self.by_symbol = {label.symbol: label for label in labels}
        self._roles = {label.symbol: label.role for label in labels}
        self.has_membrane = bool(self.with_role(*MEMBRANE_ROLES))
        # Most proteins are one loop, whose summary does not depend on its length.
        loops = (label.symbol for label in labels if label.role in _LOOP_LETTERS)
        self._loop_summaries = {symbol: self._summarise([(symbol, 1, 1)]) for symbol in loops}

    def __len__(self) -> int:
        return len(self.labels)

    def with_role(self, *roles: str) -> list[int]:
        return [index for index, label in enumerate(self.labels) if label.role in roles]

    def possible_types(self) -> list[str]:
        """Those of PROTEIN_TYPES that these labels can spell."""
        choices = ({False, bool(self.with_role(role))} for role in ("signal", "helix", "strand"))
        possible = {protein_type(signal=s, helix=h, strand=b) for s, h, b in product(*choices)}
        return [kind for kind in PROTEIN_TYPES if kind in possible]

    def resolve(self, word: str, in_barrel: bool = False) -> frozenset[int]:
        """The labels that a symbol, a group or a name stands for. Letter case only breaks ties."""
        meanings: list[tuple[str, Sequence[str]]] = [(symbol, symbol) for symbol in self.symbols]
        meanings += (self.groups | self.barrel_groups if in_barrel else self.groups).items()
        for name in dict.fromkeys(label.name for label in self.labels):
            meanings.append((name, [label.symbol for label in self.labels if label.name == name]))
        folded = word.casefold()
        for spell, wanted in ((str, word), (str.casefold, folded), (str.casefold, _SYNONYMS.get(folded))):
            for name, symbols in meanings:
                if spell(name) == wanted:
                    return frozenset(map(self.symbols.index, symbols))
        raise unknown_name("label", word, (name for name, _ in meanings))

    def text(self, indices: Bytes) -> str:
        """Label indices as a string of symbols."""
        return core.spelled(indices, self.symbols)

    def indices(self, labelling: str) -> Bytes:
        """A string of this set's symbols as label indices."""
        table = bytes.maketrans(self.symbols.encode(), bytes(range(len(self))))
        return np.frombuffer(bytearray(labelling.encode().translate(table)), np.uint8)

    def runs(self, labelling: str) -> list[Run]:
        """The stretches of one label, in order. Symbols that are not of this set are passed over."""
        return core.runs(labelling, self.symbols)

    def loops(self, runs: Sequence[Run]) -> list[tuple[int, int]]:
        return [(first, last) for symbol, first, last in runs if self._roles[symbol] in LOOP_ROLES]

    def summarise(self, runs: Sequence[Run]) -> Summary:
        known = self._loop_summaries.get(runs[0][0]) if len(runs) == 1 else None
        return known or self._summarise(runs)

    def _summarise(self, runs: Sequence[Run]) -> Summary:
        roles = [self._roles[symbol] for symbol, _, _ in runs]
        # A signal peptide is cut off, so the termini are those of the mature chain.
        mature = [role for role in roles if role != "signal"] or [None]
        nterm, cterm = _SIDES.get(mature[0]), _SIDES.get(mature[-1])
        if not self.has_membrane:
            return Summary(None, None, None, nterm, cterm)
        n_segments = 0
        parts: list[str] = []
        for role, (symbol, first, last) in zip(roles, runs, strict=True):
            if role in MEMBRANE_ROLES:
                n_segments += 1
                follows_number = parts and parts[-1][-1].isdigit()
                parts.append(f",{first}-{last}" if follows_number else f"{first}-{last}")
            elif role == "signal":
                parts.append(f"s{last}/{last + 1}")
            elif [letter := _LOOP_LETTERS.get(role, symbol.lower())] != parts[-1:]:
                parts.append(letter)
        kind = protein_type(signal="signal" in roles, helix="helix" in roles, strand="strand" in roles)
        return Summary(kind, n_segments, "".join(parts), nterm, cterm)


# The labels of 3line files, whoever wrote them.
STANDARD_LABELS = LabelSet(
    [
        Label("I", "inside", "inside"),
        Label("O", "outside", "outside"),
        Label("M", "helix", "helix"),
        Label("S", "signal", "signal"),
        Label("B", "strand", "strand"),
        Label("P", "periplasm", "periplasm"),
    ]
)
