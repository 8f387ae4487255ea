"""What a driver is told at each kind of junction."""

import math

import pytest

from tests.support.worlds import World, at

HANDS = pytest.mark.parametrize(("mirrored", "near", "far"), [(False, "right", "left"), (True, "left", "right")])


def road(name=None, highway="residential", **tags):
    return {"highway": highway, **({"name": name} if name else {}), **tags}


@pytest.fixture
def told(db):
    """The instructions between the departure and the arrival."""
    return lambda source, target: [each.instruction for each in db.route(source, target).directions[1:-1]]


def test_a_turn_has_its_side_its_road_its_place_and_its_time(db, crossroads):
    route = db.route(4, 3, depart_at=at())
    depart, turn, arrive = route.directions
    assert [each.instruction for each in route.directions] == [
        "Head east on Mill Lane",
        "Turn left onto High Street (A 4/B 12)",
        "Arrive at the destination on High Street (A 4/B 12)",
    ]
    assert (turn.seq, turn.kind, turn.side, turn.exit, turn.name) == (2, "turn", "left", None, "High Street (A 4/B 12)")
    assert turn.geom == {"type": "Point", "coordinates": [0, 51]}
    assert (depart.at, arrive.at) == (at(), route.arrive_at)
    assert abs((turn.at - route.steps[1].enter_at).total_seconds()) < 1e-5
    assert [round(each.length_m, -1) for each in route.directions] == [300, 400, 0]
    assert sum(each.length_m for each in route.directions) == pytest.approx(route.length_m, abs=1e-6)
    assert route.steps[1].name == "High Street"


def test_going_straight_over_a_crossroads_is_no_instruction(crossroads, told):
    assert told(1, 3) == told(4, 5) == []


def test_a_bend_or_a_change_of_name_is_no_instruction(draw, told):
    places = {1: (0, 0), 2: (0, 200), 3: (200, 200), 4: (400, 200), 5: (500, 300), 6: (200, 0), 7: (400, 0)}
    ways = [([1, 2], road("A")), ([2, 3], road("B")), ([3, 4, 5], road("C")), ([3, 6], road()), ([4, 7], road())]
    draw(places, *ways)
    assert told(1, 5) == told(5, 1) == []


def test_a_corner_is_told_where_the_road_ahead_is_one_that_the_import_left_out(draw, told):
    places = {1: (0, 0), 2: (0, 200), 3: (200, 200), 4: (0, 400)}
    draw(places, ([1, 2], road("A")), ([2, 3], road("B")), ([2, 4], road("A", hgv="no")), profile="truck")
    assert told(1, 3) == ["Turn right onto B"]


def test_leaving_a_main_road_that_turns_away_is_told(draw, told):
    places = {1: (0, 0), 2: (0, 200), 3: (200, 200), 4: (0, 400)}
    draw(places, ([1, 2, 3], road("Main", "primary")), ([2, 4], road("Lane")))
    assert told(1, 4) == ["Continue straight onto Lane"]
    assert told(1, 3) == ["Turn right to stay on Main"]


def test_a_fork_says_which_side_to_keep(draw, told):
    places = {1: (0, 0), 2: (0, 200), 3: (20, 400), 4: (90, 400)}
    draw(places, ([1, 2], road("A")), ([2, 3], road("B")), ([2, 4], road("C")))
    assert (told(1, 3), told(1, 4)) == (["Keep left onto B"], ["Keep right onto C"])


def roundabout(draw, *more, east_arm=None, junction="roundabout", **options):
    """Arms from the south (21), east (22), north (23) and west (24), and one that only leads in (25)."""
    places = {1 + n: (20 * math.sin(n * math.pi / 6), -20 * math.cos(n * math.pi / 6)) for n in range(12)}
    places |= {21: (0, -200), 22: (200, 0), 23: (0, 200), 24: (-200, 0), 25: (150, -150), 26: (150, 200)}
    arms = [([21, 1], road("South")), ([22, 4], road("East", **east_arm or {})), ([23, 7], road("North"))]
    arms += [([24, 10], road("West")), ([25, 2], road("In", oneway="yes"))]
    draw(places, ([*range(1, 13), 1], road(junction=junction, oneway="yes")), *arms, *more, **options)


@HANDS
@pytest.mark.parametrize("junction", ["roundabout", "known only by its shape"])
def test_a_roundabout_is_one_instruction_that_counts_only_exits(db, draw, junction, mirrored, near, far):
    roundabout(draw, junction=junction, mirrored=mirrored)
    taken = [db.route(21, arm).directions[1:-1] for arm in (22, 23, 24)]
    assert [(each.kind, each.exit, each.side) for (each,) in taken] == [
        ("roundabout", 1, near),
        ("roundabout", 2, "straight"),
        ("roundabout", 3, far),
    ]
    assert taken[2][0].instruction == "At the roundabout, take the 3rd exit onto West"


def test_an_exit_that_a_truck_may_not_take_is_still_counted(draw, told):
    roundabout(draw, east_arm={"hgv": "no"}, profile="truck")
    assert told(21, 23) == ["At the roundabout, take the 2nd exit onto North"]


@pytest.mark.parametrize("mirrored", [False, True])
def test_two_exits_at_one_vertex_are_counted_in_the_order_that_they_are_passed(db, draw, mirrored):
    roundabout(draw, ([7, 26], road("North-east")), mirrored=mirrored)
    assert [db.route(21, arm).directions[1].exit for arm in (22, 26, 23, 24)] == [1, 2, 3, 4]


def test_a_trip_may_begin_or_end_on_a_roundabout(draw, told):
    roundabout(draw)
    assert told(21, 7) == ["Enter the roundabout"]
    assert told(2, 23) == ["At the roundabout, take the 2nd exit onto North"]


@HANDS
def test_a_motorway_has_a_ramp_a_merge_and_a_numbered_exit(db, draw, told, mirrored, near, far):
    places = {1: (0, -500), 2: (0, 500), 3: (0, 2000), 4: (0, 3000), 5: (30, 300), 6: (30, 2200)}
    places |= {7: (200, 0), 8: (500, 0), 9: (100, 0), 10: (200, 2500), 11: (500, 2500), 12: (100, 2500)}
    link = road(highway="motorway_link", oneway="yes")
    draw(
        places,
        ([1, 2, 3, 4], road(highway="motorway", ref="M5")),
        ([8, 7, 9], road("Low Road", "primary")),
        ([7, 5, 2], link),
        ([3, 6, 10], link | {"destination": "Bath;Wells"}),
        ([12, 10, 11], road("Top Road", "primary")),
        node_tags={3: {"highway": "motorway_junction", "ref": "18"}},
        mirrored=mirrored,
    )
    assert told(8, 11) == [
        f"Take the ramp on the {near} for M5",
        f"Merge {far} onto M5",
        f"Take exit 18 on the {near} for Top Road toward Bath, Wells",
        f"Turn {near} onto Top Road",
    ]
    assert told(1, 4) == []


def test_a_slip_road_that_cuts_a_corner_is_the_turn_itself(draw, told):
    places = {1: (0, -300), 2: (0, -40), 3: (0, 0), 4: (40, 0), 5: (300, 0), 6: (10, -10)}
    slip = road(highway="primary_link", oneway="yes")
    draw(places, ([1, 2, 3], road("A", "primary")), ([4, 5], road("B", "primary")), ([2, 6, 4], slip))
    assert told(1, 5) == ["Turn right onto B"]


@HANDS
def test_two_turns_across_a_dual_carriageway_are_a_u_turn(draw, told, mirrored, near, far):
    places = {1: (0, 0), 2: (0, 200), 3: (0, 400), 4: (-15, 400), 5: (-15, 200), 6: (-15, 0)}
    half = road("Broadway", "primary", oneway="yes")
    draw(places, ([1, 2, 3], half), ([4, 5, 6], half), ([2, 5], road()), mirrored=mirrored)
    assert told(1, 6) == [f"Make a U-turn to the {far} onto Broadway"]


def test_a_ferry_is_boarded_and_left_once(draw, told):
    places = {1: (0, 0), 2: (0, 200), 3: (900, 900), 4: (0, 2000), 5: (0, 2200)}
    ferry = {"route": "ferry", "motor_vehicle": "yes", "name": "Sound Crossing"}
    draw(places, ([1, 2], road("Quay")), ([2, 3], ferry), ([3, 4], ferry), ([4, 5], road("Pier")))
    assert told(1, 5) == ["Take the ferry (Sound Crossing)", "Leave the ferry onto Pier"]


def test_a_network_with_no_names_or_classes_has_its_turns(db, sql, told):
    positions = {1: (179.99, 0), 2: (-179.999, 0), 3: (-179.999, 0.01), 4: (-179.99, 0)}
    World([(1, 1, 2, 60, 60), (2, 2, 3, 60, 60), (3, 2, 4, 60, 60)], positions=positions).load(db, sql)
    assert (told(1, 3), told(3, 1), told(1, 4)) == (["Turn left"], ["Turn right"], [])


def test_a_stop_comes_before_the_turn_at_its_junction(db, sql, crossroads):
    sql(
        "INSERT INTO prao.closure (edge, during) SELECT id, tstzrange(%s, %s) FROM prao.edge WHERE target = %s",
        [at(), at(1), 3],
    )
    sql(
        "INSERT INTO prao.closure (edge, during) SELECT id, tstzrange(%s, NULL) FROM prao.edge WHERE source = 4",
        [at(minutes=10)],
    )
    route = db.route(4, 3, depart_at=at(), wait=True)
    _, stop, turn, _ = route.directions
    assert (stop.kind, stop.length_m, stop.geom, turn.at) == ("stop", 0, turn.geom, at(1))
    assert (turn.at - stop.at).total_seconds() == pytest.approx(route.steps[1].wait_s, abs=1e-5)
    assert stop.instruction.endswith(" min at High Street to wait for a closure to end")
