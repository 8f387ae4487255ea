"""Trips between points, and round areas. The world's vertices 1, 2, 3 and 4 are the corners of a block."""

import math
import random

import pytest
from pytest import approx
from shapely import Polygon, box

from prao_db import InputError
from tests.support.slow_solvers import SlowSolver
from tests.support.worlds import Edge, World, at, grid, random_trip, random_world, wind

BLOCK = {1: (9, 47), 2: (9.01, 47), 3: (9.01, 47.01), 4: (9, 47.01)}
ONE_WAY_ROUND = [(1, 1, 2, 100), (2, 2, 3, 100), (3, 3, 4, 100), (4, 4, 1, 100)]


def nodes(found):
    return [step.node for step in found.steps]


def test_a_one_way_edge_is_never_driven_backwards(route, load, sql):
    load(World(ONE_WAY_ROUND, positions=BLOCK))
    found = route((9.008, 47), (9.002, 47))
    assert (nodes(found), found.travel_s) == ([-1, 2, 3, 4, 1, -2], approx(340))
    sql("DELETE FROM prao.edge WHERE id = 3")
    assert route((9.008, 47), (9.002, 47)).reason.startswith("not connected")


def test_ends_on_one_edge_take_their_share_of_it(route, load):
    load(World(ONE_WAY_ROUND, positions=BLOCK))
    found = route((9, 47), (9.005, 46.999))
    assert (nodes(found), found.travel_s, found.length_m) == ([1, -2], approx(50), approx(380.3, abs=0.1))
    assert (found.source_snap_m, found.target_snap_m) == (approx(0, abs=1e-6), approx(111.2, abs=0.1))
    assert found.geom["coordinates"] == [[9, 47], [approx(9.005), 47]]
    assert route((9.002, 47), (9.002, 47)).travel_s == 0


def test_a_point_on_a_vertex_routes_as_the_vertex(route, load):
    load(World([(1, 1, 2, 100), (2, 1, 2, 10)], positions=BLOCK))
    found = route(BLOCK[1], BLOCK[2])
    assert (nodes(found), found.edges, found.travel_s) == ([1, 2], [2], 10)


def test_a_road_stored_as_two_one_way_edges_is_left_in_either_direction(route, load):
    load(World([(1, 1, 2, 100), (2, 2, 1, 100)], positions=BLOCK))
    assert route((9.007, 47), (9.002, 47)).travel_s == route((9.002, 47), (9.007, 47)).travel_s == approx(50)


def test_geometries_point_the_way_of_travel_and_join(route, load, sql):
    load(World([(1, 1, 2, 10, 10), (2, 3, 2, 10, 10)], positions=BLOCK))
    sql("UPDATE prao.edge SET geom = 'LINESTRING(9.01 47, 9.02 47.005, 9.01 47.01)' WHERE id = 2")
    found = route(1, 3)
    assert found.steps[1].geom["coordinates"] == [[9.01, 47], [9.02, 47.005], [9.01, 47.01]]
    assert found.geom["coordinates"] == [[9, 47], [9.01, 47], [9.02, 47.005], [9.01, 47.01]]


def test_snapping_passes_over_a_car_park_that_is_not_connected(route, load):
    park = {8: (9.004, 46.998), 9: (9.006, 46.998)}
    load(World([*ONE_WAY_ROUND, (9, 8, 9, 10, 10)], positions=BLOCK | park))
    found = route((9.005, 46.998), BLOCK[3])
    assert (found.edges, found.source_snap_m) == ([1, 2], approx(222.3, abs=0.1))
    assert found.said == [
        "WARNING: the source was moved 222 m to a road: its nearest, 0 m away, does not join the other roads"
    ]
    assert route(park[8], park[9]).edges == [9]


def valley_beyond_the_block(side):
    """Edge 900 leads from vertex 0 of a grid to a village, and 902 from there to a dead end."""
    world = grid(side)
    world.edges += [Edge(900, 0, 900, 60, 60), Edge(901, 900, 901, 60, 60), Edge(902, 901, 902, -1, -1)]
    world.positions |= {900: (8.99, 47), 901: (8.989, 47), 902: (8.988, 47)}
    return world


@pytest.mark.parametrize("side", [3, 17])
def test_a_point_does_not_jump_past_a_closed_road(route, load, sql, side):
    load(valley_beyond_the_block(side), leaf_size=16)
    sql("UPDATE prao.edge SET cost = -1, reverse_cost = -1, name = 'Pass Road' WHERE id = 900")
    town, village, on_the_pass = (9.015, 47.01), (8.9895, 47.0001), (8.995, 47.0001)
    closed = "Pass Road, edge 900 at (8.9900, 47.0000), which is closed"
    assert route(town, village).reason == f"not connected: the target is cut off by {closed}"
    assert route(village, town).reason == route(901, 4).reason == f"not connected: the source is cut off by {closed}"
    beside = route(town, on_the_pass)
    assert (beside.status, beside.steps, beside.target_snap_m) == ("no_route", [], approx(11.1, abs=0.1))
    assert beside.reason.startswith("not connected: the target is cut off: it is on Pass Road, edge 900 at (8.9950,")
    # The junction where the closure begins is still reached.
    assert (route(town, (9, 46.9999)).status, route(town, (9, 46.9999)).said) == ("optimal", [])


def test_snapping_passes_over_an_avoided_road_and_says_how_far_it_went(route, load):
    load(World([(1, 1, 2, 100, 100, ("toll",)), *ONE_WAY_ROUND[1:]], positions=BLOCK))
    found = route((9.009, 47.0001), BLOCK[3], avoid=["toll"])
    assert (found.edges, found.source_snap_m) == ([2], approx(76.1, abs=0.1))
    assert found.said == ["WARNING: the source was moved 76 m to a road: its nearest, 11 m away, is avoided"]


def test_snapping_goes_by_distance_on_the_ground(route, load):
    # At 70 degrees north, 0.002 degrees east is nearer than 0.001 degrees north.
    positions = {1: (20.002, 69.99), 2: (20.002, 70.001), 3: (19.99, 70.001)}
    load(World([(1, 1, 2, 10, 10), (2, 2, 3, 10, 10)], positions=positions))
    assert route((20, 70), positions[1]).edges == [1]


def test_points_come_in_any_srid(route, load, sql):
    load(World(ONE_WAY_ROUND, positions=BLOCK))
    ((swiss,),) = sql("SELECT ST_AsEWKT(ST_Transform(ST_Point(9.005, 47, 4326), 2056))")
    assert route(swiss, "SRID=4326;POINT(9.01 47)").travel_s == approx(50, abs=0.01)


@pytest.mark.parametrize(
    ("point", "complaint"),
    [
        ((47, 9), "more than 5000 m from any road\nHint: Longitude and latitude look swapped"),
        ((10, 48), "more than 5000 m from any road\nHint: Check the point"),
        ((37, -122), "look swapped"),
        ((2_700_000, 1_200_000), "their SRID"),
        ("LINESTRING(9 47, 9 48)", "must be one point"),
        ("POINT EMPTY", "must be one point"),
        ("POINT(NaN 47)", "not in longitude and latitude"),
    ],
)
def test_a_point_that_is_not_near_a_road_is_an_error(route, load, point, complaint):
    load(World(ONE_WAY_ROUND, positions=BLOCK))
    with pytest.raises(InputError, match=complaint):
        route(point, BLOCK[3])


def test_the_snapping_distance_is_adjustable(route, load):
    load(World(ONE_WAY_ROUND, positions=BLOCK))
    assert route((9, 46.9), BLOCK[2], options={"max_snap_m": 12000}).edges == [1]


def test_only_the_weather_on_the_stretch_driven_counts(route, load):
    load(World(ONE_WAY_ROUND, wind(BLOCK, 1, {0: {2: 70}}), BLOCK))
    trip = {"avoid_weather": ["wind > 40"], "depart_at": at()}
    assert route((9.001, 47), (9.0049, 47), **trip).status == "optimal"
    assert route((9.001, 47), (9.0051, 47), **trip).status == "no_route"


def test_a_mid_edge_start_equals_a_vertex_put_there(route, load):
    compared = 0
    for seed in range(800, 812):
        rng, world = random.Random(seed), random_world(seed)
        # With sure forecasts that agree at an edge's ends, a vertex in its middle changes no risk.
        edge = next(edge for edge in world.edges if edge.source != edge.target)
        ends = {edge.source, edge.target}
        world.edges = [other for other in world.edges if other is edge or {other.source, other.target} != ends]
        split = World([other for other in world.edges if other is not edge], world.weather, dict(world.positions))
        split.edges += [
            Edge(edge.id, tail, head, edge.cost / 2, edge.reverse_cost / 2)
            for tail, head in ((edge.source, -1), (-1, edge.target))
        ]
        for samples in (samples for hours in world.weather.values() for samples in hours.values()):
            samples[edge.source] = samples[edge.target] = (samples.get(edge.source, (70, 1))[0], 1)
        load(world)
        for samples in (samples for hours in world.weather.values() for samples in hours.values()):
            samples[-1] = samples[edge.source]
        middle = tuple(sum(world.positions[end][axis] for end in ends) / 2 for axis in (0, 1))
        for _ in range(4):
            trip = random_trip(rng, world) | {"avoid": [], "source": -1}
            best = SlowSolver(split, **trip).without_stops()
            found = route(
                **trip | {"source": middle, "target": world.positions[trip["target"]]},
                options={"max_snap_m": 1e6},
            )
            if found.source_snap_m + found.target_snap_m < 0.001:
                assert found.travel_s == (best and approx(best))
                compared += 1
    assert compared > 30


def test_an_area_closes_an_edge_that_only_crosses_it(route, load):
    load(World([(1, 1, 2, 10, 10), (2, 1, 4, 10, 10), (3, 4, 2, 10, 10)], positions=BLOCK))
    assert route(1, 2, avoid_area=box(9.004, 46.999, 9.005, 47.001).wkt).edges == [2, 3]


def test_ends_inside_a_large_area_have_no_route_for_that_reason(route, load):
    load(grid(6))
    found = route((9.021, 47.02), (9.03, 47.031), avoid_area=box(9.015, 47.015, 9.035, 47.035).wkt)
    assert (found.status, found.reason) == ("no_route", "cut off by the avoided area")


@pytest.mark.parametrize(
    "area",
    [
        "POLYGON((9.004 46.999, 9.006 47.003, 9.004 47.003, 9.006 46.999, 9.004 46.999))",
        "POLYGON((9.005 46.999, 9.005 47.001, 9.005 46.999, 9.005 46.999))",
        "MULTIPOLYGON(((9.004 46.9, 9.006 46.9, 9.005 47.001, 9.004 46.9)),"
        " ((9.004 46.9, 9.006 46.9, 9.005 47.002, 9.004 46.9)))",
        "SRID=3857;POLYGON((1002400 5942000, 1002500 5942000, 1002500 5942200, 1002400 5942000))",
    ],
)
def test_twisted_collapsed_overlapping_and_projected_areas_still_close_roads(route, load, area):
    load(World(ONE_WAY_ROUND, positions=BLOCK))
    assert route(1, 2, avoid_area=area).status == "no_route"
    assert route(2, 1, avoid_area=area).status == "optimal"


def test_an_area_that_is_no_polygon_is_refused(route, load):
    load(World(ONE_WAY_ROUND, positions=BLOCK))
    with pytest.raises(InputError, match="must be polygons, not LINESTRING"):
        route(1, 2, avoid_area="LINESTRING(9 47, 9.1 47)")


def test_a_flood_outline_of_ten_thousand_points_closes_what_it_touches(db, sql, load):
    load(grid(20), leaf_size=16)
    turns = [2 * math.pi * n / 10_000 for n in range(10_000)]
    reaches = [0.06 + 0.015 * math.sin(40 * turn) for turn in turns]
    ring = [(9.1 + r * math.cos(turn), 47.1 + r * math.sin(turn)) for r, turn in zip(reaches, turns, strict=True)]
    flood = Polygon(ring)
    found = db.route(200, 219, avoid_area=flood)
    sql("DELETE FROM prao.edge WHERE ST_Intersects(geom, ST_GeomFromText(%s, 4326))", [flood.wkt])
    assert found.travel_s == db.route(200, 219).travel_s > 19 * 60


@pytest.mark.parametrize(
    ("area", "warning"),
    [
        (
            box(46.999, 9.004, 47.001, 9.005).wkt,
            "touches no road, and its coordinates look swapped: longitude comes first",
        ),
        (box(100, 10, 101, 11).wkt, "touches no road"),
        ("POLYGON EMPTY", "is empty, so it touches no road"),
    ],
)
def test_an_area_that_touches_no_road_gives_a_warning(route, load, sql, area, warning):
    load(World(ONE_WAY_ROUND, positions=BLOCK))
    assert route(1, 2, avoid_area=area).said == [f"WARNING: avoid_area {warning}"]
    sql.notices.clear()
    sql(
        "SELECT prao_check_route('{1}', avoid_area => a), prao_blocked_roads(avoid_area => a)"
        " FROM geometry(%s::text) a",
        [area],
    )
    sql("SELECT prao_tag_area(%s, 'flood')", [area])
    assert sql.notices == [f"WARNING: {role} {warning}" for role in ("avoid_area", "avoid_area", "the area")]
