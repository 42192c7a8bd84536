"""What a distilled model predicts: a row a text, and a column a class or score."""

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
