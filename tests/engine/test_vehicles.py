"""Limits on size, weight and load. The direct road from 1 to 3 takes 120 s, and the way round by 4 takes 600."""

import json

import psycopg
import pytest

from prao_db import InputError
from tests.support.worlds import World


@pytest.fixture(autouse=True)
def low_bridge(load, sql):
    edges = [(12, 1, 2, 60, 60), (23, 2, 3, 60, 60), (14, 1, 4, 300, 300), (43, 4, 3, 300, 300), (35, 3, 5, 60, 60)]
    positions = {1: (9, 47), 2: (9.01, 47), 3: (9.02, 47), 4: (9.01, 47.01), 5: (9.03, 47)}
    load(
        World(
            edges,
            positions=positions,
            limits=[(23, "height", 3.81, None), (12, "weight", 18, True), (35, "width", 2, None)],
        )
    )
    sql("UPDATE prao.edge SET name = 'Mill Lane' WHERE id = 35")


@pytest.mark.parametrize(
    ("vehicle", "there_s", "back_s"),
    [
        ({}, 120, 120),
        ({"height": "3.81 m", "weight": "18 t", "length": "30 m", "axle_load": 12}, 120, 120),
        ({"height": "12 ft 6 in"}, 120, 120),
        ({"height": "12\u20327\u2033"}, 600, 600),
        ({"height": "3,82m"}, 600, 600),
        ({"height": 3.9}, 600, 600),
        ({"weight": "39,000 lb"}, 120, 120),
        ({"weight": "18001 kg"}, 600, 120),
    ],
)
def test_a_limit_closes_its_direction_to_what_is_over_it(route, vehicle, there_s, back_s):
    assert [route(*ends, options={"vehicle": vehicle}).travel_s for ends in ((1, 3), (3, 1))] == [there_s, back_s]


@pytest.mark.parametrize("target", [5, (9.025, 47.0001)])
def test_a_reason_names_the_limit_and_a_point_does_not_jump_past_it(route, target):
    found = route(1 if target == 5 else (9, 47), target, options={"vehicle": {"width": "2.55 m"}})
    assert found.status == "no_route"
    assert found.reason.endswith("width: 2.55 m is over the 2 m limit on Mill Lane, edge 35 at (9.0200, 47.0000)")


@pytest.mark.parametrize(("code", "closed"), [("B", "bcde"), ("c/e", "cde"), ("(D)", "de"), ("E", "e"), ("-", "")])
def test_a_tunnel_code_closes_its_category_and_those_above(route, sql, code, closed):
    for keyword in ["hazmat_ban", *(f"tunnel_category_{category}" for category in "bcde")]:
        sql("UPDATE prao.edge SET keywords = ARRAY[%s] WHERE id = 12", [keyword])
        is_closed = keyword == "hazmat_ban" or keyword[-1] in closed
        assert route(1, 3, options={"vehicle": {"tunnel_code": code}}).travel_s == (600 if is_closed else 120)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vehicle": "4 m"}, "not a JSON object"),
        ({"vehicle": None}, "not a JSON object"),
        ({"vehicle": {"hieght": 4}}, "has no 'hieght'"),
        ({"vehicle": {"height": None}}, "height is NULL"),
        ({"vehicle": {"height": "4 t"}}, "height is '4 t'"),
        ({"vehicle": {"height": 420}}, "height is '420'"),
        ({"vehicle": {"weight": "40 tons"}}, "weight is '40 tons'"),
        ({"vehicle": {"weight": -1}}, "weight is '-1'"),
        ({"vehicle": {"tunnel_code": "F"}}, "tunnel_code is 'F'"),
        ({"ends_only": "city"}, "ends_only is"),
        ({"ends_only": [["city"]]}, "ends_only is"),
        ({"u_turns": 1}, "u_turns is '1'"),
    ],
)
def test_a_bad_option_is_refused_by_name(db, options, words):
    with pytest.raises(InputError, match=words):
        db.route(1, 3, options=options)


@pytest.mark.parametrize("row", ["9, 'height', 3", "12, 'mass', 3", "12, 'height', 0", "12, 'height', 'NaN'"])
def test_a_limit_that_could_not_apply_is_refused(sql, row):
    with pytest.raises(psycopg.IntegrityError):
        sql(f"INSERT INTO prao.edge_limit VALUES ({row})")


def test_what_the_network_cannot_tell_gives_a_warning(route, sql):
    truck = {"vehicle": {"height": 3, "tunnel_code": "D"}}
    sql("UPDATE prao.edge SET keywords = '{unknown_limit}' WHERE id = 12; TRUNCATE prao.edge_limit")
    said = " ".join(route(1, 3, options=truck).said)
    assert all(words in said for words in ("edge_limit is empty", "no road has a tunnel category", "takes edge 12"))
    assert "takes edge" not in " ".join(route(1, 3, avoid=["unknown_limit"], options=truck).said)


def test_explain_check_and_the_layers_follow_the_vehicle(db, sql):
    over = "height: 4.2 m is over the 3.81 m limit"
    assert [(o.edge, o.cause, o.detail, o.detour_s) for o in db.explain(1, 3, vehicle={"height": 4.2})] == [
        (23, "vehicle", over, 480)
    ]
    planned = db.route(1, 3, vehicle={"weight": 12})
    assert (db.check_route(planned), [o.detail for o in db.check_route(planned, vehicle={"height": 4.2})]) == (
        [],
        [over],
    )
    sql("UPDATE prao.edge_limit SET most = 7.5 WHERE quantity = 'weight'")
    assert [o.edge for o in db.check_route(planned, vehicle={"height": 4.2})] == [12, 23]
    truck = json.dumps({"vehicle": {"height": 4.2, "weight": 12}})
    assert sql("SELECT edge, cause, detail FROM prao_blocked_roads_with(%s)", [truck]) == [
        (12, "vehicle", "weight: 12 t is over the 7.5 t limit going forward"),
        (23, "vehicle", over),
    ]
    ((tile, plain),) = sql("SELECT prao_blocked_tile(10, 537, 360, %s), prao_blocked_tile(10, 537, 360)", [truck])
    assert (over.encode() in tile, plain) == (True, b"")


def test_a_saved_plan_is_checked_for_its_own_vehicle(cli, sql, tmp_path):
    plan = tmp_path / "plan.json"
    plan.write_text(cli("route", 1, 3, "--height", "13ft6in", "--axle-load", "9t", "--u-turns", "--format", "json").out)
    assert json.loads(plan.read_text())["travel_s"] == 600
    assert "still allowed, for a vehicle of height 13ft6in, axle load 9t" in cli("check", plan).out
    sql("INSERT INTO prao.edge_limit VALUES (14, 'axle_load', 8)")
    assert [cli("check", plan, *flags).status for flags in ([], ["--weight", "20"], ["--axle-load", "8"])] == [3, 3, 0]
    assert "no route" in cli("report", "itinerary", 1, 3, "--height", "4", "--axle-load", "9").err.replace("_", " ")


def test_each_row_of_a_batch_has_its_own_vehicle(db, tmp_path):
    trips = tmp_path / "trips.csv"
    trips.write_text("source,target,Height (ft),weight_kg\n1,3,12.5,\n1,3,13,\n1,3,,19000\n1,3,low,\n")
    *routed, bad = (trip.result for trip in db.route_batch(trips, vehicle={"weight": 7.5}))
    assert ([found.travel_s for found in routed], bad.message) == ([120, 600, 600], "the vehicle's height is 'low'")
    assert routed[0].request["options"] == {"vehicle": {"weight": 7.5, "height": "12.5 ft"}}
    assert db.route_batch(trips, ignore_columns=["Height (ft)"])[1].result.travel_s == 120
