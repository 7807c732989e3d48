"""The exponential and the logarithm, for laws that are evaluated for many motions at once.

A loop that calls the system's own takes one motion at a time. These are plain arithmetic, so the
compiler takes eight. Both are right to about 1e-12.
"""

import math

import numpy as np

from tmdi._runtime.compilation import leaf

LOG_2 = math.log(2)

_LARGEST_EXPONENT = 700.0
_BIAS = 1023
_FRACTION_BITS = 52
_BITS_OF_ROOT_OF_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@leaf
def exp(x: float) -> float:
    """With x = n log 2 + r, it is 2^n times Taylor's series in r. It stops at 1e-304 and 1e304."""
    x = min(max(x, -_LARGEST_EXPONENT), _LARGEST_EXPONENT)
    n = np.floor(x * (1 / LOG_2) + 0.5)
    r = x - n * LOG_2
    square = r * r
    # Two short chains of products take half the time of one long one.
    even = 1 / 720 + square * (1 / 40_320 + square * (1 / 3_628_800))
    even = 1 + square * (1 / 2 + square * (1 / 24 + square * even))
    odd = 1 / 5040 + square * (1 / 362_880)
    odd = 1 + square * (1 / 6 + square * (1 / 120 + square * odd))
    power_of_two = np.int64(np.int64(np.int32(n) + _BIAS) << _FRACTION_BITS).view(np.float64)
    return (even + r * odd) * power_of_two


@leaf
def log(x: float) -> float:
    """With x = 2^n m and m near 1, it is n log 2 + 2 artanh((m - 1) / (m + 1)). Zero gives -709."""
    bits = np.float64(x).view(np.int64)
    n = (bits - _BITS_OF_ROOT_OF_HALF) >> _FRACTION_BITS
    m = np.int64(bits - (n << _FRACTION_BITS)).view(np.float64)
    s = (m - 1) / (m + 1)
    square = s * s
    series = 1 / 7 + square * (1 / 9 + square * (1 / 11 + square * (1 / 13)))
    series = 1 + square * (1 / 3 + square * (1 / 5 + square * series))
    return np.int32(n) * LOG_2 + 2 * s * series
