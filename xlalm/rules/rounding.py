"""Rounding as standards mean it."""

import math


def round_to(value: float, step: float) -> float:
    """To the nearest step, halves away from zero, unharmed by binary fractions."""
    steps = math.floor(round(abs(value) / step, 9) + 0.5)
    return round(math.copysign(steps * step, value), 12) + 0.0
