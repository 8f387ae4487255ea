"""Measured numbers, written for people."""

from decimal import Decimal

# Anything finer is what packing a forecast, or changing its unit, has left of a zero.
_MOST_DECIMALS = 6


def plain_number(value: float, digits: int = 3) -> str:
    """To this many significant digits, and never with an exponent or as -0."""
    return f"{Decimal(f'{round(value, _MOST_DECIMALS) + 0.0:.{digits}g}'):f}"
