"""The compiled kernels: arrays in, arrays out. Private; the C++ is under src/."""

import os
from importlib.util import find_spec

if find_spec(f"{__name__}.engine") is None:
    _package = os.path.dirname(__path__[0])
    if os.path.isdir(os.path.join(__path__[0], "src")):
        _remedy = (
            "That is the source folder, which hides an installed tmpredict when Python starts in the "
            "checkout. Start it in another folder, or as `python -P`; or install with `pip install -e .`"
        )
    else:
        _remedy = "Install tmpredict again, with the pip of this Python"
    raise ImportError(f"{_package} has no compiled core for this Python. {_remedy}", name=__name__)
