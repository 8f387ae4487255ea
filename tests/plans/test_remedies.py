"""Planning again from where the vehicle is."""

from datetime import timedelta, timezone

import pytest

from prao_db import InputError
from tests.support.dispatch import PLACES, WINDY, along, blow, close, soon

HALF_HOUR = timedelta(minutes=30)


def test_it_goes_round_from_the_position_and_says_what_that_costs(desk, db, sql):
    desk.save("haul", 1, 7)
    desk.position("haul", along(2.5), soon(1, 50))
    close(sql, 34)
    assert desk.replan("haul", False).revision is None
    assert desk.verdict().verdict == "broken"
    found = desk.replan("haul")
    assert (found.revision, found.remedy, found.arrive_at, found.cost_s) == (2, "go round by Bypass", soon(6, 50), 1800)
    assert found.extra_m == pytest.approx(20_400, abs=100)
    assert (desk.verdict().verdict, desk.verdict().revision) == ("allowed", 2)
    plan = db.plans.get("haul")
    assert (plan.remedy, plan.result.edges, plan.depart_at) == (found.remedy, [23, 38, 84, 45, 56, 67], soon(1, 50))


@pytest.mark.parametrize("place", [along(3.5), 4])
def test_it_waits_at_the_next_lorry_park_and_not_on_the_highway(desk, db, sql, place):
    desk.save("haul", 1, 7, **WINDY)
    desk.position("haul", place, soon(3))
    close(sql, 56, None, soon(7))
    found = desk.replan("haul")
    assert found.remedy.startswith("keep to the same roads; wait ")
    assert f" at Park, until {soon(7):%Y-%m-%d %H:%M}Z" in found.remedy
    assert (found.arrive_at, desk.verdict().verdict) == (soon(9), "allowed")


@pytest.mark.parametrize("has_loop", [False, True])
def test_with_no_lorry_park_it_stops_where_it_is_and_drives_no_circles(desk, sql, has_loop):
    sql("UPDATE prao.edge SET reverse_cost = -1")
    if has_loop:
        sql("INSERT INTO prao.edge (id, source, target, cost, reverse_cost) VALUES (83, 8, 3, 60, -1)")
    desk.save("haul", 1, 7)
    desk.position("haul", along(2.5), soon(1, 30))
    close(sql, 45, None, soon(7))
    found = desk.replan("haul")
    assert (found.arrive_at, found.remedy[:29]) == (soon(10), "keep to the same roads; wait ")
    assert found.warnings[-1].startswith("no place to stop is in reach")
    assert (desk.verdict().verdict, desk.verdict().reason) == ("doubtful", found.warnings[-1])
    assert (desk.replan("haul").revision, desk.verdict().verdict) == (3, "doubtful")
    desk.position("haul", 3, soon(6))
    assert desk.verdict().verdict == "allowed"


def test_a_plan_made_in_sql_with_nulls_is_drawn_and_replanned_in_python(db, sql, highway, tmp_path):
    sql("SELECT FROM prao_plan('haul', 1, 7, NULL, NULL, depart_at => %s, options => NULL)", [soon()])
    db.plans.write_map("haul", tmp_path / "haul.html")
    assert "A1" in (tmp_path / "haul.html").read_text()
    assert db.plans.replan("haul").arrive_at == soon(6)


def test_a_revision_keeps_the_zone_of_the_first(db, highway):
    zone = timezone(timedelta(hours=-7, minutes=-30))
    db.plans.save("haul", 1, 7, depart_at=soon().astimezone(zone))
    db.plans.report_position("haul", 2, soon(1, 10))
    db.plans.replan("haul")
    assert db.plans.get("haul").request["depart_at"] == soon(1, 10).astimezone(zone).isoformat()


def test_the_drivers_hours_so_far_go_into_the_new_plan(desk, db):
    desk.save("haul", 1, 7, wait=True, options={"driver": {"rules": "eu", "left_this_week": "7 h 30"}})
    desk.position("haul", along(1.5), soon(1, 30))
    assert desk.verdict().verdict == "broken"
    assert "take a break of 45 min at Park" in desk.replan("haul").remedy
    route = db.plans.get("haul").result
    assert [route.steps[stop.seq - 1].node for stop in route.stops] == [2, 5]
    assert desk.verdict().verdict == "allowed"
    desk.position("haul", along(1.75), soon(2, 30))
    assert "of driving left this week" in desk.verdict().reason


def test_with_no_way_out_the_old_plan_is_still_the_one_checked(desk, sql):
    desk.save("haul", 1, 7)
    desk.position("haul", along(2.5), soon(1, 30))
    close(sql, 56)
    found = desk.replan("haul")
    assert (found.status, found.revision, found.remedy) == ("no_route", None, None)
    assert "works closes A1, edge 56" in found.reason
    assert (desk.verdict().verdict, desk.verdict().revision) == ("broken", 1)
    desk.end("haul")
    with pytest.raises(InputError, match="has ended"):
        desk.replan("haul")


def test_a_truck_that_has_left_the_plan_is_routed_from_where_it_is(desk, db):
    desk.save("haul", 1, 7)
    desk.position("haul", 8, soon(2, 45))
    assert (desk.replan("haul").arrive_at, desk.verdict().verdict) == (soon(6, 30), "allowed")


def test_a_plan_that_had_no_route_can_be_tried_again(desk, sql):
    close(sql, 56)
    desk.save("haul", 1, 7)
    sql("DELETE FROM prao.closure")
    assert (desk.replan("haul").arrive_at, desk.verdict().verdict) == (soon(6), "allowed")


def test_the_deadline_outlasts_each_revision(desk, sql):
    desk.save("haul", 1, 5, wait=True, options={"arrive_by": soon(8).isoformat()})
    close(sql, 34)
    assert desk.replan("haul").remedy.endswith(f"until {soon(3, 30):%Y-%m-%d %H:%M}Z")
    desk.position("haul", along(1.5), soon(4, 10))
    assert desk.replan("haul").warnings[-1].startswith("it arrives after its deadline")
    assert (desk.verdict().verdict, desk.verdict().revision) == ("late", 3)


@pytest.mark.parametrize(
    ("place", "at", "names"),
    [
        (along(1.5), soon(0, 30), [None, "Mill", "Shop", "Yard"]),
        (PLACES[3], soon(2, 10), ["Mill", "Shop", "Yard"]),
    ],
)
def test_a_tour_goes_on_with_the_stops_that_are_left(desk, db, sql, place, at, names):
    options = {"windows": [None, [None, soon(4, 45).isoformat()]], "stop_names": ["Depot", "Mill", "Shop", "Yard"]}
    desk.save("round", [1, 3, 5, 7], [HALF_HOUR, HALF_HOUR / 2], options=options, **WINDY)
    desk.position("round", place, at)
    close(sql, 34)
    blow(sql, [0], [7])
    assert (desk.replan("round").cost_s, desk.verdict().arrive_at) == (1800, soon(7, 15))
    assert db.plans.get("round").request["options"]["stop_names"] == names
    assert "(Shop) is reached 15 min late" in desk.verdict().reason


def test_nothing_changes_until_a_ferry_has_landed(desk, db, sql):
    sql("UPDATE prao.edge SET keywords = '{ferry}' WHERE id IN (12, 23)")
    desk.save("haul", 1, 7)
    desk.position("haul", along(1.5), soon(0, 30))
    close(sql, 34)
    assert desk.replan("haul").cost_s == 1800
    assert (db.plans.get("haul").request["source"], db.plans.get("haul").depart_at) == (3, soon(2))
