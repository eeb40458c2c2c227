"""Names for the array types that the engine passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Floats32 = NDArray[np.float32]
Spectra = NDArray[np.complex128]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
