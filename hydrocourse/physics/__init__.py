"""Formulas: numbers in, numbers out, all in SI. Read `laws` first.

Imports only `errors` and `units`.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

GRAVITY = 9.81
