"""Worked values of a driver's hours and of deadlines, in SQL and in the client."""

from functools import partial

import pytest

from prao_db import InputError, PraoError
from tests.support.faces import ask
from tests.support.worlds import World, at, wind

HOUR = 3600
EU = {"rules": "eu"}


def highway(hours, parks, **more):
    """Edge n takes so many hours from vertex n. A lorry park is a short spur."""
    edges = [(n, n, n + 1, time * HOUR, time * HOUR) for n, time in enumerate(hours)]
    edges += [(100 + vertex, vertex, 100 + vertex, 1, 1, ("parking",)) for vertex in parks]
    places = {n: (9 + n / 10, 47) for n in range(len(hours) + 1)} | {100 + n: (9 + n / 10, 47.01) for n in parks}
    return World(edges, positions=places, **more)


@pytest.fixture(params=["api", "python"])
def haul(request, db, sql):
    def haul(target, driver=EU, depart_at=at(), avoid_weather=(), **options):  # noqa: B008
        options |= {"driver": driver} if driver else {}
        asked = {"depart_at": depart_at, "avoid_weather": list(avoid_weather), "wait": True, "options": options}
        return partial(ask, request.param, db, sql)(0, target, **asked)

    return haul


def stops(found):
    return [(stop["seq"], stop["why"], stop["wait_s"] / HOUR) for stop in found.stats["stops"]]


def test_the_rests_are_those_of_the_eu_and_of_the_us(load, sql, haul):
    load(highway([0.5] * 26, range(26)))
    sql("UPDATE prao.edge SET name = 'Park ' || source WHERE 'parking' = ANY (keywords)")
    assert (haul(9).travel_s, stops(haul(9))) == (4.5 * HOUR, [])
    assert haul(10).travel_s == 5.75 * HOUR
    assert stops(haul(18)) == [(10, "break", 0.75)]
    assert haul(18).stats["stops"][0] | {"spare_s": 0, "rest": "break", "name": "Park 9"} == haul(18).stats["stops"][0]
    assert haul(19).travel_s == (9.5 + 11) * HOUR + 45 * 60
    assert [haul(target, "us").travel_s / HOUR for target in (16, 17, 22, 23)] == [8, 9, 11.5, 21.5]


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ({"since_break": "3 h 30", "since_rest": "3h30"}, []),
        ({"since_break": "4 h 30"}, [(1, "break", 0.75)]),
        ({"since_break": "0", "since_rest": "9 h"}, [(1, "daily rest", 11)]),
        ({"since_rest": "2 h", "on_duty": "12 h 01"}, [(1, "daily rest", 11)]),
        ({"since_rest": "2 h", "on_duty": "12 h"}, []),
    ],
)
def test_a_driver_who_is_out_of_hours_rests_first(load, haul, state, expected):
    load(highway([1], []))
    assert stops(haul(1, EU | state)) == expected


def test_a_wait_for_a_storm_is_the_break(load, haul):
    # The start is stormy from 09:00, so the truck cannot wait there.
    storms = {hour: {0: 90} for hour in range(1, 9)} | {hour: {0: 90, 3: 90} for hour in range(1, 6)}
    world = highway([0.5, 3, 3], [2])
    world.weather = wind(world.positions, 12, {hour: storms.get(hour, {0: 90 * (hour > 0)}) for hour in range(12)})
    load(world)
    plain, found = (haul(3, driver, avoid_weather=["wind > 40"], stop_at=["parking"]) for driver in (None, EU))
    assert found.travel_s == plain.travel_s == (6 + 1.875) * HOUR
    assert [(stop["why"], stop["rest"]) for stop in found.stats["stops"] if stop["seq"] > 1] == [("break", "break")]


def test_a_night_ban_is_slept_through(load, haul):
    load(highway([1, 4, 4], [1, 2], closures=[(0, 2 * HOUR, None, None, None), (1, HOUR, 12 * HOUR, None, None)]))
    found = haul(3, EU | {"since_break": "0", "since_rest": "5 h"})
    assert (found.travel_s, stops(found)) == (20.75 * HOUR, [(2, "daily rest", 11), (3, "break", 0.75)])


def test_a_long_crossing_is_a_rest_and_no_driving(load, sql, haul):
    load(highway([4, 0.5, 0.25, 4], []))
    assert haul(4).status == "no_route"
    sql("UPDATE prao.edge SET keywords = '{ferry}' WHERE id IN (1, 2)")
    assert (haul(4).travel_s, stops(haul(4))) == (8.75 * HOUR, [])


def test_a_reason_says_where_the_hours_run_out(load, haul):
    load(highway([2, 2, 2, 2], [1]))
    assert haul(4).reason == (
        "no place to rest is in reach: on the fastest road the driver's 4 h 30 of driving before a break runs out "
        "on edge 3 at (9.3000, 47.0000); tag one with `prao tag AREA parking`, or name others in stop_at"
    )
    assert haul(3, EU | {"left_this_week": "5 h"}).reason.startswith("left_this_week is too short: ")
    assert haul(3, EU | {"left_this_week": "6 h"}).status == "optimal"


def test_a_check_and_the_slack_test_the_hours(load, db, sql):
    load(highway([4 + 26 / 60, 1], [1]))
    plan = db.route(0, 2, depart_at=at(), wait=True, driver="eu")
    assert (plan.late_s, plan.late_cause) == (240, "the driver's 4 h 30 of driving before a break")
    assert plan.notices == ["this plan leaves only 4 min of the driver's 4 h 30 of driving before a break"]
    assert "break, with 4 min of driving left" in db.export(plan, "table")
    asked = """prao_slack(prao_trip(0, 2, wait => true, options => '{"driver": "eu"}'))"""
    assert sql(f"SELECT late_s FROM {asked}") == [(240,)]
    assert db.check_route(plan) == []
    assert [met.cause for met in db.check_route(plan, driver={"since_break": "5 min"})] == ["hours"]
    assert [(met.seq, met.cause) for met in db.explain(0, 2, wait=True, driver="eu")] == [(2, "hours")]
    sql("UPDATE prao.edge SET cost = cost + 241 WHERE id = 0")
    assert [(met.seq, met.detail) for met in db.check_route(plan)] == [
        (1, "past the driver's 4 h 30 of driving before a break")
    ]


def test_a_truck_with_no_driver_is_told_of_the_option(load, db, haul):
    load(highway([4.5, 0.1], []))
    truck = {"vehicle": {"weight": "40 t"}}
    assert "give the option driver" in haul(2, None, **truck).stats["notices"][0]
    assert haul(1, None, **truck).stats["notices"] == haul(2, None).stats["notices"] == []
    assert "this tour drives over 4 h 30" in db.tour([0, 1, 2], options=truck).notices[0]


def test_a_deadline_gives_the_last_whole_minute(load, db, haul):
    load(highway([4, 1 + 1 / 120], [1], closures=[(0, 9 * HOUR, 30 * HOUR, None, None)]))
    by = partial(haul, 2, arrive_by=at(8).isoformat())
    assert stops(by(None)) == [(1, "deadline", 2 + 59 / 60)]
    assert stops(by(margin="10 min")) == [(1, "deadline", 2 + 4 / 60), (2, "break", 0.75)]
    # It must have left the first road before that closes.
    assert stops(haul(2, None, arrive_by=at(20).isoformat()))[0] == (1, "deadline", pytest.approx(5, abs=1 / 60))
    late = haul(2, arrive_by=at(5).isoformat())
    assert late.status == "no_route"
    assert late.reason == "too late for arrive_by: the earliest arrival is 2019-01-05 13:45:30Z"
    plan = db.route(0, 2, depart_at=at(), wait=True, arrive_by=at(8))
    assert (plan.late_s, plan.late_cause) == (30, "the deadline")
    assert [(met.cause, met.detail) for met in db.check_route(plan, at(0.1))] == [("deadline", "6 min late")]


def test_the_wait_for_a_deadline_can_be_the_daily_rest(load, haul):
    load(highway([2], []))
    found = haul(1, EU | {"since_rest": "8 h"}, arrive_by=at(14).isoformat())
    assert stops(found) == [(1, "daily rest", 12)]


def test_weights_choose_among_the_plans_that_meet_a_deadline(load, haul):
    load(World([(1, 0, 1, 600, -1, ("toll",)), (2, 0, 1, 630, -1), (3, 0, 1, 700, -1)]))
    by = partial(haul, 1, None, penalties={"toll": 2})
    assert by(arrive_by=at(1).isoformat()).edges == [1]
    assert by(arrive_by=at(1, 0.75).isoformat()).edges == [2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"driver": EU | {"since_break": "3 h", "since_rest": "2 h"}}, 'since_break is "3 h", which is more than'),
        ({"driver": EU | {"since_rest": "3 h", "on_duty": "2 h"}}, "on_duty is .* less than the time driven"),
        ({"driver": EU | {"since_break": 2}}, "since_break is '2'"),
        ({"driver": EU | {"since_brake": "2 h"}}, "driver has no 'since_brake'"),
        ({"driver": {"rules": [{"driving": "4 h", "rest": "0 min"}]}}, "a rule's rest is '0 min'"),
        ({"driver": {"rules": [{"rest": "1 h"}]}}, "a rule's driving is NULL"),
        ({"driver": "uk"}, "the driver's rules are"),
        ({"driver": {"since_break": "1 h"}}, "the driver's rules are not given"),
        ({"arrive_by": at(-1).isoformat()}, "arrive_by is 2019-01-05 07:00.*before the departure"),
        ({"arrive_by": "2019-01-05 12:00"}, "arrive_by is '2019-01-05 12:00'"),
        ({"arrive_by": at(1).isoformat(), "moving": True}, "a vehicle that is moving has left"),
        ({"heading": 361}, "heading is '361'"),
        ({"windows": [None]}, "windows is an option of a tour"),
    ],
)
def test_bad_input_is_named(load, haul, options, message):
    load(highway([1], []))
    with pytest.raises(InputError, match=message):
        haul(1, **{"driver": None} | options)


@pytest.mark.parametrize("option", [{"driver": "eu"}, {"arrive_by": at(2).isoformat()}])
def test_they_need_stops_and_the_python_engine(load, db, option):
    load(highway([1], []))
    with pytest.raises(InputError, match=f"{min(option)} needs wait"):
        db.route(0, 1, depart_at=at(), **option)
    with pytest.raises(PraoError, match=f"the plpgsql engine does not have {min(option)}"):
        db.route(0, 1, depart_at=at(), wait=True, options={"engine": "plpgsql"}, **option)


def test_a_reason_names_the_storm_that_the_rests_lead_into(load, haul):
    world = highway([4, 1], [1])
    world.weather = wind(world.positions, 7, {6: {2: 90}})
    load(world)
    assert haul(2, None, at(0.5), ["wind > 40"]).status == "optimal"
    assert haul(2, EU, at(0.5), ["wind > 40"]).reason.startswith(
        "with the driver's rests, cut off by weather: wind > 40"
    )


def test_the_search_keeps_to_the_owners_ceiling(load, sql, haul):
    load(highway([0.5] * 26, range(26)))
    sql("UPDATE prao.ceiling SET max_labels = 20")
    with pytest.raises(PraoError, match="a trip with rests needs more than 20 labels") as refused:
        haul(26)
    assert refused.value.sqlstate == "54000"
