"""The consensus of the heaviest topology among the k best paths (Brown and Golod)."""

from tmpredict.arrays import Bytes
from tmpredict.decoders.problem import Decoded, Problem
from tmpredict.decoders.trellis import Trellis, decode_each


def decode(problem: Problem) -> Decoded:
    return decode_each(problem, _heaviest_consensus)


def _heaviest_consensus(trellis: Trellis) -> Bytes:
    options = trellis.problem.options
    groups = trellis.best_paths(options.paths).groups()
    return trellis.consensus(groups[0], options.consensus)
