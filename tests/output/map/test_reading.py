"""The map as a driver reads it: the itinerary, names, units, tours and the credit."""

import json
import re
from datetime import datetime
from itertools import combinations
from zoneinfo import ZoneInfo

import pytest

from prao_db import InputError
from prao_db.output.wording import printable
from tests.support.worlds import World, at, grid

STORM = {"avoid_weather": ["wind > 40 mph"], "depart_at": at(0)}
IN_SIGHT = """
    const { left, right, top, bottom } = byId(arguments[0]).getBoundingClientRect();
    return left >= 0 && right <= innerWidth && document.elementFromPoint((left + right) / 2, (top + bottom) / 2)?.id"""


@pytest.fixture
def scene(db, tmp_path):
    def scene(source, target, **arguments):
        db.write_map(tmp_path / "trip.html", source, target, **arguments)
        return json.loads(re.search('type="application/json">(.*?)</script>', (tmp_path / "trip.html").read_text())[1])

    return scene


def test_the_itinerary_gives_the_directions_and_a_row_shows_its_place_and_time(valley, show):
    page = show(1, 4, **STORM, wait=True, avoid=["tunnel"], units="mi")
    wait, *driven = page.rows()
    assert wait[1] == "Wait before leaving"
    assert len(driven) == len(page.trip.directions) > 3
    for (when, text, _, length, _), direction in zip(driven, page.trip.directions, strict=True):
        assert (when, text.startswith(printable(direction.instruction))) == (f"{direction.at:%H:%M:%S}", True)
        assert length == (f"{direction.length_m / 1609.344:.1f} mi" if direction.length_m else "")
    page.choose(-2)
    assert page.text("clock") == "2019-01-05 09:07:30 UTC"
    assert page.vehicle() == pytest.approx(2 / 3, abs=1e-3)
    assert page.run("return view.x") == pytest.approx(page.run("return view.chosen.line[0][0] + scene.ends[1][0]") / 2)
    page.slide_to(1800)
    assert "Head east on Main Street" in page.run("return document.querySelector('[aria-current]').textContent")
    assert (page.run("return document.images.length"), page.text("credit")) == (0, "")


def test_a_long_trip_has_one_length(load, show):
    load(World([(1, 1, 2, 15_000), (2, 2, 3, 15_000)], positions={1: (9, 47), 2: (15, 47), 3: (21, 47)}))
    page = show(1, 3, alternatives=2, units="mi")
    length = f"{page.trip[0].length_m / 1609.344:.1f} mi"
    assert (page.text("headline"), page.rows()[0][3]) == (f"8 h 20 min · {length}", length)
    assert f"8 h 20 min · {length}" in page.text("facts")


def test_a_change_of_name_is_listed_under_its_direction(valley, sql, show):
    sql("UPDATE prao.edge SET name = 'High Street' WHERE id = 34")
    assert show(1, 4).text("rows").count("Head east on Main Street\nthen along High Street") == 1


def test_time_lost_on_one_road_is_shared_among_its_directions(valley, sql, show):
    sql("UPDATE prao.edge SET name = 'Main Street'")
    sql("INSERT INTO prao.traffic VALUES ('rush', 'UTC', array_fill(0.5, '{24}'))")
    sql("INSERT INTO prao.edge_traffic SELECT id, 'rush' FROM prao.edge")
    first, second, _ = show(1, 5).rows()
    assert (first[1].endswith("loses 10 min to traffic"), second[1].endswith("loses 15 min to traffic")) == (True, True)


def test_depart_is_when_the_vehicle_moves_off(valley, show):
    facts = show(1, 4, **STORM, wait=True).text("facts").lower()
    assert facts.startswith("depart\n2019-01-05 08:45:00+00:00\narrive\n2019-01-05 09:15:00+00:00\n")
    assert "asked for\n2019-01-05 08:00:00+00:00\nwaits\n45 min before it departs" in facts
    toured = show(1, 1, via=[4], **STORM, wait=True).text("facts").lower()
    assert toured.startswith("depart\n2019-01-05 08:45:00+00:00")


def test_a_wait_for_a_deadline_is_not_put_down_to_obstacles(valley, show):
    page = show(1, 4, **STORM, wait=True, arrive_by=at(3))
    assert page.text("facts").lower().startswith("depart\n2019-01-05 10:30:00+00:00")
    assert ("less)" in page.text("facts"), page.text("obstacles")) == (False, "")


def test_a_road_with_no_forecast_is_not_listed_as_safe(valley, sql, show):
    sql("DELETE FROM prao.forecast WHERE vertex = 1")
    unknown, known, *_ = show(1, 4, **STORM | {"depart_at": at(1)}, avoid=["tunnel"]).rows()
    assert (unknown[1].endswith("forecast missing"), known[1].endswith("forecast missing")) == (True, False)
    sql("DELETE FROM prao.forecast WHERE vertex = 2")
    unknown, _ = show(1, 2, **STORM | {"depart_at": at(1)}).rows()
    assert (unknown[4], unknown[1].endswith("forecast missing")) == ("unknown", True)


def test_the_itinerary_follows_a_change_of_the_clocks(valley, show):
    page = show(1, 5, depart_at=datetime(2027, 3, 28, 1, 50, tzinfo=ZoneInfo("Europe/Vaduz")))
    assert [row[0] for row in page.rows()] == ["01:50:00", "03:00:00", "03:15:00"]
    assert "2027-03-28 UTC+02:00" in page.text("rows")


def test_the_switch_changes_every_length_and_the_scale(valley, show):
    page = show((9.002, 47.001), 4, units="mi")
    page.run("drawMap()")
    assert (page.text("headline"), page.rows()[0][3]) == ("28 min · 1.3 mi", "1.3 mi")
    assert "the start by 365 ft" in page.text("facts")
    bar_m = page.run("return parseFloat(byId('scale').style.width) / view.scale * scene.metresPerUnit")
    assert bar_m == pytest.approx(0.3048 * int(page.text("scale").removesuffix(" ft")), rel=1e-3)
    page.browser.find_element("css selector", "#units [value=km]").click()
    page.run("drawMap()")
    assert (page.text("headline"), page.rows()[0][3]) == ("28 min · 2.1 km", "2.1 km")
    assert page.text("scale").endswith(" m")


def test_a_phone_keeps_names_apart_and_the_credit_in_sight(db, sql, show):
    grid(10).load(db, sql, leaf_size=64)
    sql(
        "UPDATE prao.edge SET name = 'Long Lane ' || id, keywords = '{residential}'; DELETE FROM prao.edge WHERE id = 0"
    )
    page = show(0, 99, width=360)
    labels = page.run("drawMap(); return placed.labels")
    assert 4 <= len(labels) < len(page.trip.edges)
    assert {label["text"] for label in labels} <= {step.name for step in page.trip.steps}
    for one, other in combinations((label["box"] for label in labels), 2):
        wide = min(one["right"], other["right"]) - max(one["left"], other["left"])
        assert wide <= 0 or min(one["bottom"], other["bottom"]) <= max(one["top"], other["top"])
    assert page.text("credit") == "© OpenStreetMap contributors"
    assert page.run("return byId('credit').href") == "https://www.openstreetmap.org/copyright"
    page.choose(-1)
    assert page.run("return scrollY") > page.run("return document.querySelector('header').offsetHeight")
    assert page.run(IN_SIGHT, "credit") == "credit"
    assert page.run("return document.documentElement.scrollWidth") <= 360


def test_the_credit_goes_to_roads_with_its_classes_or_with_bends(valley, sql, scene):
    assert not scene(1, 4)["fromOsm"]
    sql("UPDATE prao.edge SET keywords = '{clazz_41}' WHERE id = 89")
    assert scene(1, 2)["fromOsm"]
    sql("UPDATE prao.edge SET keywords = '{}'")
    sql("UPDATE prao.edge SET geom = 'LINESTRING(9 47, 9.005 47.001, 9.01 47)' WHERE id = 12")
    assert scene(1, 4)["fromOsm"]


def test_a_generated_network_has_motorways_and_no_credit(db, scene):
    db.generate_network("roads", 100, replace=True)
    drawn = scene(0, 99)
    assert (drawn["fromOsm"], "2" in drawn["roads"]["ranks"]) == (False, True)


def test_main_roads_are_told_by_class_or_else_by_speed(valley, sql, scene):
    def main_roads():
        roads = scene(1, 4)["roads"]
        return {int(edge): rank for edge, rank in zip(roads["ids"].split(), roads["ranks"], strict=True) if rank != "0"}

    sql("UPDATE prao.edge SET (cost, reverse_cost) = (CASE id WHEN 12 THEN 25 WHEN 23 THEN 45 ELSE 900 END, -1)")
    sql("UPDATE prao.edge SET cost = 890 WHERE id IN (25, 53); UPDATE prao.edge SET cost = 600 WHERE id IN (34, 89)")
    assert main_roads() == {12: "2", 23: "1"}
    sql("UPDATE prao.edge SET keywords = '{primary}' WHERE id = 34")
    assert main_roads() == {34: "1"}


@pytest.mark.parametrize("depart_at", [at(0), at(1)], ids=["no route", "route"])
def test_a_point_is_joined_to_its_road(valley, scene, depart_at):
    drawn = scene((9.004, 47.001), (9.027, 46.998), **STORM | {"depart_at": depart_at})
    (leg,) = drawn["legs"]
    assert leg["found"] == (depart_at == at(1))
    for (x, y), (join_x, join_y), south_m in zip(drawn["ends"], leg["joins"], (111, -222), strict=True):
        assert join_x == pytest.approx(x, abs=3)
        assert (join_y - y) * drawn["metresPerUnit"] == pytest.approx(south_m, abs=1)


def test_a_tour_is_on_one_timeline_with_its_service_times(valley, show):
    page = show(1, 3, via=[(9.015, 47), 4], service=["10 min", "20 min", "5 min"], **STORM | {"depart_at": at(1)})
    assert (len(page.trip), page.text("headline")) == (3, "1 h 10 min · 3.0 km")
    assert [row[:3] for row in page.rows() if " at stop " in row[1]] == [
        ["09:00:00", "Start at stop 1", ""],
        ["09:15:00", "Arrive at stop 2", "10 min"],
        ["09:40:00", "Arrive at stop 3", "20 min"],
        ["10:10:00", "Arrive at stop 4", "5 min"],
    ]
    assert page.run("return [scene.spanS, endMarkers().map(({ text }) => text)]") == [4500, ["1", "2", "3", "4"]]
    page.slide_to(1400)
    assert (page.text("doing"), page.vehicle()) == ("At stop 2 until 09:25:00", pytest.approx(1, abs=1e-3))
    assert "10 mph at the vehicle" in page.text("charts")
    page.slide_to(2100)
    assert (page.text("doing"), page.vehicle()) == ("Driving", pytest.approx(2.5 / 1.5, abs=1e-3))


def test_a_tour_that_is_cut_short_shows_its_legs_so_far_and_what_is_in_the_way(valley, show):
    page = show(1, 1, via=[(9.012, 47), 4], service="10 min", **STORM)
    assert (page.trip.status, page.text("headline")) == ("no_route", "No route from stop 2 to stop 3")
    assert "wind > 40 mph" in page.text("remarks")
    assert [row[1] for row in page.rows()[1:]] == [
        "Head east on Main Street",
        "Arrive at stop 2",
        "No route to stop 3",
        "Stop 4 is not reached",
    ]
    assert page.run("return endMarkers().map(({ text, reached }) => [text, reached])") == [
        ["1, 4", True],
        ["2", True],
        ["3", False],
    ]
    page.choose(2)
    assert "22 mph at the vehicle" in page.text("charts")
    page.choose(3)
    assert (page.text("doing"), "70 mph at worst" in page.text("charts")) == ("The tour ends at stop 2", True)


def test_a_gale_during_a_service_time_is_told_at_that_stop(valley, sql, show):
    sql("UPDATE prao.forecast SET value = 70 WHERE vertex = 2 AND valid_at = %s", [at(1)])
    page = show(1, 1, via=[2], service="2 h", **STORM)
    assert "stands at stop 2 in wind > 40 mph from 2019-01-05 09:00Z" in page.text("rows")
    page.slide_to(3700)
    assert "70 mph at the vehicle" in page.text("charts")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"units": "miles"}, "units is 'miles'"), ({"via": 2}, "via is 2"), ({"service": "5 min"}, "without via")],
)
def test_bad_arguments_are_named(db, tmp_path, arguments, cause):
    with pytest.raises(InputError, match=cause):
        db.write_map(tmp_path / "trip.html", 1, 4, **arguments)
