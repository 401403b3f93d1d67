"""The centre of the most probable ball of labellings that local search finds (Brown and Truszkowski)."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from tmpredict.arrays import Bytes
from tmpredict.decoders import DECODERS, get_decoder
from tmpredict.decoders.problem import Decoded, DecoderOptions, Problem
from tmpredict.decoders.trellis import Trellis, decode_each
from tmpredict.errors import unknown_name
from tmpredict.model.model import Model

_SOURCES = ("samples", "paths", *(name for name in DECODERS if name != "ball"))


def check(model: Model, options: DecoderOptions) -> None:
    for source in _sources(options):
        if source not in _SOURCES:
            raise unknown_name("starting point", source, _SOURCES)
        if source in DECODERS:
            get_decoder(source, model, options)


def _sources(options: DecoderOptions) -> list[str]:
    return list(dict.fromkeys(source.strip() for source in options.start_from.split(",")))


def decode(problem: Problem) -> Decoded:
    options, sources = problem.options, _sources(problem.options)
    others = [get_decoder(name, problem.model, options)(problem) for name in sources if name in DECODERS]

    def best_centre(trellis: Trellis) -> Bytes:
        span = problem.scores.span(trellis.sequence)
        answers = [other.labels[span] for other in others if trellis.sequence not in other.failures]
        starts: list[Iterable[Bytes]] = [answers]
        if "paths" in sources:
            starts.append(trellis.best_paths(options.starts))
        if "samples" in sources:
            starts.append(trellis.samples(options.starts))
        centre = _search(trellis, chain(*starts))
        if centre is None:  # another decoder's answer may break the grammar; a sample never does
            centre = _search(trellis, trellis.samples(options.starts))
        assert centre is not None
        return centre

    return decode_each(problem, best_centre)


def _search(trellis: Trellis, starts: Iterable[Bytes]) -> Bytes | None:
    best_weight, best = -np.inf, None
    for start in starts:
        log_weight, centre = trellis.kernel.search_ball(start, trellis.problem.options.radius)
        if log_weight > best_weight:
            best_weight, best = log_weight, centre
    return best
