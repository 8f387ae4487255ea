"""Worked values of the clock: a top speed, traffic and slow weather, in SQL and in the client."""

import json
from functools import partial

import psycopg
import pytest

from prao_db import InputError, PraoError, PraoWarning
from tests.support.faces import ask, call_with
from tests.support.worlds import World, at, grid, put

RUSH = [0.5] * 9 + [1] * 15
LINE = {1: (0, 0), 2: (0.1, 0), 3: (0.2, 0)}
TENTH_M = 11131.949


@pytest.fixture(params=["api", "python"])
def route(request, db, sql):
    return partial(ask, request.param, db, sql)


@pytest.fixture
def line(load, sql):
    load(World([(12, 1, 2, 600, 600, ("city",)), (23, 2, 3, 300, 300, ("ferry",))], positions=LINE))
    sql("UPDATE prao.edge SET name = 'Road ' || id")


@pytest.fixture
def traffic(sql):
    def add(shares, edge=12, forward=None, keyword=None, zone="UTC", of_kmh=None):
        name = f"{edge} {forward} {keyword}"
        sql(
            "INSERT INTO prao.traffic VALUES (%s, %s, %s::float8[], %s)", [name, zone, list(map(float, shares)), of_kmh]
        )
        sql(
            "INSERT INTO prao.edge_traffic VALUES (%s, %s, %s, %s)", [None if keyword else edge, name, forward, keyword]
        )

    return add


def snow(sql, values, hours=3, name="snowfall", unit="mm"):
    sql("INSERT INTO prao.variable (name, unit) VALUES (%s, %s)", [name, unit])
    for hour in range(hours):
        put(sql, name, hour, {vertex: (values.get((hour, vertex), 0), 1) for vertex in LINE})


def test_the_pace_changes_in_mid_edge(line, traffic, route):
    traffic(RUSH)
    assert [route(1, 2, depart_at=at(minutes=m)).travel_s for m in (30, 55, 60)] == [1200, 750, 600]
    found = route(1, 3, depart_at=at(minutes=55))
    assert [step.cost for step in found.steps] == [750, 300, 0]
    assert (found.stats["costs_s"], found.stats["driving_s"], found.stats["weight_s"]) == ([750, 300], 1050, 1050)
    assert found.stats["slowed"] == [
        {"first_seq": 1, "last_seq": 1, "name": "Road 12", "cause": "traffic", "lost_s": 150}
    ]
    unslowed = route(1, 2, depart_at=at(), options={"traffic": False})
    assert (unslowed.travel_s, "costs_s" in unslowed.stats) == (600, False)


def test_a_direction_goes_before_both_and_an_edge_before_the_slowest_keyword(line, traffic, sql, route):
    def times_s():
        return [route(*ends, depart_at=at()).travel_s for ends in ((1, 2), (2, 1))]

    sql("UPDATE prao.edge SET keywords = '{city,main}' WHERE id = 12")
    traffic([0.8] * 24, keyword=" City ")
    assert times_s() == [750, 750]
    traffic(RUSH, keyword="main")
    assert times_s() == [1200, 1200]
    traffic([0.25] * 24, forward=False)
    assert times_s() == [1200, 2400]
    traffic([1] * 24)
    assert times_s() == [600, 2400]
    sql("UPDATE prao.traffic SET shares[9] = 0.75 WHERE name = '12 None None'")
    assert times_s() == [800, 2400]
    sql("UPDATE prao.edge SET id = 99 WHERE id = 12")
    assert times_s() == [800, 2400]
    sql("DELETE FROM prao.traffic")
    assert times_s() == [600, 600]


@pytest.mark.parametrize(
    ("zone", "slow_hour", "depart_at", "takes_s"),
    [
        ("Europe/Vaduz", 8, "2027-03-27T07:00Z", 1200),
        ("Europe/Vaduz", 8, "2027-03-28T07:00Z", 600),
        ("Europe/Vaduz", 8, "2027-03-28T06:00Z", 1200),
        ("Europe/Vaduz", 3, "2027-03-28T00:55Z", 900),
        ("Europe/Vaduz", 2, "2027-03-28T00:55Z", 600),
        ("Europe/Vaduz", 2, "2027-10-31T00:55Z", 1200),
        ("Europe/Vaduz", 2, "2027-10-31T01:55Z", 750),
        ("Asia/Kathmandu", 8, "2027-01-05T02:10Z", 900),
        ("America/St_Johns", 8, "1969-12-31T12:25Z", 750),
    ],
)
def test_hours_are_local_across_a_change_of_the_clocks(line, traffic, db, zone, slow_hour, depart_at, takes_s):
    traffic([0.5 if hour == slow_hour else 1 for hour in range(24)], zone=zone)
    assert db.route(1, 2, depart_at=depart_at).travel_s == takes_s


def test_a_week_begins_on_monday_and_after_four_its_worst_hour_holds(line, traffic, db, sql):
    traffic([0.5] + [1] * 167)
    assert [db.route(1, 2, depart_at=f"2027-01-{day:02}T00:00Z").travel_s for day in (3, 4, 5)] == [600, 1200, 600]
    sql("INSERT INTO prao.closure (edge, during) VALUES (12, '(,2027-06-01 12:00Z)')")
    assert db.route(1, 2, depart_at="2027-01-05T00:00Z", wait=True).steps[0].cost == 1200


def test_a_top_speed_holds_on_roads_and_parts_of_them_but_not_on_a_ferry(line, traffic, route):
    at_36 = {"vehicle": {"top_speed": "36 km/h"}}
    assert [step.cost for step in route(1, 3, options=at_36).steps] == pytest.approx([TENTH_M / 10, 300, 0])
    assert route((0.025, 0), (0.075, 0), options=at_36).travel_s == pytest.approx(TENTH_M / 20)
    assert route(1, 2, options={"vehicle": {"top_speed": "50 mph"}}).travel_s == 600
    traffic([0.5] * 24)
    assert route(1, 2, options={"vehicle": {"top_speed": 36}}).travel_s == pytest.approx(TENTH_M / 5)


def test_shares_of_a_given_speed_make_no_road_faster(line, traffic, route):
    traffic([0.36] * 9 + [1] * 15, keyword="city", of_kmh=100)
    assert [route(1, 2, depart_at=at(hour)).travel_s for hour in (0, 1)] == pytest.approx([TENTH_M / 10, 600])


def test_weather_at_either_end_slows_the_whole_edge_by_the_lowest_share(line, traffic, sql, route):
    snow(sql, {(0, 2): 3, (1, 1): 9})
    slow = {"slow_weather": {"snowfall > 2 mm": 0.5, "snowfall > 0.5 cm": 0.25, "snowfall > 1 mm on ferry": 0.1}}
    assert [route(1, 2, depart_at=at(hour), options=slow).travel_s for hour in range(3)] == [1200, 2400, 600]
    assert route(2, 3, depart_at=at(), options=slow).travel_s == 3000
    traffic(RUSH)
    found = route(1, 2, depart_at=at(), options=slow)
    assert [(run["cause"], run["lost_s"]) for run in found.stats["slowed"]] == [
        ("traffic", 600),
        ("snowfall > 2 mm", 1200),
    ]


def test_typical_figures_are_for_what_is_held_and_say_what_is_not(line, sql, route):
    typical = {"depart_at": at(), "options": {"slow_weather": "typical"}}
    assert "no precipitation, rain, snowfall or visibility is held" in route(1, 2, **typical).said[0]
    snow(sql, {(0, 1): 2}, unit="cm")
    snow(sql, {}, name="visibility", unit=None)
    found = route(1, 2, **typical)
    assert found.travel_s == pytest.approx(600 / 0.88)
    assert [said for said in found.said if "stale" not in said] == [
        "WARNING: slow_weather leaves out visibility, whose unit is not a length"
    ]


def test_time_with_no_forecast_of_slow_weather_is_warned_of(line, sql, db):
    snow(sql, {}, hours=1)
    asked = {"depart_at": at(minutes=55), "slow_weather": {"snowfall > 2 mm": 0.5}}
    with pytest.warns(PraoWarning, match="300 s of this route is timed with no forecast of slow_weather"):
        route = db.route(1, 2, **asked)
    with pytest.warns(PraoWarning, match="timed with no forecast"):
        db.check_route(route)
    with pytest.warns(PraoWarning, match="no forecast"):
        db.matrix([1], [2], **asked)
    assert db.route(1, 2, cautious=True, **asked).travel_s == 900


def test_tours_departures_explain_and_slack_keep_the_same_clock(line, traffic, sql, db):
    traffic(RUSH)
    assert [leg.travel_s for leg in db.tour([1, 2, 1], "35 min", depart_at=at())] == [1200, 750]
    departures = db.departures(1, 2, at(minutes=30), at(1))
    assert [(each.travel_s, each.quickest) for each in departures] == [(1200, False), (600, True)]
    sql("INSERT INTO prao.closure (edge, during) VALUES (23, %s)", [f"[{at(minutes=18)},{at(minutes=30)})"])
    (met,) = db.explain(1, 3, depart_at=at(), wait=True)
    assert (met.enter_at, met.detour_s) == (at(minutes=20), 600)
    slack = "SELECT late_s FROM prao_slack(prao_trip(1, 3, depart_at => %s))"
    assert sql(slack, [at(minutes=-20)]) == [(779,)]


def test_the_frozen_engine_warns_of_stored_traffic_and_refuses_the_rest_by_name(line, traffic, db, sql):
    traffic(RUSH)
    frozen = {"engine": "plpgsql"}
    for call in (db.route, db.explain, lambda *ends, **how: db.matrix(ends, **how)):
        with pytest.warns(PraoWarning, match="has not applied the stored traffic"):
            call(1, 2, depart_at=at(), options=frozen)
    with pytest.warns(PraoWarning, match="has not applied the stored traffic"):
        db.reach(1, "1 h", options=frozen)
    with pytest.warns(PraoWarning, match="has not applied the stored traffic"):
        db.check_route([12], avoid=["ferry"], options=frozen)
    assert db.route(1, 2, traffic=False, options=frozen).warnings == []
    for name, options in {
        "traffic": {"traffic": True},
        "vehicle.top_speed": {"vehicle": {"top_speed": 80}},
        "slow_weather": {"slow_weather": {}},
        "driving_weight, penalties": {"penalties": "truck", "driving_weight": 2},
    }.items():
        with pytest.raises(PraoError, match=f"plpgsql engine does not have {name}") as refused:
            db.route(1, 2, options=frozen | options)
        assert refused.value.sqlstate == "0A000"
    with pytest.raises(PraoError, match="does not have alternatives"):
        db.alternatives(1, 2, options=frozen)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vehicle": {"top_speed": "80 kg"}}, "top_speed is '80 kg'"),
        ({"vehicle": {"top_speed": 0}}, "top_speed is '0'"),
        ({"traffic": "rush"}, "traffic is 'rush'"),
        ({"slow_weather": "usual"}, 'slow_weather is "usual"'),
        ({"slow_weather": {"snowfall > 2 mm": 0}}, "the share 0"),
        ({"slow_weather": {"snowfall > 2 mm": 70}}, "the share 70"),
        ({"slow_weather": {"hail > 2 mm": 0.5}}, "no weather variable 'hail'"),
        ({"penalties": ["toll"]}, "penalties is"),
        ({"penalties": {"city": 0.5}}, "the penalty on 'city' is '0.5'"),
        ({"penalties": {"city": None}}, "the penalty on 'city' is NULL"),
        ({"driving_weight": 0.9}, "driving_weight is '0.9'"),
    ],
)
def test_a_bad_option_is_named(line, db, options, message):
    with pytest.raises(InputError, match=message):
        db.route(1, 2, options=options)


def test_bad_rows_of_traffic_are_refused(line, traffic, sql):
    for shares, more, message in (
        ([1] * 23, {}, "has 23 shares"),
        ([1] * 23 + [0], {}, "the share '0' in hour 23"),
        ([1.2] * 24, {}, "the share '1.2' in hour 0"),
        (["nan"] * 24, {}, "the share 'NaN'"),
        (RUSH, {"zone": "CET"}, "the time zone 'CET'"),
        (RUSH, {"edge": 77}, "names edge '77', which is not in prao.edge"),
    ):
        with pytest.raises(psycopg.Error, match=message):
            traffic(shares, **more)
    traffic(RUSH, keyword="citty")
    assert "no edge has the keyword 'citty'" in sql.notices[-1]


def test_a_hierarchy_for_a_top_speed_saves_labels_and_is_not_trusted_past_a_redrawing(load, db, sql):
    load(grid(16, cost=20), leaf_size=64)
    trip = partial(db.route, 0, 15, vehicle={"top_speed": 50}, options={"disable": ["pivots"]})
    loose = trip()
    assert db.index(top_speeds="60 km/h").hierarchies == db.index().hierarchies == 2
    assert (trip().travel_s, db.verify_index()) == (loose.travel_s, [])
    assert trip().stats["labels"] < loose.stats["labels"]
    for engine in ("python", "plpgsql"):
        assert db.route(0, 255, options={"engine": engine, "disable": ["pivots"]}).lower_bound_s == 600
    sql("UPDATE prao.edge SET keywords = '{ferry}' WHERE source >= 32 AND target < 48")
    assert trip().travel_s < loose.travel_s
    assert "added or redrawn" in next(each.detail for each in db.doctor() if each.subject == "hierarchy at 60 km/h")
    assert db.index(forget_top_speeds=60).hierarchies == 1


def test_a_check_names_a_turn_by_the_hour_only_in_its_hours(load, db, sql):
    edges = [(12, 1, 2, 600), (23, 2, 3, 600)]
    load(World(edges, restrictions=[([12, 23], None, None)], turn_times={0: (1800, 3600)}))
    route = db.route(1, 3, depart_at=at())
    assert (route.late_s, route.late_cause) == (1199, "the turn restriction from edge 12")
    (met,) = db.check_route(route, depart_at=at(minutes=20))
    assert (met.edge, met.cause, met.until) == (23, "turn", at(1))
    assert "cut off by a turn restriction" in db.route(1, 3, depart_at=at(minutes=20)).reason
    listed, values = ["%s::jsonb", "%s::bigint[]"], [json.dumps({"engine": "plpgsql"}), [12, 23]]
    (frozen,) = call_with(sql.connection, "SELECT * FROM prao_check_route_with", listed, values, {"depart_at": at()})
    assert frozen.detail == "no turn from edge 12 at some hours"
    sql("DELETE FROM prao.turn_schedule")
    assert db.route(1, 3, depart_at=at()).status == "no_route"


def test_a_truck_is_warned_of_a_turn_for_trucks_only_in_its_hours(load, db):
    edges = [(12, 1, 2, 600), (23, 2, 3, 600)]
    load(
        World(
            edges,
            restrictions=[([12, 23], None, "no_truck")],
            turn_times={0: (1800, 3600)},
            limits=[(12, "weight", 50, None)],
        )
    )
    early, late = (db.route(1, 3, depart_at=at(minutes=m), vehicle={"weight": 40}) for m in (0, 20))
    assert (early.warnings, early.late_s) == ([], 1199)
    assert "breaks a rule for trucks on edge 23" in late.warnings[0]


def test_a_plan_by_the_frozen_engine_is_checked_by_todays_clock(line, traffic, db, sql):
    sql("INSERT INTO prao.variable (name) VALUES ('wind')")
    for hour, wind in enumerate([10, 90]):
        put(sql, "wind", hour, dict.fromkeys(LINE, (wind, 1)))
    plan = db.route(1, 2, avoid_weather=["wind > 40"], depart_at=at(0.75), options={"engine": "plpgsql"})
    assert db.check_route(plan) == []
    traffic(RUSH)
    assert [met.cause for met in db.check_route(plan)] == ["weather"]
