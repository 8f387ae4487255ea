"""The values worked out in docs/model.md."""

import pytest

from prao_db import InputError, PraoWarning
from tests.support.worlds import World, at, wind

NONE = None
CALM = (20, 1)
PASSAGES = [
    # tail at 08:00 and 09:00, head at 08:00 and 09:00, minute entered, cautious, risk
    ([(30, 0.9)], [(20, 0.8)], 0, False, 0),
    ([(30, 0.9)], [(20, 0.8)], 0, True, 0.02),
    ([(40, 1)], [(40, 1)], 0, False, 0),
    ([(15, 0.8)], [(50, 0.9)], 0, False, 0.9),
    ([(50, 0.9)], [(65, 0.8)], 0, False, 0.98),
    ([NONE], [(50, 0.9)], 0, False, 0.9),
    ([CALM, CALM], [(60, 1), CALM], 56, False, 0),
    ([CALM, CALM], [(60, 1), CALM], 55, False, 0),
    ([CALM, CALM], [(60, 1), CALM], 54, False, 1),
    ([(20, 0.8), CALM], [(60, 0.9), CALM], 56, False, 0.18),
    ([CALM, CALM], [CALM, (60, 1)], 50, False, 1),
    ([CALM, CALM], [CALM, (60, 1)], 49, False, 0),
]
DETOUR = [(1, 1, 3, 600), (2, 1, 2, 2000), (3, 2, 3, 2000), (4, 3, 4, 600)]


def one_edge(tail, head, unit=None):
    hours = {
        hour: {vertex: sample for vertex, sample in ((1, j), (2, k)) if sample}
        for hour, (j, k) in enumerate(zip(tail, head, strict=True))
    }
    return World([(7, 1, 2, 600)], {"wind": hours}, unit=unit)


@pytest.mark.parametrize(("tail", "head", "minute", "cautious", "risk"), PASSAGES)
def test_the_risk_of_one_passage(route, load, sql, tail, head, minute, cautious, risk):
    load(one_edge(tail, head))
    trip = {"avoid_weather": ["wind > 40"], "depart_at": at(minutes=minute), "cautious": cautious}
    if risk < 1:
        assert route(1, 2, alpha=risk + 0.001, **trip).steps[0].risk == risk
    if risk > 0:
        assert route(1, 2, alpha=risk, **trip).status == "no_route"
        statement = "SELECT risk FROM prao_check_route('{7}', %s, '{}', '{wind > 40}', 0.01, %s)"
        assert sql(statement, [at(minutes=minute), cautious]) == [(risk,)]


def test_slower_approach_wins_when_the_storm_clears(route, load):
    load(World(DETOUR, wind([1, 2, 3, 4], 3, {0: {4: 70}})))
    trip = {"avoid_weather": ["wind > 40"], "depart_at": at()}
    found = route(1, 4, **trip)
    assert (found.status, found.travel_s, [step.node for step in found.steps]) == (
        "optimal",
        4600,
        [1, 2, 3, 4],
    )
    one_label = route(1, 4, **trip, options={"max_labels": 0})
    assert (one_label.status, one_label.lower_bound_s) == ("undecided", 3900)
    assert "leave at 2019-01-05 08:45Z and arrive at 2019-01-05 09:05Z" in one_label.reason
    stopping = route(1, 4, **trip, wait=True)
    assert (stopping.travel_s, stopping.waits_s, stopping.steps[1].enter_at) == (
        3900,
        [2700, 0],
        at(minutes=55),
    )


def test_a_trip_to_its_own_start_takes_no_time(route, load):
    load(one_edge([(90, 1)], [(90, 1)]))
    found = route(1, 1, avoid_weather=["wind > 40"], depart_at=at())
    assert (found.status, found.travel_s, found.edges) == ("optimal", 0, [])
    assert [(step.node, step.edge) for step in found.steps] == [(1, -1)]


@pytest.mark.parametrize(
    ("unit", "value", "allowed", "closed"),
    [
        (None, 40.1, "wind > 40.1", "wind > 40.09"),
        ("km/h", 64.37376, "wind > 40 mph", "wind > 39.9999 mph"),
        ("m/s", 10, "WIND>36kph", "wind > 19.4 knots"),
        ("K", 273.25, "wind < 0.1 °C", "wind < 0.11 C"),
        ("°C", -40, "wind < \N{MINUS SIGN}40 F", "wind < -39.9 °F"),
        ("mm", 25.4, "wind > 1 in", "wind > 2.5 cm"),
        ("hPa", 990, "wind < 990 hPa", "wind < 9.91e2 hPa"),
    ],
)
def test_numbers_compare_as_typed_in_any_unit(route, load, unit, value, allowed, closed):
    load(one_edge([(value, 1)], [(value, 1)], unit))
    assert route(1, 2, avoid_weather=[allowed], depart_at=at()).status == "optimal"
    assert route(1, 2, avoid_weather=[closed], depart_at=at()).status == "no_route"


def test_a_storm_does_not_end_because_the_data_does(route, load):
    load(World([(1, 1, 2, 4000), (2, 2, 3, 60)], wind([1, 2, 3], 1, {0: {3: 70}})))
    found = route(1, 3, avoid_weather=["wind > 40"], depart_at=at(), wait=True)
    assert found.status == "no_route"
    assert "to the end of the forecast" in found.reason


def test_time_beyond_the_forecast_is_counted_and_closed_to_the_cautious(route, load):
    load(World([(1, 1, 2, 4000)], wind([1, 2], 1, {})))
    trip = {"avoid_weather": ["wind > 40"], "depart_at": at()}
    found = route(1, 2, **trip)
    assert (found.unknown_s, found.max_risk) == (400, 0)
    assert found.said == ["WARNING: 400 s of this route is driven with no forecast for the place or the hour"]
    assert route(1, 2, **trip, cautious=True).status == "no_route"


def test_an_edge_with_no_forecast_has_no_risk_figure_and_a_warning(route, load):
    load(World([(1, 1, 2, 100), (2, 2, 3, 200)], wind([1], 1, {})))
    found = route(1, 3, avoid_weather=["wind > 40"], depart_at=at())
    assert ([step.risk for step in found.steps[:2]], found.unknown_s) == ([0, None], 300)
    assert found.said[0].startswith("WARNING: 300 s")
    assert route(1, 2, avoid_weather=["wind > 40"], depart_at=at(), cautious=True, alpha=1).status == "no_route"


def test_passing_bad_weather_on_low_confidence_gives_a_notice(route, load):
    load(one_edge([(50, 0.2)], [(50, 0.2)]))
    found = route(1, 2, avoid_weather=["wind > 40"], depart_at=at())
    assert found.max_risk == 0.36
    assert found.said == ["NOTICE: this route meets wind > 40, and is allowed only because the confidence is low"]


@pytest.mark.parametrize("hours", [-0.01, 1])
def test_a_departure_outside_the_forecast_names_what_is_held(route, load, hours):
    load(one_edge([CALM], [CALM]))
    with pytest.raises(InputError, match="holds the hours 2019-01-05 08:00Z to 2019-01-05 08:00Z"):
        route(1, 2, avoid_weather=["wind > 40"], depart_at=at(hours))


def test_a_vehicle_retreats_from_a_storm_and_comes_back(route, load):
    # Only the first hour lets it leave vertex 1, vertex 2 is no place to stand, and 4 opens at 11:00.
    storms = {0: {4: 99}, 1: {1: 99, 2: 99, 4: 99}, 2: {1: 99, 4: 99}, 3: {1: 99}}
    load(World([(1, 1, 2, 60), (2, 2, 3, 60, 60), (3, 2, 4, 0)], wind([1, 2, 3, 4], 4, storms)))
    found = route(1, 4, avoid_weather=["wind > 40"], depart_at=at(), wait=True)
    assert ([step.node for step in found.steps], found.arrive_at) == ([1, 2, 3, 2, 4], at(3))
    assert [step.wait_s > 0 for step in found.steps] == [True, False, True, False, False]


def must_stop_at_2(second_hour):
    """Only the first hour lets it leave vertex 1, and vertex 3 opens at 10:00."""
    weather = wind([1, 2, 3], 4, {0: {3: 99}, 1: {1: 99, 3: 99}, 2: {1: 99}, 3: {1: 99}})
    weather["wind"][1][2] = second_hour
    if second_hour is None:
        del weather["wind"][1][2]
    return World([(1, 1, 2, 60), (2, 2, 3, 0)], weather)


STOPPING = {"avoid_weather": ["wind > 40"], "depart_at": at(), "wait": True}


def test_a_stop_with_no_forecast_is_counted_and_closed_to_the_cautious(route, load, db):
    load(must_stop_at_2(None))
    found = route(1, 3, **STOPPING)
    assert (found.arrive_at, found.unknown_s) == (at(2), 3600)
    assert found.said == ["WARNING: 3600 s of this route is stood with no forecast for the place or the hour"]
    assert route(1, 3, **STOPPING, cautious=True).status == "no_route"
    planned = db.route(1, 3, **STOPPING)
    with pytest.warns(PraoWarning, match="3600 s of this route is stood with no forecast"):
        assert db.check_route(planned) == []
    assert [(met.node, met.cause) for met in db.check_route(planned, cautious=True)] == [(2, "stop")]


def test_a_stop_in_doubtful_weather_counts_in_the_risk(route, load):
    load(must_stop_at_2((90, 0.3)))
    found = route(1, 3, **STOPPING)
    assert (found.max_risk, found.unknown_s) == (0.3, 0)
    assert found.said == ["NOTICE: this route meets wind > 40, and is allowed only because the confidence is low"]


@pytest.mark.parametrize("start", [1, (9.001, 47)])
def test_standing_at_the_start_past_a_limit_says_when(route, load, db, start):
    storms = {0: {1: 90, 2: 90}, 1: {3: 90}, 2: {1: 90, 2: 90}}
    world = load(World([(1, 1, 2, 0), (2, 2, 3, 0)], wind([1, 2, 3], 4, storms)))
    trip = STOPPING | {"depart_at": at(minutes=20)}
    found = route(start, 3 if start == 1 else world.positions[3], **trip)
    warnings = [
        f"the vehicle stands at its start in wind > 40 from 2019-01-05 {begin}Z to 2019-01-05 {end}Z"
        for begin, end in (("08:20", "09:00"), ("10:00", "11:00"))
    ]
    assert (found.arrive_at, found.max_risk) == (at(3), 0)
    assert found.said == [f"WARNING: {warning}" for warning in warnings]
    planned = db.route(start, 3, **trip)
    with pytest.warns(PraoWarning) as heard:
        assert db.check_route(planned) == []
    assert [str(warning.message) for warning in heard] == warnings
