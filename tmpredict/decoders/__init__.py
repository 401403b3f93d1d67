"""The decoders, by name. A decoder's module is imported only when it is asked for."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from tmpredict.decoders.problem import Decoded, DecoderOptions, Problem
from tmpredict.errors import unknown_name
from tmpredict.model.model import Model

Decoder = Callable[[Problem], Decoded]

DECODERS = {
    "viterbi": "classic:viterbi",
    "1-best": "classic:one_best",
    "posterior": "classic:posterior",
    "posterior-state": "classic:posterior_state",
    "pv": "classic:posterior_viterbi",
    "pv-label": "classic:label_posterior_viterbi",
    "oapd": "classic:optimal_accuracy",
    "topology": "topology:decode",
    "maxsubseq": "maxsubseq:decode",
    "k-best": "k_best:decode",
    "ball": "ball:decode",
    "ball-regular": "ball_regular:decode",
}
SLOW_DECODERS = ("k-best", "ball", "ball-regular")


def get_decoder(name: str, model: Model, options: DecoderOptions) -> Decoder:
    """The decoder, once its module's `check`, if any, has accepted the model and the options."""
    if name not in DECODERS:
        raise unknown_name("decoder", name, DECODERS)
    options.check()
    module_name, _, function = DECODERS[name].partition(":")
    module = import_module(f"{__name__}.{module_name}")
    if hasattr(module, "check"):
        module.check(model, options)
    decoder: Decoder = getattr(module, function)
    if weights := (model.spec.paths or {}).get(name):
        from tmpredict.decoders.path_weights import decode_with

        return partial(decode_with, weights, decoder)
    return decoder
