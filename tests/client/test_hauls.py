"""Tours with windows and a driver, vehicles under way, and the stops of a plan in tables and exports."""

import csv
import io
import json
from datetime import timedelta
from types import SimpleNamespace

import pandas
import pytest

from prao_db import InputError, PraoWarning
from tests.engine.test_hours import HOUR, highway
from tests.support.faces import ask, call_with
from tests.support.worlds import World, at

pytestmark = pytest.mark.filterwarnings("ignore::prao_db.PraoWarning")


@pytest.fixture(params=["api", "sql"])
def tour(request, db, sql):
    def tour(stops, minutes=(), wait=True, **options):
        service = [timedelta(minutes=each) for each in minutes]
        options = json.loads(json.dumps(options, default=lambda time: time.isoformat()))
        if request.param == "api":
            return db.tour(stops, service, depart_at=at(), wait=wait, options=options)
        places = [f"POINT({stop[0]} {stop[1]})" if isinstance(stop, tuple) else stop for stop in stops]
        listed = ["%s::bigint[]" if places == stops else "%s::text[]::geometry[]", "%s::interval[]"]
        asked = {"depart_at": at(), "wait": wait, "options": options}
        rows = call_with(sql.connection, "SELECT * FROM prao_tour", listed, [places, service], asked)
        return [SimpleNamespace(**row._asdict()) for row in rows]

    return tour


def stops(legs):
    return [
        (n, stop["why"], stop["wait_s"] / 60, *[stop[key] for key in stop.keys() & {"late_s"}])
        for n, leg in enumerate(legs, 1)
        for stop in leg.stats["stops"]
    ]


@pytest.mark.parametrize("wait", [False, True])
def test_a_wait_for_a_window_is_spent_before_the_start_as_far_as_the_others_allow(load, tour, wait):
    load(highway([1, 1, 1], []))
    legs = tour([0, 1, 2], [10, 10], wait, windows=[None, [at(4), None]], stop_names=["Depot", "Mill", "Shop"])
    assert stops(legs) == [(1, "window", 110), (1, "service", 10), (2, "service", 10, 0)]
    assert (legs[1].arrive_at, legs[1].stats["stops"][0]["name"]) == (at(4), "Shop")
    legs = tour([0, 1, 2, 3], [10, 10], wait, windows=[[None, at(1.5)], [at(4), at(5)]])
    assert stops(legs) == [(1, "window", 30), (1, "service", 10, 0), (2, "window", 80, 0), (2, "service", 10, 0)]
    assert legs[2].depart_at == at(4, 10)


def test_a_tour_is_not_held_into_a_closure(load, tour):
    load(highway([1, 1], [], closures=[(0, 1.5 * HOUR, 9 * HOUR, None, None)]))
    assert tour([0, 1, 2], windows=[[at(5), None]])[1].arrive_at == at(6)


def test_a_late_stop_is_named_and_the_tour_goes_on(load, db, tour):
    load(highway([1, 1], []))
    legs = tour([0, 1, 2], windows=[[at(), at(0.75)]], stop_names=[None, "Mill"])
    assert (stops(legs), legs[1].status) == ([(1, "window", 0, 900)], "optimal")
    assert legs[0].stats["warnings"] == ["stop 2 (Mill) is reached 15 min late: its window closes at 2019-01-05 08:45Z"]
    plan = db.tour([0, 1, 2], depart_at=at(), windows=[(at(), at(1.25)), (at(3), None)])
    assert (plan.travel_s, plan[0].late_s, plan[0].late_cause) == (2.25 * HOUR, 0, "the close of its window, at stop 2")
    assert "is reached 10 min late" in db.check_route(plan, at(0, 10)).warnings[1]
    with pytest.raises(InputError, match=r"window at stop 2 closes at .* before it opens"):
        tour([0, 1], windows=[[at(2), at(1)]])


def test_the_drivers_clocks_run_through_a_tour(load, db, tour):
    load(highway([3, 3, 3, 3], []))
    assert stops(tour([0, 1, 2], [60], driver="eu")) == [(1, "service", 60), (2, "break", 45)]
    # In the US the service is part of the break.
    assert stops(tour([0, 2, 3], [20], driver="us")) == [(1, "service", 20), (2, "break", 10)]
    assert stops(tour([0, 2, 3], [30], driver="us")) == [(1, "service", 30)]
    # It runs the day's time on duty, and is never its rest.
    assert stops(tour([0, 1, 2], [11 * 60], driver="us")) == [(1, "service", 660), (2, "daily rest", 600)]
    waiting = tour([0, 1, 2], [5], driver="eu", moving=True, windows=[[at(3.75), None]])
    assert stops(waiting) == [(1, "window", 45, 0), (1, "service", 5, 0)]
    plan = db.tour([0, 1, 2, 3, 4], "10 min", depart_at=at(), wait=True, driver="eu")
    assert [stop.why for leg in plan for stop in leg.stops if stop.rest] == ["break", "break", "daily rest"]
    assert db.check_route(plan) == []
    assert [(met.leg, met.cause) for met in db.check_route(plan, driver={"since_rest": "1 h"})] == [(3, "hours")]


@pytest.fixture
def block(load):
    """A square that is driven east along 12, with a dead end at 5."""
    places = {1: (9, 47), 2: (9.01, 47), 3: (9.01, 47.01), 4: (9, 47.01), 5: (8.99, 47)}
    pairs = [(12, 100), (23, 300), (34, 100), (41, 300), (15, 50)]
    load(World([(edge, edge // 10, edge % 10, cost, cost) for edge, cost in pairs], positions=places))


@pytest.mark.parametrize("face", ["api", "python"])
def test_a_heading_keeps_a_start_to_its_direction(block, db, sql, face):
    def facing(heading, source=(9.002, 47), target=(9, 47)):
        return ask(face, db, sql, source, target, options={"heading": heading})

    assert [round(facing(heading).travel_s) for heading in (270, 211, 149, 31)] == [20, 20, 180, 180]
    assert facing(90, target=(9.001, 47)).forward == [True, False]
    assert facing(0).reason == "no road at the source leads within 60 degrees of the heading 0"
    assert "the heading is not used" in facing(90, source=(9.01, 47)).said[0]
    assert db.matrix([(9.002, 47)], [1, 2], heading=90).travel_s.round().tolist() == [[180, 80]]


def test_a_heading_chooses_the_carriageway(load, db):
    places = {1: (9, 47), 2: (9.01, 47), 3: (9.01, 47.0002), 4: (9, 47.0002)}
    load(World([(12, 1, 2, 60), (23, 2, 3, 5), (34, 3, 4, 60), (41, 4, 1, 5)], positions=places))
    assert [db.route((9.005, 47.00005), 1, heading=heading).edges[0] for heading in (90, 270)] == [12, 34]


def test_a_tour_turns_round_only_where_it_may(block, sql, tour):
    there_and_back = [(9, 47), (9.005, 47), (9, 47)]
    assert "turns round in mid-road at stop 2" in tour(there_and_back)[1].stats["notices"][0]
    onward = tour(there_and_back, turn_at_stops=False)[1]
    assert (onward.forward, round(onward.travel_s), onward.stats["notices"]) == ([True, False], 150, [])
    assert tour([1, 2, 1], turn_at_stops=False)[1].edges in ([23, 34, 41], [23, 23, 12])
    assert "only by turning round" in tour([1, 5, 1], turn_at_stops=False)[1].reason
    assert tour([1, 5, 1])[1].stats["notices"] == []
    sql("INSERT INTO prao.turn_restriction (path) VALUES ('{41, 12}')")
    assert tour([4, 1, 2], turn_at_stops=False)[1].status == "no_route"


STOPS = """Name;Lon;Lat;Opens;Closes;Service (min)
Depot;9,0;47;;;
=Mill;9,1;47;09:30;10:00;20
Shop;9,2;47;;2019-01-05 10:00;5
"""


def test_stops_are_read_from_a_file_or_a_frame(load, db, cli, tmp_path):
    load(highway([1, 1], []))
    (path := tmp_path / "stops.csv").write_text(STOPS, encoding="utf-16")
    asked = ("route", "--stops", path, "--depart-at", "2019-01-05T08:00Z")
    table = cli(*asked, "--map", tmp_path / "map.html").out
    assert "(service at stop 3, Shop)" in table
    assert table.splitlines()[-1].endswith("50 min late")
    assert "Arrive at stop 3, Shop" in (tmp_path / "map.html").read_text()
    rows = [row for row in csv.DictReader(io.StringIO(cli(*asked, "--format", "csv").out)) if row["why"]]
    assert [(row["why"], row["place"], row["late_s"]) for row in rows] == [
        ("window", "Depot", ""),
        ("service", "'=Mill", "0"),
        ("service", "Shop", "3000"),
    ]
    assert "<name>Stop 2, =Mill</name>" in cli(*asked, "--format", "gpx").out
    assert len(json.loads(cli("route", "2", *asked[1:], "--format", "json").out)["legs"]) == 3
    frame = pandas.DataFrame({"vertex": [0, 1], "name": ["A", "B"], "open": [None, at(2)], "service": [None, "9 min"]})
    assert stops(db.tour(frame, depart_at=at())) == [(1, "window", 60), (1, "service", 9, 0)]
    assert db.tour(path, depart_at=at()).arrive_at == at(2, 50)
    path.write_text("vertex,service\n0,\n1,20\n")
    assert "line 3: the service time is '20'" in cli(*asked).err


def test_a_batch_takes_a_drivers_state_a_deadline_and_a_heading(load, db, tmp_path):
    load(highway([1, 1], [1]))
    (path := tmp_path / "trips.csv").write_text(
        "source,target,driver,since_break (min),arrive_by,heading,moving\n"
        "0,2,,240,,,\n0,2,us,240,,,\n0,2,,,2019-01-05T12:00Z,,\n"
        '"9.05,47",0,,,,90,yes\n0,2,,240,,,yes\n'
    )
    routes = [trip.result for trip in db.route_batch(path, depart_at=at(), wait=True, driver="eu")]
    assert [route.travel_s and round(route.travel_s / 60) for route in routes] == [165, 120, 240, 90, None]
    with pytest.warns(PraoWarning, match="holds neither eu nor us"):
        assert db.route_many([{"source": 0, "target": 1, "driver": "Ann"}])[0].found


def test_the_flags_of_a_haul_reach_its_exports_and_its_check(load, sql, cli, tmp_path):
    load(highway([2, 2], [1]))
    sql("UPDATE prao.edge SET name = 'North <Park>' WHERE id = 101")
    asked = ("route", "0", "2", "--wait", "--driver", "eu", "--since-break", "1h30", "--depart-at", at().isoformat())
    asked += ("--moving",)
    assert "break at North <Park>, with 1 h 00 min of driving left" in cli(*asked).out
    assert "<type>break</type>" in cli(*asked, "--format", "gpx").out
    assert json.loads(cli(*asked, "--format", "geojson").out)["features"][0]["properties"]["stops"][0]["why"] == "break"
    (tmp_path / "plan.json").write_text(cli(*asked, "--format", "json", "--map", tmp_path / "map.html").out)
    assert "Break " in (tmp_path / "map.html").read_text()
    assert "still allowed, under EU hours, since break 1h30" in cli("check", tmp_path / "plan.json").out
    assert cli("check", tmp_path / "plan.json", "--since-break", "3h").status == 3
    assert "2019-01-05 15:00:00+00:00" in cli(*asked[:-1], "--arrive-by", "15:00").out


def test_a_tour_with_windows_can_be_checked_and_its_legs_asked_for_again(load, db, sql, cli, tmp_path):
    load(highway([1, 1], []))
    windows = [(at(), at(1.25)), (at(5), at(6))]
    plan = db.tour([0, 1, 2], "30 min", depart_at=at(), wait=True, driver="eu", windows=windows, margin="5 min")
    assert (db.check_route(plan), db.route(**plan[1].request).arrive_at) == ([], plan.arrive_at)
    (tmp_path / "tour.json").write_text(db.export(plan, "json"))
    assert "but windows missed: 1" in cli("check", tmp_path / "tour.json", "--depart-at", at(1).isoformat()).out
    with pytest.raises(InputError, match="a tour has no arrive_by"):
        db.check_route(plan, arrive_by=at(9))
    slacks = """SELECT late_s FROM prao_tour('{0, 1, 2}'::bigint[], depart_at => %s, options => %s) t,
                prao_slack(jsonb_populate_record(NULL::prao.trip, to_jsonb(t))) ORDER BY leg"""
    closes = [[None, at(hours).isoformat()] for hours in (1.25, 2.5)]
    assert sql(slacks, [at(), json.dumps({"windows": closes})]) == [(900,), (1800,)]


def test_service_that_leaves_no_room_for_the_eus_daily_rest_is_warned_of(load, tour):
    load(highway([1], []))
    assert "ends after 13 h 01 on duty" in tour([0, 1], [12 * 60 + 1], driver="eu")[0].stats["warnings"][0]
    assert tour([0, 1], [12 * 60], driver="eu")[0].stats["warnings"] == []


def test_a_check_tests_a_heading_and_a_stop_at_the_start(block, db):
    resting = db.route((9.002, 47), 1, wait=True, driver={"rules": "eu", "since_break": "5 h"})
    assert db.check_route(resting, heading=270) == []
    assert [met.cause for met in db.check_route(resting, heading=90, moving=True)] == ["heading", "stop"]


def test_each_alternative_leaves_in_time_for_the_deadline(load, db):
    load(World([(1, 0, 1, 3000, -1), (2, 0, 2, 1700, -1), (3, 2, 1, 1700, -1)]))
    routes = db.alternatives(0, 1, depart_at=at(), wait=True, arrive_by=at(2))
    assert [(route.edges, route.steps[0].enter_at) for route in routes] == [([1], at(1, 10)), ([2, 3], at(1, 3))]


def test_no_window_in_a_table_is_lost_in_silence(load, db, tmp_path):
    load(highway([1], []))
    (path := tmp_path / "stops.csv").write_text("vertex,date,window,note\n0,,,\n1,2019-01-06,09:00 - 24:00,x\n")
    assert db.tour(path, depart_at=at()).arrive_at == at(25)
    with pytest.raises(InputError, match="these columns are not used: 'note'"):
        db.tour(path, depart_at=at(), strict=True)
    with pytest.raises(InputError, match="windows is given both"):
        db.tour(path, windows=[None])
    path.write_text("vertex,Von\n0,\n1,09:00\n")
    with pytest.raises(InputError, match="the column 'Von' is not understood"):
        db.tour(path)
