"""Seeded wind over any network, in miles per hour."""

import math
from collections.abc import Iterator

import numpy as np

from .samples import Floats, Forecast, Samples, Series, Target
from .steps.confidence import assumed_confidence, assumed_rule

_UNIT = "mph"
_RANDOM_TOP_MPH = 100
_CALM_MPH, _GALE_MPH, _PEAK_MPH = 8, 40, 85
_SHARE_IN_GALE = 0.1
_STORM_CELLS = 4
_STORM_LIFE_HOURS = 16
# As shares of the network's extent.
_STORM_RADIUS = 0.1
_DRIFT_PER_HOUR = 0.03


def random_weather(target: Target, variable: str, hours: list[int], seed: int) -> Forecast:
    """The paper's: every vertex and hour on its own, with wind in [0, 100) and confidence in (0, 1]."""

    def samples() -> Iterator[Samples]:
        random, count = np.random.default_rng(seed), len(target.ids)
        for hour in hours:
            wind = random.uniform(0, _RANDOM_TOP_MPH, count)
            yield Samples(hour, np.arange(count), wind, 1 - random.random(count), _UNIT)

    return Forecast([Series(variable, _UNIT, f"random weather, seed {seed}", hours, samples(), "random")])


def storms(target: Target, variable: str, hours: list[int], seed: int) -> Forecast:
    """Smooth cells that form, drift with one prevailing wind and fade, over a calm background."""

    def samples() -> Iterator[Samples]:
        x, y = _unit_square(target)
        for lead_hours, hour in enumerate(hours):
            strength = sum((_cell(x, y, seed, cell, lead_hours) for cell in range(_STORM_CELLS)), np.zeros(len(x)))
            # Scaled each hour, so that the same share is in a gale however the vertices cluster.
            relative = strength / np.quantile(strength, 1 - _SHARE_IN_GALE)
            rise = relative / (relative + (_PEAK_MPH - _GALE_MPH) / (_GALE_MPH - _CALM_MPH))
            wind = np.round(_CALM_MPH + (_PEAK_MPH - _CALM_MPH) * rise, 2)
            yield Samples(hour, np.arange(len(x)), wind, assumed_confidence(lead_hours), _UNIT, (wind, wind))

    return Forecast([Series(variable, _UNIT, f"drifting storms, seed {seed}", hours, samples(), assumed_rule())])


GENERATORS = {"random": random_weather, "storms": storms}


def _unit_square(target: Target) -> tuple[Floats, Floats]:
    """Flat coordinates in which the network's longer side is 1."""
    x = ((target.lon - target.lon[0] + 180) % 360) * math.cos(math.radians(target.lat.mean()))
    extent = max(np.ptp(x), np.ptp(target.lat)) or 1
    return x / extent, target.lat / extent


def _cell(x: Floats, y: Floats, seed: int, cell: int, lead_hours: int) -> Floats:
    """One cell's strength. Lives are staggered, and each peaks over a random vertex."""
    life, age = divmod((lead_hours + 0.5) / _STORM_LIFE_HOURS + cell / _STORM_CELLS, 1)
    random = np.random.default_rng([seed, cell + 1, int(life)])
    heading = np.random.default_rng(seed).uniform(0, math.tau) + random.normal(0, 0.3)
    vertex, drift = random.integers(len(x)), (age - 0.5) * _STORM_LIFE_HOURS * _DRIFT_PER_HOUR
    east, north = x - x[vertex] - drift * math.cos(heading), y - y[vertex] - drift * math.sin(heading)
    radius = _STORM_RADIUS * random.uniform(0.7, 1.3)
    strength: Floats = math.sin(math.pi * age) ** 2 / (1 + (east**2 + north**2) / radius**2) ** 3
    return strength
