"""Names for the kinds of array that signatures speak of."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

#: The genes of one individual, in the shape and type of their encoding.
Genes: TypeAlias = NDArray[Any]
#: An array of 64-bit whole numbers.
Ints: TypeAlias = NDArray[np.int64]
#: An array of 64-bit real numbers.
Floats: TypeAlias = NDArray[np.float64]
