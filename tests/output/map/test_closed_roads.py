"""What the map draws as closed, why the vehicle may pass, and why the trip goes round."""

import pytest
from pytest import approx

from tests.support.worlds import at

STORM = {"avoid_weather": ["wind > 40 mph"], "depart_at": at(0)}
WEATHER, CLOSURE, LIMIT = (approx(rgb, abs=45) for rgb in ([217, 43, 28], [194, 24, 122], [168, 90, 0]))
ROUTE_AHEAD = approx([98, 160, 245], abs=10)


@pytest.fixture
def close(sql):
    def close(edge, starts=None, ends=None, forward=None, reason="works"):
        row = [edge, starts, ends, forward, reason]
        sql("INSERT INTO prao.closure (edge, during, forward, reason) VALUES (%s, tstzrange(%s, %s), %s, %s)", row)

    return close


@pytest.mark.parametrize(("ends", "calm", "stormy"), [([2, 3], 0.4, 0.6), ([3, 2], 0.6, 0.4)])
def test_only_the_stormy_end_of_the_route_s_road_is_drawn_closed(valley, sql, show, ends, calm, stormy):
    sql("UPDATE prao.edge SET (source, target, geom) = (%s, %s, NULL) WHERE id = 23", ends)
    page = show(1, 4, **STORM, wait=True)
    page.slide_to(3400)
    assert (page.colour_on(23, calm), page.colour_on(23, stormy)) == (ROUTE_AHEAD, WEATHER)
    assert page.text("passing").startswith("Only part of this road is closed, by wind > 40 mph")
    assert page.point_at(23).endswith("Closed in part by wind > 40 mph in this hour")
    page.slide_to(3000)
    assert page.text("passing").endswith("ahead is closed now by wind > 40 mph. The vehicle is not there until 08:55.")
    page.slide_to(3601)
    assert (page.text("passing"), page.colour_on(23, stormy)) == ("", ROUTE_AHEAD)


def test_a_calm_end_that_is_too_unsure_to_count_is_drawn_closed_too(valley, sql, show):
    sql("UPDATE prao.forecast SET confidence = 0.2 WHERE vertex = 2; DELETE FROM prao.edge WHERE id = 25")
    page = show(1, 4, **STORM, wait=True)
    assert (page.trip.steps[1].enter_at, page.colour_on(23, 0.2)) == (at(1), WEATHER)


def test_driving_through_a_doubtful_gale_is_explained(valley, sql, show):
    sql("UPDATE prao.forecast SET confidence = 0.3 WHERE vertex = 3")
    page = show(1, 4, **STORM)
    page.slide_to(1190)
    assert page.text("passing") == "The forecast here is wind > 40 mph, but too unsure to close the road."


def test_standing_in_a_gale_is_said(valley, show):
    assert show(3, 4, **STORM, wait=True).text("passing").startswith("The vehicle stands in wind > 40 mph.")


def test_what_closes_the_other_direction_is_drawn_beside_the_road(valley, sql, close, show):
    close(23, forward=False)
    sql("INSERT INTO prao.edge_limit (edge, quantity, most, forward) VALUES (34, 'height', 3.8, false)")
    page = show(1, 4, depart_at=at(0), vehicle={"height": "4 m"})
    for edge, colour in ((23, CLOSURE), (34, LIMIT)):
        assert (page.colour_on(edge, 0.3), page.colour_on(edge, 0.3, south_px=-7)) == (ROUTE_AHEAD, colour)
    assert page.point_at(23).endswith("Closed westbound by works with no end")
    assert "works on Main Street, with no end. Only the other direction." in page.text("obstacles")
    page.slide_to(900)
    assert page.text("passing") == "Only the other direction is closed, by works."
    page.slide_to(1500)
    assert page.text("passing") == "Only the other direction is closed, by height: 4 m is over the 3.8 m limit."


def test_a_road_is_closed_when_every_way_that_it_can_be_driven_is(valley, sql, close, show):
    sql("UPDATE prao.edge SET reverse_cost = -1 WHERE id IN (12, 25)")
    for edge, forward, reason in ((12, False, "idle"), (25, True, "works"), (53, True, "works"), (53, False, "fair")):
        close(edge, forward=forward, reason=reason)
    page = show(1, 4, depart_at=at(0))
    assert "Closed at this time\n2 roads" in page.text("legend")
    assert (page.colour_on(25, 0.5), page.colour_on(53, 0.5)) == (CLOSURE, CLOSURE)


def test_the_route_does_not_hide_a_closed_road_beside_it(valley, sql, close, show):
    sql("INSERT INTO prao.edge (id, source, target, cost, reverse_cost, name) VALUES (99, 2, 3, 700, 700, 'Old Road')")
    close(99, at(-26), at(30, 30))
    page = show(1, 4, depart_at=at(0))
    assert (page.colour_on(99, 0.3), page.colour_on(99, 0.3, south_px=-3)) == (CLOSURE, ROUTE_AHEAD)
    assert "× works" in [label["text"] for label in page.run("return placed.labels")]  # noqa: RUF001
    assert "Old Road, from 2019-01-04 06:00 until 2019-01-06 14:30. Beside the route." in page.text("obstacles")


def test_a_weekly_ban_is_given_with_its_whole_spell_and_the_vehicle_may_park_in_it(valley, sql, show):
    sql(
        """INSERT INTO prao.closure (area, weekly, time_zone, reason) VALUES
           (ST_MakeEnvelope(8, 46, 9.005, 48, 4326), prao_weekly('{5}', '22:00', '09:30'), 'UTC', 'night ban')"""
    )
    page = show(1, 4, depart_at=at(0), wait=True)
    when = "from 2019-01-04 22:00 until 09:30, by a weekly schedule"
    assert f"night ban on Main Street, {when}. The route gets there at 09:30." in page.text("obstacles")
    assert page.text("passing") == "The vehicle is parked: night ban bans only driving."


def test_the_page_says_what_caused_a_detour_and_shows_it(valley, close, show, hostile_name):
    close(23, at(0, 5), at(2), reason=hostile_name)
    page = show(1, 4, depart_at=at(0), avoid=["tunnel"])
    heading, closure, keyword, *_ = page.text("obstacles").splitlines()
    assert (heading, keyword) == ("The obstacle-free route would meet", "tunnel (avoided) on Main Street at 08:10")
    assert ("</script><img src=x" in closure, closure.endswith(" on Main Street at 08:10, until 10:00")) == (True, True)
    page.browser.find_element("css selector", "#obstacles button").click()
    assert (page.text("clock"), page.run("return document.images.length")) == ("2019-01-05 08:10:00 UTC", 0)
    assert page.middle_of(23) == approx(page.run("return [view.width / 2, view.height / 2]"), abs=1)


def test_a_detour_after_a_wait_is_put_down_to_what_is_there_by_then(valley, close, show):
    close(12, None, at(2), reason="parade")
    close(23, at(1), None)
    lines = show(1, 4, depart_at=at(0), wait=True).text("obstacles").splitlines()
    assert lines[1:3] == ["parade on Main Street at 08:00, until 10:00", "works on Main Street at 10:10, with no end"]


def test_a_cause_that_is_met_twice_is_told_with_each_of_its_times(valley, close, show):
    close(12, None, at(1))
    close(34, None, at(3))
    lines = show(1, 4, depart_at=at(0)).text("obstacles").splitlines()
    assert [line.rpartition(" at ")[2] for line in lines[1:]] == ["08:00, until 09:00", "08:20, until 11:00"]


def test_a_trip_that_runs_into_another_day_gives_every_time_its_date(valley, close, show):
    close(12, None, at(20))
    page = show(1, 4, depart_at=at(0), wait=True)
    assert "at 2019-01-05 08:00, until 2019-01-06 04:00" in page.text("obstacles")
    assert "The route gets there at 2019-01-06 04:00" in page.text("obstacles")
    assert page.text("rows").startswith("2019-01-05 UTC\n08:00:00 Wait before leaving")


def test_a_tour_names_the_leg_of_each_obstacle_even_after_the_forecast_ends(valley, close, show):
    close(23, at(5), None)
    page = show(1, 1, via=[3], service="9 h", **STORM | {"depart_at": at(1)})
    assert page.text("obstacles").splitlines()[1] == "to stop 3: works on Main Street at 18:20, with no end"
