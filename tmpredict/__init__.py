"""Membrane-protein topology prediction with exact experimental constraints.

The names here are the public interface; the modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tmpredict.api import predict
    from tmpredict.constraints.verdicts import Verdict
    from tmpredict.decoders.problem import DecoderOptions
    from tmpredict.errors import FileError, ModelError, TmpredictError, UsageError
    from tmpredict.model.loading import load_model
    from tmpredict.model.model import Model
    from tmpredict.prediction import Prediction, Segment

__version__ = "0.2.0"
__all__ = [
    "DecoderOptions",
    "FileError",
    "Model",
    "ModelError",
    "Prediction",
    "Segment",
    "TmpredictError",
    "UsageError",
    "Verdict",
    "load_model",
    "predict",
]


def __getattr__(name: str) -> Any:
    """Import on first use, so that the program can set itself up before NumPy loads."""
    if name in __all__:
        for module in "errors", "prediction", "constraints.verdicts", "api":
            if value := getattr(import_module(f"tmpredict.{module}"), name, None):
                return value
    raise AttributeError(f"module 'tmpredict' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
