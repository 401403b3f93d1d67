"""An endless supply of plausible variants of the training proteins, which keeps the network from learning
its few hundred membrane families by heart."""

from collections.abc import Iterator, Sequence

import numpy as np

from tmpredict.arrays import Bytes, Longs
from tmpredict.model.emissions.amino_acids import UNKNOWN
from tmpredict.model.labels import PROTEIN_TYPES, LabelSet
from tmpredict.training.network.examples import Example, LabelBits, Protein, Site
from tmpredict.training.network.module import BLOSUM62, HYDROPATHY
from tmpredict.training.network.settings import NetworkSettings

TYPE_SHARES = {"TM": 0.34, "SP+TM": 0.07, "BETA": 0.13, "SP": 0.18, "GLOB": 0.28}

# Chances, for each protein drawn.
HOMOLOG = 0.6
CHIMERA = 0.5
FRAGMENT = {"TM": 0.15, "SP+TM": 0.15, "BETA": 0.05, "SP": 0.15, "GLOB": 0.15}
GREASY_WINDOW = 0.7

# Rates for each residue. Each protein gets a uniform share of INDEL, and of the setting `substitution`.
INDEL = 0.1
SUBSTITUTION_IN_HOMOLOG = 0.6  # relative
SUBSTITUTION_IN_SIGNAL = 0.4  # relative
UNKNOWN_RESIDUE = 0.002

# A long loop keeps about this much of each end, and a window of up to this size from between.
LOOP_END = 50
WINDOW = {"TM": 60, "SP+TM": 60, "BETA": 120, "SP": 120, "GLOB": 300}

PEPTIDE_FLANKS = (0, 4, 15)  # each peptide draws its longest flank from these
PEPTIDE_LENGTHS = (16, 50)

_SHORTEST_FRAGMENT = 25
_HELIX_REMNANT = 17  # a cut helix shorter than this may be called loop
_GOLDEN = (5**0.5 - 1) / 2


class Augmenter:
    def __init__(
        self,
        examples: Sequence[Example],
        weights: Sequence[float],
        labels: LabelSet,
        substitution: float = NetworkSettings().substitution,
        peptides: float = 0,
    ) -> None:
        """Each type gets its share times the mean weight of its examples."""
        self._bits = LabelBits.of(labels)
        self._substitution = substitution
        self._peptides = peptides
        self._single_pass = [
            each for each in examples if "TM" in each.type and len(_helices(each.protein)) == 1
        ]
        self._soluble = [each for each in examples if each.type == "GLOB"]
        self._substitutes = _substitution_table(examples)
        self._pools, shares = [], []
        for kind in PROTEIN_TYPES:
            chosen = [k for k, example in enumerate(examples) if example.type == kind]
            if chosen:
                cumulative = np.cumsum([weights[k] for k in chosen])
                self._pools.append(([examples[k] for k in chosen], cumulative / cumulative[-1]))
                shares.append(TYPE_SHARES[kind] * cumulative[-1] / len(chosen))
        self._shares = np.cumsum(shares) / sum(shares)

    def proteins(self, rng: np.random.Generator) -> Iterator[Protein]:
        phase = rng.random()
        while True:
            phase = (phase + _GOLDEN) % 1  # spreads the types evenly over each step
            pool = min(int(self._shares.searchsorted(phase)), len(self._pools) - 1)
            protein, kind = self._variant(pool, rng)
            if kind in ("TM", "BETA") and rng.random() < CHIMERA:
                protein = _chimera(protein, self._variant(pool, rng)[0], rng)
            yield protein
            if self._peptides and rng.random() < self._peptides:
                yield from self._peptide(rng)

    def _peptide(self, rng: np.random.Generator) -> Iterator[Protein]:
        """A lone helix with short flanks or none, or as short a piece of a soluble protein."""
        has_helix = rng.random() < 0.5
        pool = self._single_pass if has_helix else self._soluble
        if not pool:
            return
        example = pool[rng.integers(len(pool))]
        length = len(example.protein.symbols)
        if has_helix:
            ((start, stop),) = _helices(example.protein)
            before, after = rng.integers(1 + rng.choice(PEPTIDE_FLANKS), size=2).tolist()
            start = max(example.signal_length, start - before)
            stop += after
        else:
            size = int(rng.integers(*PEPTIDE_LENGTHS))
            start = int(rng.integers(example.signal_length, max(example.signal_length, length - size) + 1))
            stop = start + size
        peptide = Protein._make(values[start:stop].copy() for values in example.protein)
        if len(peptide.symbols) >= PEPTIDE_LENGTHS[0]:
            self._finish(peptide, self._substitution * rng.random(), rng)
            yield peptide

    def _variant(self, pool: int, rng: np.random.Generator) -> tuple[Protein, str]:
        examples, cumulative = self._pools[pool]
        example = examples[cumulative.searchsorted(rng.random())]
        (symbols, allowed, sites), rate = example.protein, self._substitution * rng.random()
        if len(example.homologs) and rng.random() < HOMOLOG:
            symbols = example.homologs[rng.integers(len(example.homologs))]
            rate *= SUBSTITUTION_IN_HOMOLOG
        kept = _with_short_loops(example, rng)
        in_loop = (allowed[kept] & ~self._bits.loop == 0) & (sites[kept] != Site.MOTIF)
        kept = self._with_indels(kept, in_loop, rng)
        is_cut = len(kept) > 60 and rng.random() < FRAGMENT[example.type]
        if is_cut:
            kept = _fragment(kept, example.signal_length, rng)
        protein = Protein(symbols[kept], allowed[kept], sites[kept])
        if is_cut:
            self._free_cut_ends(protein)
        self._finish(protein, rate, rng)
        return protein, example.type

    def _finish(self, protein: Protein, rate: float, rng: np.random.Generator) -> None:
        for end in (0, -1):  # as in the labelled sets, a terminus is never in the membrane
            protein.allowed[end] = protein.allowed[end] & ~self._bits.membrane or self._bits.loop
        self._substitute(protein, rate, rng)

    @staticmethod
    def _with_indels(kept: Longs, in_loop: np.ndarray, rng: np.random.Generator) -> Longs:
        rate, chance = INDEL * rng.random(), rng.random(len(kept))
        in_loop[0] = False
        return np.repeat(kept, 1 + (in_loop & (chance < rate)) - (in_loop & (chance > 1 - rate)))

    def _free_cut_ends(self, protein: Protein) -> None:
        """Let the labels say what can be seen in a fragment."""
        bits, (_, allowed, sites) = self._bits, protein
        for inward_sites, inward in ((sites, allowed), (sites[::-1], allowed[::-1])):
            if inward_sites[0] in (Site.HELIX, Site.STRAND):
                remnant = int(np.argmax(inward_sites != inward_sites[0]))
                if remnant < _HELIX_REMNANT:
                    inward[:remnant] |= inward[remnant] & bits.loop
                inward[:2] |= bits.loop
        if (sites == Site.STRAND).any():  # a barrel starts in the periplasm
            allowed[: np.argmax(sites == Site.PERIPLASM)] |= bits.periplasm
        if not (allowed & ~bits.loop).any():  # a soluble piece is inside, like a GLOB protein
            allowed[:] = bits.inside or allowed

    def _substitute(self, protein: Protein, rate: float, rng: np.random.Generator) -> None:
        symbols, sites = protein.symbols[1:], protein.sites[1:]  # the first Met tells a whole protein
        chance = rng.random(len(symbols))
        chance[sites == Site.MOTIF] = 1 - UNKNOWN_RESIDUE
        hit = np.flatnonzero(chance < np.where(sites >= Site.SIGNAL, rate * SUBSTITUTION_IN_SIGNAL, rate))
        draws = rng.integers(self._substitutes.shape[2], size=len(hit))
        symbols[hit] = self._substitutes[sites[hit], symbols[hit], draws]
        symbols[chance > 1 - UNKNOWN_RESIDUE] = UNKNOWN


def _helices(protein: Protein) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(protein.sites == Site.HELIX, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _substitution_table(examples: Sequence[Example]) -> Bytes:
    """[sites, symbols, 256 equally likely substitutes]: BLOSUM odds times the site's own composition, so
    that a helix stays as hydrophobic, and an inner flank as positive, as they were."""
    counts = np.ones((len(Site), UNKNOWN + 1))
    for example in examples:
        cells = example.protein.sites.astype(np.intp) * counts.shape[1] + example.protein.symbols
        counts += np.bincount(cells, minlength=counts.size).reshape(counts.shape)
    cumulative = np.cumsum(counts[:, None, :UNKNOWN] * 2 ** (BLOSUM62 / 2), axis=2)
    cumulative /= cumulative[..., -1:]
    table = np.full((len(Site), UNKNOWN + 1, 256), UNKNOWN, np.uint8)
    table[:, :UNKNOWN] = (cumulative[:, :, None] < (np.arange(256)[:, None] + 0.5) / 256).sum(axis=3)
    return table


def _with_short_loops(example: Example, rng: np.random.Generator) -> Longs:
    """The positions to keep. Windows favour hydrophobic stretches, which are what can pass for a helix."""
    symbols = example.protein.symbols
    keep = np.ones(len(symbols), np.bool_)
    for start, stop in example.loops:
        if stop - start > 2 * LOOP_END + 10:
            head = start + int(LOOP_END * rng.uniform(0.6, 1.4))
            tail = max(head + 1, stop - int(LOOP_END * rng.uniform(0.3, 1)))
            size = min(tail - head, int(rng.random() * WINDOW[example.type]))
            centre = int(rng.integers(head, tail))
            if rng.random() < GREASY_WINDOW:
                hydropathy = np.convolve(HYDROPATHY[symbols[head - 8 : tail + 8]], np.ones(17) / 17, "valid")
                odds = np.exp(2.5 * np.minimum(hydropathy, 2)).cumsum()
                centre = head + int(odds.searchsorted(rng.random() * odds[-1]))
            first = max(head, min(centre - size // 2, tail - size))
            keep[head:first] = keep[first + size : tail] = False
    return np.flatnonzero(keep)


def _fragment(kept: Longs, signal_length: int, rng: np.random.Generator) -> Longs:
    """The mature protein, or one that lacks its start, its end or both."""
    start, stop, chance = 0, len(kept), rng.random()
    if signal_length and chance < 0.3:
        start = signal_length
    elif chance < 0.75:
        start = signal_length + 1 + int(rng.uniform(0, 0.4) * (stop - signal_length))
    if chance > 0.6:
        stop -= int(rng.uniform(0, 0.4) * (stop - max(start, signal_length)))
    return kept[start:stop] if stop - start >= _SHORTEST_FRAGMENT else kept


def _chimera(one: Protein, other: Protein, rng: np.random.Generator) -> Protein:
    """The start of one protein and the end of another, joined in loops of the same label."""
    is_certain = one.allowed & (one.allowed - np.uint64(1)) == 0
    cuts = np.flatnonzero(is_certain[6:] & (one.sites[6:] <= Site.LAST_LOOP)) + 6
    if not len(cuts):
        return one
    cut = cuts[rng.integers(len(cuts))]
    joins = np.flatnonzero(other.allowed[6:] == one.allowed[cut]) + 6
    if not len(joins):
        return one
    join = joins[rng.integers(len(joins))]
    return Protein(
        np.append(one.symbols[:cut], other.symbols[join:]),
        np.append(one.allowed[:cut], other.allowed[join:]),
        np.append(one.sites[:cut], other.sites[join:]),
    )
