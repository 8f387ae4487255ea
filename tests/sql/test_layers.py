import json
import random

import psycopg
import pytest

from tests.support.worlds import at, random_trip, random_world

TILE = (10, 537, 360)


def closed_by_hand(world, limit, hour, alpha, cautious):
    """The edges where the bad worlds add up to alpha at one end or the other."""
    variable, side, threshold = limit.split()
    hours = world.weather[variable]
    samples = {} if cautious and hour not in hours else hours[max(held for held in hours if held <= hour)]

    def sample(vertex):
        value, confidence = samples.get(vertex, (0, 0))
        return value > int(threshold) if side == ">" else value < int(threshold), confidence

    def risk(edge):
        (bad_j, pj), (bad_k, pk) = sample(edge.source), sample(edge.target)
        if cautious and not pj * pk:
            return 1
        one_right = bad_k * (1 - pj) * pk + bad_j * pj * (1 - pk)
        return (bad_j or bad_k) * pj * pk + one_right + cautious * (1 - pj) * (1 - pk)

    return {edge.id for edge in world.edges if float(risk(edge)) >= alpha}


def test_blocked_roads_and_hourly_closures_agree_with_the_definition(db, sql):
    for seed in range(6):
        world, rng = random_world(seed).load(db, sql), random.Random(seed)
        for _ in range(5):
            trip = random_trip(rng, world)
            limits, alpha, cautious = trip["avoid_weather"], trip["alpha"], trip["cautious"]
            closed = [
                set().union(*(closed_by_hand(world, limit, hour, alpha, cautious) for limit in limits))
                for hour in range(8)
            ]
            hourly = "SELECT edges FROM prao_closures(%s, %s, %s, 8, %s)"
            assert sql(hourly, [limits, alpha, at(), cautious]) == [(len(edges),) for edges in closed]
            hour = rng.randrange(4)
            tagged = {edge.id for edge in world.edges if set(edge.keywords) & set(trip["avoid"])}
            layer = "SELECT edge FROM prao_blocked_roads(%s::text[], %s, %s, %s, %s)"
            rows = sql(layer, [trip["avoid"], limits, alpha, at(hour, 30), cautious])
            assert [edge for (edge,) in rows] == sorted(closed[hour] | tagged)


def test_a_view_of_the_layer_has_typed_geometry_and_survives_an_upgrade(db, sql, valley):
    sql(
        "CREATE VIEW blocked AS SELECT * FROM prao_blocked_roads('{tunnel}', '{wind > 40 mph}', 0.5,"
        " '2019-01-05 08:00Z', avoid_area => ST_Buffer(ST_Point(9, 47), 0.001))"
    )
    db.init()
    assert sql("SELECT type, srid FROM geometry_columns WHERE f_table_name = 'blocked'") == [("LINESTRING", 4326)]
    assert sql("SELECT edge, cause, detail FROM blocked") == [
        (12, "area", "avoid_area"),
        (23, "keyword", "tunnel, wind > 40 mph"),
        (34, "weather", "wind > 40 mph"),
        (53, "weather", "wind > 40 mph"),
    ]


def test_within_keeps_a_road_whose_stormy_end_lies_outside(sql, valley):
    box = "ST_MakeEnvelope(9.029, 46.9, 9.04, 47.1)"
    layer = f"prao_blocked_roads('{{tunnel}}', '{{wind > 40 mph}}', valid_at => %s, within => {box})"
    assert sql(f"SELECT edge FROM {layer}", [at()]) == [(34,)]


def test_a_tile_decodes_to_the_blocked_roads_read_only(sql, valley, tmp_path):
    pyogrio = pytest.importorskip("pyogrio")
    sql("SET search_path = ''; SET default_transaction_read_only = on")

    def tile(place, **query):
        return sql("SELECT public.prao_blocked_tile(%s, %s, %s, %s)", [*place, json.dumps(query)])[0][0]

    path = tmp_path / "{}-{}-{}.pbf".format(*TILE)
    path.write_bytes(tile(TILE, avoid=["tunnel"], avoid_weather="wind > 40 mph", valid_at="2019-01-05T08:00Z"))
    roads = pyogrio.read_dataframe(path, layer="blocked_roads").to_crs(4326)
    assert dict(zip(roads.edge, roads.cause, strict=True)) == {23: "keyword", 34: "weather", 53: "weather"}
    assert roads.total_bounds == pytest.approx([9.01, 47, 9.03, 47.01], abs=1e-3)
    assert tile((10, 0, 0), avoid="tunnel") == tile((0, 0, 0)) == b""
    for place, query in [(TILE, {"aviod": "tunnel"}), ((1, 2, 0), {})]:
        with pytest.raises(psycopg.errors.InvalidParameterValue):
            tile(place, **query)
