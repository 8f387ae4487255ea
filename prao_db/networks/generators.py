"""Seeded networks, laid out in kilometres with one vertex to the square kilometre."""

import math
from collections.abc import Sequence
from numbers import Integral

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from ..base.errors import InputError
from .geometry import Floats, Integers, Lines, on_earth
from .network import Keywords, Network, seconds_to_drive
from .random_keywords import add_keywords, seeded

_KM_PER_DEGREE = 111.195
_MOST_VERTICES = 20_000_000
_PAPER_SPEED_KMH = 60.0
_PAPER_EDGES_PER_VERTEX = 1.75
_ROAD_EDGES_PER_VERTEX = 1.5
_CLASSES = ("local", "arterial", "motorway")
_LOCAL, _ARTERIAL, _MOTORWAY = range(3)
_SPEEDS_KMH = np.array([[40.0, 70.0, 110.0], [30.0, 50.0, 110.0]])  # in the country, in a city
_ARTERIAL_SPACING, _MOTORWAY_SPACING, _PARKING_SPACING = 8, 32, 32
_VERTICES_PER_CITY = 1500


def generate(
    kind: str,
    vertices: int,
    seed: int = 0,
    edges: int | None = None,
    keyword_skew: float = 0.0,
    keywords_per_edge: float | None = None,
    center: tuple[float, float] = (-98.0, 39.0),
) -> Network:
    if kind not in ("uni", "gau", "roads"):
        raise InputError(f"there is no generator called {kind!r}", "Choose uni, gau or roads.")
    if not isinstance(vertices, Integral) or not 4 <= vertices <= _MOST_VERTICES:
        raise InputError(f"vertices must be from 4 to {_MOST_VERTICES:,}, not {vertices!r}", "Try --vertices 30000.")
    random = seeded(seed, stream=0)
    if kind == "roads":
        network = _roads(vertices, edges, random, center)
    else:
        network = _scattered(kind, vertices, edges, random, center)
    if kind != "roads" or keyword_skew or keywords_per_edge:
        add_keywords(network, seed, keyword_skew, keywords_per_edge)
    return network


def _scattered(
    kind: str, vertices: int, edges: int | None, random: np.random.Generator, center: tuple[float, float]
) -> Network:
    side_km = math.sqrt(vertices)
    if kind == "uni":
        km = random.uniform(-side_km / 2, side_km / 2, (vertices, 2))
    else:
        km = random.normal(0, side_km / 4, (vertices, 2))
    # Neighbours that are close in memory triangulate and load faster.
    km = km[np.lexsort((km[:, 0], km[:, 1] // 8))]
    first_neighbours, neighbours = Delaunay(km).vertex_neighbor_vertices
    degrees = np.diff(first_neighbours)
    pairs = np.column_stack([np.repeat(np.arange(vertices), degrees), neighbours])
    lengths_km = np.hypot(*(km[pairs[:, 0]] - km[pairs[:, 1]]).T)
    # "Nearby" is relative to the local spacing, or the thin edge of Gau would be left a bare tree.
    spacing_km = np.bincount(pairs[:, 0], lengths_km, vertices) / degrees.clip(min=1)
    once = pairs[:, 0] < pairs[:, 1]
    pairs = pairs[once]
    ranks = lengths_km[once] / spacing_km[pairs].min(axis=1) * random.uniform(0.5, 1.5, len(pairs))
    pairs = pairs[_connected_choice(vertices, pairs, ranks, edges, _PAPER_EDGES_PER_VERTEX)]
    network = _on_the_globe(km, center, pairs, _PAPER_SPEED_KMH, [()] * len(pairs), [None] * len(pairs))
    network.notes.append(f"travel times: length at {_PAPER_SPEED_KMH:g} km/h")
    return network


def _roads(vertices: int, edges: int | None, random: np.random.Generator, center: tuple[float, float]) -> Network:
    """A crooked grid in which every 8th line is an arterial and every 32nd a motorway."""
    side = math.isqrt(vertices - 1) + 1
    at = np.arange(vertices)
    cells = np.column_stack([at % side, at // side])
    km = cells - (side - 1) / 2 + random.uniform(-0.3, 0.3, (vertices, 2))
    from_middle = np.arange(side) - side // 2
    line_classes = (from_middle % _ARTERIAL_SPACING == 0).astype(np.int64) + (from_middle % _MOTORWAY_SPACING == 0)

    eastward, northward = at[:-1][cells[:-1, 0] < side - 1], at[:-side]
    pairs = np.column_stack([np.append(eastward, northward), np.append(eastward + 1, northward + side)])
    runs_north = np.arange(len(pairs)) >= len(eastward)
    lines = np.where(runs_north, cells[pairs[:, 0], 0], cells[pairs[:, 0], 1])
    # Local roads onto a motorway go first, so that it is mostly entered from arterials.
    meets_motorway = (line_classes[cells] == _MOTORWAY).any(axis=1)[pairs].any(axis=1)
    ranks = random.random(len(pairs)) + np.where(line_classes[lines] == _LOCAL, 2 + meets_motorway, 1)
    chosen = _connected_choice(vertices, pairs, ranks, edges, _ROAD_EDGES_PER_VERTEX)
    pairs, lines, runs_north = pairs[chosen], lines[chosen], runs_north[chosen]
    classes, middles = line_classes[lines], km[pairs].mean(axis=1)

    cities = km[random.choice(vertices, 1 + vertices // _VERTICES_PER_CITY, replace=False)]
    radii_km = random.uniform(0.5, 1, len(cities)) * min(7, side / 4)
    to_city_km, nearest = KDTree(cities).query(middles)
    city = (to_city_km < radii_km[nearest]) & (classes != _MOTORWAY)
    tunnel = (classes != _LOCAL) & (random.random(len(pairs)) < 0.02)
    stretches = cells[pairs[:, 0], runs_north.astype(np.int64)] // _ARTERIAL_SPACING
    toll = (classes == _MOTORWAY) & ((stretches + random.integers(0, 4, side)[lines]) % 4 == 0)

    along = from_middle[cells[pairs[:, 0], runs_north.astype(np.int64)]]
    parking = (classes != _LOCAL) & (along % _PARKING_SPACING == _ARTERIAL_SPACING // 2) & ~tunnel

    flags = ("city", "tunnel", "toll", "parking")
    sets = [
        (name, *(flag for bit, flag in enumerate(flags) if mask >> bit & 1)) for name in _CLASSES for mask in range(16)
    ]
    keywords = [sets[index] for index in (16 * classes + city + 2 * tunnel + 4 * toll + 8 * parking).tolist()]
    line_names = [_road_name(line, line_classes[line], north) for north in (False, True) for line in range(side)]
    names = [line_names[index] for index in (side * runs_north + lines).tolist()]
    return _on_the_globe(km, center, pairs, _SPEEDS_KMH[city.astype(np.int64), classes], keywords, names)


def _road_name(line: int, road_class: int, runs_north: bool) -> str:
    if road_class == _LOCAL:
        return f"{'Avenue' if runs_north else 'Street'} {line + 1}"
    letter, spacing = ("M", _MOTORWAY_SPACING) if road_class == _MOTORWAY else ("A", _ARTERIAL_SPACING)
    return f"{letter}{2 * (line // spacing) + (1 if runs_north else 2)}"


def _connected_choice(vertices: int, pairs: Integers, ranks: Floats, edges: int | None, per_vertex: float) -> Integers:
    """A spanning tree of the pairs, and then the lowest ranks until there are enough."""
    if edges is None:
        edges = min(round(per_vertex * vertices), len(pairs))
    if not isinstance(edges, Integral) or not vertices - 1 <= edges <= len(pairs):
        raise InputError(
            f"cannot join {vertices:,} vertices with {edges!r} edges",
            f"Ask for {vertices - 1:,} to {len(pairs):,} edges.",
        )
    order = np.argsort(ranks, kind="stable")
    # Weighted by place in that order, so the tree's weights say which pairs it took.
    places = np.arange(1.0, len(pairs) + 1)
    tree = minimum_spanning_tree(coo_array((places, pairs[order].T.astype(np.int32)), shape=(vertices, vertices)))
    taken = np.zeros(len(pairs), bool)
    taken[tree.data.astype(np.int64) - 1] = True
    taken[np.flatnonzero(~taken)[: edges - tree.nnz]] = True
    chosen = order[taken]
    return chosen[np.lexsort((pairs[chosen, 1], pairs[chosen, 0]))]


def _on_the_globe(
    km: Floats,
    center: tuple[float, float],
    pairs: Integers,
    speeds_kmh: Floats | float,
    keywords: Sequence[Keywords],
    names: Sequence[str | None],
) -> Network:
    # The sinusoidal projection keeps areas, and so the density.
    latitudes = center[1] + km[:, 1] / _KM_PER_DEGREE
    points = np.column_stack([center[0] + km[:, 0] / _KM_PER_DEGREE / np.cos(np.radians(latitudes)), latitudes])
    if not on_earth(points).all():
        raise InputError(
            f"a network of this size centred on {center[0]:g},{center[1]:g} does not fit on the map",
            "Give --center as LON,LAT, away from the poles and the 180th meridian.",
        )
    sources, targets = pairs.T
    lines = Lines.straight(points[sources], points[targets])
    costs = seconds_to_drive(lines.lengths_m(), speeds_kmh)
    vertex_ids, edge_ids = np.arange(len(points)), np.arange(len(pairs))
    return Network(vertex_ids, points, edge_ids, sources, targets, costs, costs, keywords, names, lines)
