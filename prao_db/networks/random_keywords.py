"""The paper's 16 random keywords."""

import math
from numbers import Integral, Real

import numpy as np

from ..base.errors import InputError
from .geometry import Floats
from .network import Keywords, Network

NAMES = tuple(f"k{number}" for number in range(16))
# Avoiding 5 of the 16 then closes 15% of the edges, which leaves most neighbourhoods in one piece.
DEFAULT_PER_EDGE = 0.5


def seeded(seed: int, stream: int) -> np.random.Generator:
    """Separate streams, so that other keywords leave the roads as they were."""
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0, not {seed!r}", "Try --seed 1.")
    return np.random.default_rng([int(seed), stream])


def _chances(skew: float, per_edge: float) -> Floats:
    if not isinstance(skew, Real) or not 0 <= skew <= 10:
        raise InputError(f"the keyword skew must be from 0 to 10, not {skew!r}", "0 is uniform and 1 is Zipf's law.")
    if not isinstance(per_edge, Real) or not 0 <= per_edge <= len(NAMES):
        raise InputError(f"keywords per edge must be from 0 to 16, not {per_edge!r}", "It is a mean, such as 0.5.")
    weights = np.arange(1.0, len(NAMES) + 1) ** -float(skew)
    chances = np.empty(len(NAMES))
    # No chance can pass 1, so what the commonest keywords cannot take goes to the rest.
    for rank in range(len(NAMES)):
        chances[rank] = min(1, (per_edge - math.fsum(chances[:rank])) * weights[rank] / weights[rank:].sum())
    return chances


def draw_keywords(edges: int, seed: int, skew: float, per_edge: float | None) -> list[Keywords]:
    random = seeded(seed, stream=1)
    masks = np.zeros(edges, np.int64)
    for bit, chance in enumerate(_chances(skew, DEFAULT_PER_EDGE if per_edge is None else per_edge)):
        masks[random.random(edges) < chance] |= 1 << bit
    sets = {
        mask: tuple(name for bit, name in enumerate(NAMES) if mask >> bit & 1) for mask in np.unique(masks).tolist()
    }
    return [sets[mask] for mask in masks.tolist()]


def add_keywords(network: Network, seed: int, skew: float, per_edge: float | None) -> None:
    drawn = draw_keywords(len(network.edge_ids), seed, skew, per_edge)
    network.keywords = [own + extra for own, extra in zip(network.keywords, drawn, strict=True)]
    network.notes.append(f"random keywords: k0 to k15, {sum(map(len, drawn)) / len(drawn):.2f} to an edge")
