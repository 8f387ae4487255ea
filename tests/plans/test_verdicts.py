"""What a check makes of a stored plan, as planned and from a position."""

from datetime import UTC, datetime, timedelta

import pytest

from prao_db import InputError
from tests.support.dispatch import PLACES, WINDY, along, blow, close, soon

HALF_HOUR = timedelta(minutes=30)


def test_a_new_gale_breaks_a_plan_and_the_check_says_where_and_when(any_desk, sql):
    any_desk.save("haul", 1, 7, **WINDY)
    assert (any_desk.verdict().verdict, any_desk.verdict().arrive_at) == ("allowed", soon(6))
    blow(sql, [2, 3], [4])
    found = any_desk.verdict()
    assert (found.name, found.verdict, found.trouble_at, found.revision) == ("haul", "broken", soon(2), 1)
    assert found.reason.startswith("wind > 40 mph closes A1, edge 34 at (9.5000, 47.0000) until ")
    assert found.reason.endswith(f"due there at {soon(2):%Y-%m-%d %H:%M}Z")


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ("DELETE FROM prao.edge WHERE id = 45", "edge 45: no longer in prao.edge"),
        ("UPDATE prao.edge SET cost = -1 WHERE id = 45", "closed in this direction"),
        ("UPDATE prao.edge SET source = 8, geom = NULL WHERE id = 45", "does not join"),
        ("UPDATE prao.edge SET keywords = '{tunnel}' WHERE id = 45", "the avoided keyword 'tunnel'"),
        ("UPDATE prao.edge SET keywords = '{destination}' WHERE id = 45", "now for local access only"),
        ("INSERT INTO prao.edge_limit VALUES (45, 'height', 3)", "closed to the vehicle: height"),
        ("INSERT INTO prao.turn_restriction (path) VALUES ('{34, 45}')", "no turn from edge 34"),
        ("INSERT INTO prao.closure (edge, reason) VALUES (45, 'slip')", "slip closes A1, edge 45"),
    ],
)
def test_only_what_is_left_is_tested(any_desk, sql, edit, words):
    any_desk.save("haul", 1, 7, avoid=["tunnel"], options={"vehicle": {"height": 4}})
    assert any_desk.verdict().verdict == "allowed"
    sql(edit)
    assert (any_desk.verdict().verdict, any_desk.verdict().trouble_at) == ("broken", soon(3))
    assert words in any_desk.verdict().reason
    any_desk.position("haul", along(5.5), soon(4, 30))
    assert any_desk.verdict().verdict == "allowed"


def test_a_late_truck_meets_weather_that_the_plan_missed(any_desk, sql):
    blow(sql, [5], [4])
    any_desk.save("haul", along(1.25), along(6.5), **WINDY)
    seen = any_desk.position("haul", along(2.5), soon(1, 15))
    assert (seen.late_s, round(seen.off_m), any_desk.verdict().verdict) == (0, 0, "allowed")
    assert any_desk.position("haul", along(2.75), soon(3, 30)).late_s == 7200
    found = any_desk.verdict()
    assert (found.verdict, found.position_at) == ("broken", soon(3, 30))
    assert abs(found.arrive_at - soon(7, 15)) < timedelta(seconds=1)


def test_a_wait_for_the_weather_takes_up_a_delay_and_holds_back_one_who_is_early(any_desk, sql):
    close(sql, 34, None, soon(4))
    close(sql, 38)
    assert any_desk.save("haul", 1, 7, wait=True).arrive_at == soon(8)
    for minutes, arrival in ((-30, soon(8)), (60, soon(8)), (150, soon(8, 30))):
        any_desk.position("haul", 1, soon(0, minutes))
        assert (any_desk.verdict().verdict, any_desk.verdict().arrive_at) == ("allowed", arrival)


def test_a_truck_that_is_late_for_its_deadline(desk):
    desk.save("haul", 1, 4, wait=True, options={"arrive_by": soon(5).isoformat()})
    desk.position("haul", 1, soon(1))
    assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(5))
    desk.position("haul", 2, soon(3, 20))
    assert (desk.verdict().verdict, desk.verdict().trouble_at) == ("late", soon(5, 20))
    assert "it arrives 20 min late" in desk.verdict().reason


def test_what_is_not_known_is_doubtful(any_desk, sql):
    any_desk.save("haul", 1, 7, depart_at=soon(40), **WINDY)
    blow(sql, [42, 43], [4], confidence=0.1)
    assert any_desk.verdict().verdict == "doubtful"
    assert "only because the confidence is low" in any_desk.verdict().reason
    any_desk.position("haul", 5, soon(47))
    assert (any_desk.verdict().verdict, any_desk.verdict().trouble_at) == ("doubtful", soon(48))
    assert "no forecast" in any_desk.verdict().reason
    any_desk.position("haul", 6, soon(49))
    assert any_desk.verdict().verdict == "unchecked"
    assert "outside the wind forecast" in any_desk.verdict().reason


def test_a_stale_forecast_or_feed_is_doubtful_and_a_warning_that_it_was_made_with_is_not(any_desk, sql):
    any_desk.save("haul", 1, 7, avoid=["ferry"], **WINDY)
    assert (any_desk.verdict().verdict, len(any_desk.verdict().warnings)) == ("allowed", 1)
    sql("INSERT INTO prao_internal.feed VALUES ('nws', true, now() - interval '2 days')")
    assert (any_desk.verdict().verdict, "the feed 'nws' is stale" in any_desk.verdict().reason) == ("doubtful", True)
    sql(
        "DELETE FROM prao_internal.feed; UPDATE prao_internal.weather_window SET written_at = now() - interval '2 days'"
    )
    assert (any_desk.verdict().verdict, "wind forecast" in any_desk.verdict().reason) == ("doubtful", True)


def test_a_plan_is_overdue_until_it_arrives_or_is_ended(any_desk):
    left = datetime.now(UTC) - timedelta(hours=5)
    for name in ("one", "two"):
        any_desk.save(name, 1, 3, depart_at=left)
    assert [(found.verdict, found.reason[:13]) for found in any_desk.check()] == [("doubtful", "it is overdue")] * 2
    assert any_desk.position("one", 3, left + timedelta(hours=2)).arrived
    assert any_desk.position("one", 6).arrived
    any_desk.end("two")
    assert any_desk.check() == []
    any_desk.save("two", 1, 3)
    assert (any_desk.verdict().name, any_desk.verdict().revision) == ("two", 2)


def test_a_position_far_from_the_plan_is_said_to_be(any_desk, db, sql):
    any_desk.save("haul", 1, 7)
    with pytest.warns(Warning, match=r"\(9.7500, 47.2000\), is 22.2 km from the plan"):
        db.plans.report_position("haul", 8, soon(2, 45))
    assert (any_desk.verdict().verdict, "22.2 km from the plan" in any_desk.verdict().reason) == ("unchecked", True)
    any_desk.position("haul", along(4.5), soon(4))
    assert (any_desk.verdict().verdict, any_desk.verdict().arrive_at) == ("allowed", soon(6, 30))


def test_the_latest_position_counts_and_a_real_one_takes_back_a_rehearsal(any_desk):
    left = datetime.now(UTC).replace(microsecond=0) - timedelta(hours=2)
    any_desk.save("haul", 1, 7, depart_at=left)
    any_desk.position("haul", along(2.5), left + 3 * HALF_HOUR)
    any_desk.position("haul", along(1.5), left + HALF_HOUR)
    assert any_desk.verdict().position_at == left + 3 * HALF_HOUR
    any_desk.position("haul", 7, left + 12 * HALF_HOUR)
    assert any_desk.check() == []
    any_desk.position("haul", along(2.75), left + 4 * HALF_HOUR)
    assert any_desk.verdict().position_at == left + 4 * HALF_HOUR


def test_an_arrival_that_comes_too_soon_is_taken_back_by_the_next_position(db, highway):
    left = datetime.now(UTC) - timedelta(hours=2)
    db.plans.save("haul", 1, 7, depart_at=left, wait=True, driver="eu")
    with pytest.warns(Warning, match="5 h 45 sooner than it could be"):
        assert db.plans.report_position("haul", 7, left + 2 * HALF_HOUR).arrived
    assert not db.plans.report_position("haul", along(2.5), left + 3 * HALF_HOUR).arrived
    assert [found.verdict for found in db.plans.check()] == ["allowed"]


def test_an_old_position_is_said_to_be(any_desk):
    left = datetime.now(UTC) - timedelta(hours=4)
    any_desk.save("haul", 1, 7, depart_at=left)
    any_desk.position("haul", 2, left + 2 * HALF_HOUR)
    assert "kept to the plan since its last position" in any_desk.verdict().warnings[-1]
    any_desk.position("haul", 4, left + 6 * HALF_HOUR)
    assert any_desk.verdict().warnings == []


def test_a_plan_whose_roads_are_lost_is_unchecked(any_desk, db, sql):
    any_desk.save("haul", 1, 7)
    sql("DELETE FROM prao_internal.plan_leg")
    assert any_desk.verdict().verdict == "unchecked"
    assert sql("SELECT part, detail FROM prao_verify_index()") == [("plan", "revision 1 of 'haul' lacks a leg")]
    db.plans.end("haul")
    db.plans.clear(timedelta())


def test_a_plan_with_no_route_or_no_forecast_is_unchecked_and_the_others_go_on(any_desk, sql):
    any_desk.save("a", 1, 7, **WINDY)
    any_desk.save("b", 1, 7, avoid_area="POLYGON((10.2 46, 10.3 46, 10.3 48, 10.2 48, 10.2 46))")
    any_desk.save("c", 1, 7)
    sql("DELETE FROM prao.variable")
    assert [found.verdict for found in any_desk.check()] == ["unchecked", "unchecked", "allowed"]
    assert "cut off by the avoided area" in any_desk.check(["b"])[0].reason
    with pytest.raises(InputError, match="there is no plan 'd'"):
        any_desk.check(["a", "d"])


def test_the_frozen_engine_says_which_plans_it_cannot_check(db, sql, highway):
    db.plans.save("haul", 1, 7, depart_at=soon(), wait=True, driver="eu")
    sql("SET prao.engine = plpgsql")
    ((verdict, reason),) = sql("SELECT verdict, reason FROM prao_check_plans()")
    assert (verdict, reason.startswith("the plpgsql engine does not have driver")) == ("unchecked", True)


class TestHours:
    """The plan takes its break at vertex 5 or in the lorry park there, after four hours."""

    @pytest.fixture(autouse=True)
    def planned(self, desk):
        assert desk.save("haul", 1, 7, wait=True, options={"driver": "eu"}).arrive_at == soon(6, 45)

    def test_time_lost_counts_as_driving(self, desk):
        desk.position("haul", 3, soon(2, 25))
        assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(7, 10))
        desk.position("haul", along(3.5), soon(3, 10))
        found = desk.verdict()
        assert (found.verdict, found.trouble_at) == ("broken", soon(3, 40))
        assert "past the driver's 4 h 30 of driving before a break on A1, edge 45" in found.reason
        assert "The 40 min that it has lost count as driving" in found.reason

    def test_the_drivers_own_figures_take_their_place(self, desk):
        desk.position("haul", along(3.5), soon(3, 10), {"since_break": "2 h 30", "since_rest": "2 h 30"})
        assert desk.verdict().verdict == "allowed"
        desk.position("haul", 4, soon(3, 40), {"since_rest": "7 h"})
        assert "9 h of driving before a daily rest" in desk.verdict().reason
        with pytest.raises(InputError, match="which is more than since_rest"):
            desk.position("haul", 4, soon(3, 41), {"since_break": "3 h", "since_rest": "2 h"})

    def test_driving_since_the_break_counts_towards_the_day_too(self, desk):
        rules = [{"driving": "8 h", "rest": "45 min"}, {"driving": "7 h", "rest": "11 h"}]
        desk.save("haul", 1, 7, wait=True, options={"driver": {"rules": rules}})
        desk.position("haul", 1, soon(), {"since_break": "1 h 30"})
        assert "7 h of driving before a daily rest" in desk.verdict().reason

    def test_figures_at_a_planned_break_say_how_much_of_it_was_driving(self, desk, db):
        desk.position("haul", 5, soon(4, 20), {"since_break": "4 h 20"})
        assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(7, 5))
        desk.position("haul", 5, soon(4, 40), {"since_break": "4 h 20"})
        assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(7, 5))
        with pytest.warns(Warning, match="the driver is past the 4 h 30 of driving before a break"):
            db.plans.report_position("haul", 5, soon(5, 10), {"since_break": "5 h"})
        assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(7, 55))

    def test_a_crawl_is_driving_however_often_it_is_reported(self, desk):
        for minute in range(40):
            desk.position("haul", along(3.5 + minute * 30 / 38_000), soon(2, 30 + minute))
        assert "4 h 30 of driving before a break" in desk.verdict().reason

    def test_one_stray_position_costs_the_driver_nothing(self, desk):
        desk.position("haul", 3, soon(2))
        desk.position("haul", along(6.5), soon(2, 1))
        desk.position("haul", along(5.5), soon(5, 15))
        assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(6, 45))

    def test_a_fresh_driver_who_leaves_late_is_still_fresh(self, desk):
        desk.position("haul", 1, soon(2))
        desk.position("haul", 3, soon(4))
        assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(8, 45))

    def test_a_break_goes_on_from_where_it_has_got_to(self, desk):
        desk.position("haul", along(4.5), soon(3, 40))
        for minutes in (20, 40, 55):
            desk.position("haul", 5, soon(4, minutes))
            assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(6, 55))
        desk.position("haul", 5, soon(5, 15))
        assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(7, 15))

    def test_a_break_that_there_was_no_time_for_has_not_been_had(self, desk):
        desk.position("haul", along(5.25), soon(5))
        assert desk.verdict().verdict == "allowed"
        desk.position("haul", along(5.25), soon(4, 15))
        assert (desk.verdict().verdict, desk.verdict().trouble_at) == ("broken", soon(4, 15))

    def test_a_rest_of_unknown_length_is_doubtful(self, desk):
        desk.position("haul", 5, soon(5, 30))
        assert (desk.verdict().verdict, "how long the driver has rested" in desk.verdict().reason) == ("doubtful", True)

    def test_standing_in_a_lorry_park_is_a_break_and_in_a_queue_is_not(self, desk):
        for minutes in (0, 50):
            desk.position("haul", 2, soon(1, minutes))
        desk.position("haul", 4, soon(4, 50))
        assert desk.verdict().verdict == "allowed"
        desk.save("haul", 1, 7, wait=True, options={"driver": "eu"})
        for minutes in (0, 50):
            desk.position("haul", 3, soon(2, minutes))
        assert desk.verdict().verdict == "allowed"
        desk.position("haul", 4, soon(4, 50))
        assert desk.verdict().verdict == "broken"

    def test_a_gale_at_the_lorry_park_breaks_the_rest_of_the_break(self, desk, sql):
        desk.save("haul", 1, 7, wait=True, options={"driver": "eu"}, **WINDY)
        desk.position("haul", 5, soon(4, 10))
        blow(sql, [4], [5])
        assert (desk.verdict().trouble_at, desk.verdict().reason[:16]) == (soon(4, 10), "the stop before ")


class TestTours:
    """Out to 3 and 5, with half an hour at each, and back to 1."""

    @pytest.fixture(autouse=True)
    def planned(self, desk):
        windows = [None, [soon(5).isoformat(), soon(5, 30).isoformat()]]
        options = {"windows": windows, "stop_names": ["Depot", "Mill", "Shop", "Depot"]}
        assert desk.save("round", [1, 3, 5, 1], [HALF_HOUR] * 2, options=options, **WINDY).arrive_at == soon(9, 30)

    def test_a_delay_misses_a_later_window(self, desk):
        desk.position("round", 2, soon(2))
        assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(10))
        desk.position("round", along(2.5), soon(2, 50))
        assert (desk.verdict().verdict, desk.verdict().trouble_at) == ("late", soon(5, 50))
        assert desk.verdict().reason.startswith("stop 3 (Shop) is reached 20 min late")

    def test_the_time_tells_the_way_out_from_the_way_back(self, desk, sql):
        close(sql, 45)
        assert desk.position("round", along(2.5), soon(1, 30)).leg == 1
        assert desk.verdict().reason.startswith("leg 2: works closes")
        assert desk.position("round", along(2.5), soon(8)).leg == 3
        assert desk.verdict().verdict == "allowed"
        assert desk.position("round", 1, soon(9, 30)).arrived

    def test_a_time_that_fits_neither_is_doubtful(self, desk):
        desk.position("round", along(2.5), soon(7, 15))
        assert (desk.verdict().verdict, "more than once" in desk.verdict().reason) == ("doubtful", True)

    def test_service_goes_on_from_where_it_has_got_to(self, desk):
        desk.position("round", along(4.5), soon(4, 50))
        for minutes in (20, 35, 45):
            desk.position("round", PLACES[5], soon(5, minutes))
            assert (desk.verdict().verdict, desk.verdict().arrive_at) == ("allowed", soon(9, 50))

    def test_a_truck_first_seen_at_a_stop_after_it_should_have_left_has_just_come(self, desk):
        desk.position("round", 3, soon(3, 15))
        assert (desk.verdict().verdict, desk.verdict().trouble_at) == ("late", soon(5, 45))

    def test_a_stop_that_there_was_no_time_for_is_named(self, desk, db):
        desk.position("round", along(2.5), soon(1, 30))
        with pytest.warns(Warning, match="stop 2 is taken as served, though there was too little time"):
            db.plans.report_position("round", along(3.5), soon(2, 30))

    def test_a_new_gale_during_service_is_doubtful(self, desk, sql):
        desk.save("round", [1, 3, 5], [timedelta(hours=3)], **WINDY)
        blow(sql, [3], [3])
        assert (desk.verdict().verdict, "stands at stop 2 in wind" in desk.verdict().reason) == ("doubtful", True)
        assert (desk.replan("round").revision, desk.verdict().verdict) == (3, "doubtful")
        desk.save("round", [1, 3, 5], [timedelta(hours=3)], depart_at=soon(10), cautious=True, **WINDY)
        blow(sql, [13], [3])
        assert (desk.verdict().verdict, desk.verdict().trouble_at) == ("broken", soon(12))
