"""Made-up families whose helices are too weak to be found from one sequence, and libraries of them."""

import itertools
import operator
import random
import re

from tmpredict.families.building.builder import Builder, Settings
from tmpredict.families.building.seeds import Labelled
from tmpredict.homology.mmseqs import Hit
from tmpredict.records import AMINO_ACIDS, Record

RESIDUES = {"M": "LIVFAGSTAGNYWMP", "B": "YVWFGTAS", "R": "TVGYATS"}


def protein(layout, seed):
    """A sequence and its labels, from a layout such as "I20 M21 O15"."""
    rng = random.Random(seed)
    labels = "".join(letter * int(count) for letter, count in re.findall(r"(\w)(\d+)", layout))
    return "".join(rng.choice(RESIDUES.get(label, AMINO_ACIDS + "DEKRNQSG")) for label in labels), labels


def relative(sequence, seed, changed=0.35):
    rng = random.Random(seed)
    return "".join(rng.choice(sequence) if rng.random() < changed else residue for residue in sequence)


def labelled(name, sequence, labels, **more):
    return Labelled(Record(name, sequence), labels, **more)


def gapless_hits(queries, targets, sensitivity):
    """Stands in for MMseqs2, which takes seconds to start. Relatives align from their last residues."""
    hits = []
    for (q, query), (t, target) in itertools.product(enumerate(queries), enumerate(targets)):
        size = min(len(query), len(target))
        identity = sum(map(operator.eq, query[-size:], target[-size:])) / size
        if identity > 0.3:
            places = [place for each in map(len, (query, target)) for place in (each - size + 1, each, each)]
            hits.append(Hit(q, t, identity, 1e-20, *places, f"{size}M"))
    return hits


def library_of(proteins, others=(), **settings):
    records = [each if isinstance(each, Record) else Record("other", each) for each in others]
    return Builder(proteins, records, Settings(**settings), find=gapless_hits).build("made-up")


CARRIER = protein("I25 M21 O18 M21 I22 M21 O18 M21 I25", 1)
CHANNEL = protein("I20 M21 O14 R14 O12 M21 I20", 2)
