import re

import pytest

from prao_db import InputError
from prao_db.output.map import roads
from tests.support.worlds import World, at, grid, wind

STORM = {"avoid_weather": ["wind > 40 mph"], "depart_at": "2019-01-05T09:00+01:00"}


def test_the_slider_moves_the_weather_and_the_vehicle(valley, show):
    page = show(1, 4, **STORM, wait=True)
    assert page.text("headline") == "1 h 15 min · 2.3 km"
    assert page.text("clock") == "2019-01-05 09:00:00 UTC+01:00"
    assert page.text("doing") == "Stopped until 09:45:00"
    assert "Closed by weather\n3 roads" in page.text("legend")
    assert page.colour_on(53, 0.5) == pytest.approx([217, 43, 28], abs=30)
    page.slide_to(3450)
    assert page.vehicle() == pytest.approx(1.25 / 3, abs=1e-3)
    assert "25 mph at the vehicle" in page.text("charts")
    page.slide_to(3900)
    assert page.vehicle() == pytest.approx(2 / 3, abs=1e-3)
    assert "Closed by weather\n0 roads" in page.text("legend")
    assert page.colour_on(53, 0.5)[1] > 150


def test_the_buttons_zoom_and_play(valley, show):
    page = show(1, 4)
    fitted = page.run("return view.scale")
    page.browser.find_element("id", "zoom-in").click()
    assert page.run("return view.scale") > fitted
    page.browser.find_element("id", "zoom-fit").click()
    assert page.run("return view.scale") == fitted
    page.browser.find_element("id", "play").click()
    page.browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    assert page.vehicle() > 0


def test_the_chart_is_in_the_unit_of_its_limit(valley, show):
    page = show(1, 4, avoid_weather=["wind > 64 km/h", "wind < 1 kn"], depart_at=at(1))
    assert "wind > 64 km/h · 16.1 km/h at the vehicle" in page.text("charts")
    assert "wind < 1 kn · 8.69 kn at the vehicle" in page.text("charts")


def test_the_chart_of_a_limit_on_some_roads_marks_each_of_them(valley, sql, show):
    sql("UPDATE prao.edge SET (keywords, cost) = ('{bridge}', 1) WHERE id = 23")
    sql("UPDATE prao.forecast SET value = 35 WHERE vertex = 3")
    on_bridges = {"avoid_weather": ["wind > 40 mph on bridge"], "depart_at": at(1)}
    page = show(1, 4, **on_bridges)
    assert "next bridge at 09:10: 35 mph" in page.text("charts")
    (dot,) = page.browser.find_elements("css selector", "#charts circle.route")
    assert dot.size["width"] >= 6
    page.slide_to(700)
    assert "no further bridge on the route" in page.text("charts")
    assert show(1, 2, **on_bridges).text("charts") == "wind > 40 mph on bridge · no bridge on the route"


def test_with_no_route_a_limit_on_bridges_is_charted_only_on_bridges(valley, sql, show):
    sql("UPDATE prao.edge SET keywords = '{bridge}' WHERE id = 12")
    charts = show(1, 4, avoid_weather=["wind > 40 mph", "wind > 30 mph on bridge"], depart_at=at(0)).text("charts")
    assert ("wind > 40 mph · 70 mph at worst" in charts, "on bridge · 10 mph at worst" in charts) == (True, True)


def test_a_trace_of_weather_reads_plainly(valley, sql, show):
    sql("UPDATE prao.forecast SET value = 3e-9")
    page = show(1, 4, avoid_weather=["wind > 0.0001 mph"], depart_at=at(1))
    assert "wind > 0.0001 mph · 0 mph at the vehicle" in page.text("charts")
    assert "wind reaches 0 mph" in page.text("facts")
    assert not re.search(r"\de-\d", page.run("return document.body.innerText"))
    assert "just over 0 mph at worst" in show(1, 4, avoid_weather=["wind > 0 mph"], depart_at=at(1)).text("charts")


def test_a_road_s_name_stays_text(valley, show):
    page = show(1, 4, avoid=["tunnel"], avoid_area="POLYGON((9.029 46.9,9.04 46.9,9.04 47.1,9.029 47.1,9.029 46.9))")
    page.run("nameRoadAt(...onScreen(scene.ends[1]))")
    assert "</script><img src=x" in page.text("tip")
    assert page.text("tip").endswith("Straße · edge 34\nClosed by the area")
    assert (page.run("return document.images.length"), page.browser.title) == (0, "No route")
    assert "Closed by keyword\n1 road" in page.text("legend")


def test_with_no_route_a_phone_shows_when_the_weather_clears(valley, show):
    page = show(1, 4, width=360, **STORM)
    assert "until 2019-01-05" in page.text("remarks")
    assert "70 mph at worst" in page.text("charts")
    page.slide_to(3600)
    assert "10 mph at worst" in page.text("charts")
    assert page.run("return document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize(
    ("source", "target", "headline"),
    [(1, 1, "0 s · 0 m"), (1, 9, "No route"), ((9.002, 47), (9.007, 47), "5 min · 380 m")],
)
def test_the_smallest_trips_are_drawn(valley, show, source, target, headline):
    page = show(source, target, **STORM)
    page.slide_to(1)
    assert page.text("headline") == headline


def test_a_long_route_across_the_antimeridian_outlasts_its_forecast(db, sql, show):
    positions = {v: ((179 + v / 1500 + 180) % 360 - 180, v % 2 / 2000) for v in range(3001)}
    edges = [(v, v, v + 1, 4) for v in range(3000)]
    World(edges, wind(positions, 1, {}), positions, "mph").load(db, sql, leaf_size=64, fanout=16)
    page = show(0, 3000, **STORM)
    page.slide_to(9000)
    assert page.vehicle() == pytest.approx(0.75, abs=1e-3)
    assert page.run("return [roads.length, scene.size[0] * scene.metresPerUnit < 400000]") == [3000, True]
    assert "No forecast" in page.text("doing")
    assert page.path.stat().st_size < 600_000


def test_a_crowded_map_keeps_the_route_s_roads_and_says_what_it_left_out(db, sql, show, monkeypatch):
    monkeypatch.setattr(roads, "_MOST_ROADS", 40)
    grid(10).load(db, sql, leaf_size=64)
    page = show(0, 99)
    assert "only 40 of 180 roads" in page.text("legend")
    assert set(map(int, page.run("return roadIds"))) > set(db.route(0, 99).edges)


def test_a_failed_map_leaves_the_earlier_file(db, cli, valley, tmp_path):
    path = tmp_path / "trip.html"
    assert cli("route", 1, 4, "--map", path).status == 0
    earlier = path.read_text()
    assert cli("route", 1, 404, "--map", path).status == 1
    assert (path.read_text(), list(tmp_path.iterdir())) == (earlier, [path])
    with pytest.raises(InputError, match="cannot write the map"):
        db.write_map(tmp_path / "missing" / "trip.html", 1, 4)


def test_the_rules_of_the_road_are_drawn_and_named(valley, sql, show):
    sql("INSERT INTO prao.edge_limit VALUES (23, 'height', 3.8); INSERT INTO prao.turn_restriction VALUES ('{12,12}')")
    sql("UPDATE prao.edge SET keywords = '{destination}' WHERE id = 34")
    page = show(1, 4, vehicle={"height": "4.2 m"})
    legend = page.text("legend")
    assert all(words in legend for words in ("vehicle\n1 road", "Local access only\n1 road", "way\n1 junction"))
    assert ("height 4.2 m" in page.text("facts"), "(20 min less)" in page.text("facts")) == (True, True)
    assert page.point_at(23).endswith("Closed by height: 4.2 m is over the 3.8 m limit")


def test_closures_follow_the_slider_and_times_are_in_the_zone_of_the_departure(valley, sql, show, hostile_name):
    sql("INSERT INTO prao.closure (edge, during, reason) VALUES (34, tstzrange(NULL, %s), %s)", [at(2), hostile_name])
    page = show(1, 4, **STORM)
    assert "eave at 2019-01-05 10:40+01:00 and arrive at 2019-01-05 11:10+01:00" in page.text("remarks")
    assert ("Closed at this time\n1 road" in page.text("legend"), page.browser.title) == (True, "No route")
    page.slide_to(7200)
    assert "Closed at this time\n0 roads" in page.text("legend")
    page = show(1, 4, **STORM, wait=True, margin="5 min", stop_at=["tunnel"])
    assert "safe from 5 min early" in page.text("facts")
    assert "Place to stop" in page.text("legend")


def test_alternatives_and_lost_time_are_drawn_and_described(valley, sql, show):
    sql("UPDATE prao.edge SET cost = 400 WHERE id IN (25, 53)")
    sql("INSERT INTO prao.traffic VALUES ('rush', 'UTC', array_fill(0.5, '{24}'))")
    sql("INSERT INTO prao.edge_traffic VALUES (12, 'rush')")
    page = show(1, 3, alternatives=3)
    assert [route.travel_s for route in page.trip] == [1800, 2000]
    assert "route 2\nby Main Street · 33 min 20 s (+3 min 20 s)" in page.text("facts")
    assert "loses\n10 min to traffic" in page.text("facts")
    assert page.rows()[0][1] == "Head east on Main Streetloses 10 min to traffic"
    assert {"Alternative route", "Slowed by traffic or weather"} <= set(page.text("legend").splitlines())
    assert page.colour_on(53, 0.5) == pytest.approx([74, 103, 133], abs=30)
