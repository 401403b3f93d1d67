"""Names for the array types that cross module borders."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Bools = NDArray[np.bool_]
    Bytes = NDArray[np.uint8]
    Ints = NDArray[np.int32]
    Longs = NDArray[np.int64]
    Floats = NDArray[np.float32]
    Doubles = NDArray[np.float64]
else:  # numpy.typing would add to the start-up time
    Bools = Bytes = Ints = Longs = Floats = Doubles = np.ndarray
