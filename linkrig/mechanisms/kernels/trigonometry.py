"""Sines and cosines of many angles at once."""

import math

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.kernels import in_place

# π in two parts, the first short enough that its multiples are exact.
_PI_HIGH, _PI_LOW = 3.1415926534682512, 1.2154201013012384e-10
_SINE = np.array([(-1.0) ** k / math.factorial(2 * k + 1) for k in range(11, -1, -1)])
_COSINE = np.array([(-1.0) ** k / math.factorial(2 * k) for k in range(11, -1, -1)])


@in_place
def cosine_and_sine(angle: Floats, cosine: Floats, sine: Floats, n: int) -> None:
    # The C library's functions would be called one pose at a time; this series vectorises.
    for i in range(n):
        half_turns = np.floor(angle[i] * (1 / math.pi) + 0.5)
        rest = (angle[i] - half_turns * _PI_HIGH) - half_turns * _PI_LOW
        sign = 1.0 - 2.0 * (half_turns - 2.0 * np.floor(half_turns * 0.5))
        square = rest * rest
        odd, even = 0.0, 0.0
        for k in range(12):
            odd = odd * square + _SINE[k]
            even = even * square + _COSINE[k]
        sine[i] = sign * odd * rest
        cosine[i] = sign * even
