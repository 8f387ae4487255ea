"""The times that an OpenStreetMap import gives, and its turns by the hour."""

import math
from pathlib import Path

import pytest

from prao_db.networks.readers.osm import travel_times

STEP_M = 111.3195
ROAD = {"highway": "primary", "maxspeed": "72"}
STEP_S = STEP_M / 18


def test_a_road_is_driven_at_a_share_of_its_limit_unless_it_flows_freely(road):
    for kind, share in (("motorway_link", 0.95), ("primary", 0.9), ("residential", 0.85)):
        tags = ROAD | {"highway": kind, "oneway": "yes"}
        assert road(tags).costs == pytest.approx((STEP_M / 20 / share, -1))
        assert road(tags, free_flow=True).costs == pytest.approx((STEP_M / 20, -1))


@pytest.mark.parametrize(
    ("tags", "profile", "lost_s"),
    [
        ({"highway": "traffic_signals"}, "car", (8, 8)),
        ({"highway": "traffic_signals", "traffic_signals:direction": "backward"}, "truck", (0, 10)),
        ({"highway": "stop", "direction": "forward"}, "truck", (6, 0)),
        ({"railway": "level_crossing"}, "car", (5, 5)),
        ({"barrier": "lift_gate"}, "car", (30, 30)),
        ({"barrier": "toll_booth"}, "car", (15, 15)),
        ({"barrier": "border_control;gate"}, "truck", (600, 600)),
        ({"highway": "crossing"}, "car", (0, 0)),
    ],
)
@pytest.mark.parametrize("ways", [[[1, 2, 3]], [[1, 2], [2, 3]]], ids=["in mid-way", "between two ways"])
def test_a_node_delays_those_who_pass_it_once(osm_file, read_edges, tags, profile, lost_s, ways):
    path = osm_file(*((nodes, ROAD) for nodes in ways), node_tags={2: tags})
    totals_s = [sum(edge.costs[way] for edge in read_edges(path, profile=profile)) for way in (0, 1)]
    assert totals_s == pytest.approx([2 * STEP_S + seconds for seconds in lost_s])


def test_a_ferry_takes_time_to_board_but_not_at_each_of_its_ways(osm_file, read_edges):
    ferry = {"route": "ferry", "maxspeed": "72"}
    edges = read_edges(osm_file(([1, 2], ROAD), ([2, 3], ferry), ([3, 4], ferry), ([4, 5], ROAD)))
    sailing_s = STEP_M / 20
    assert [*edges[1].costs, *edges[2].costs] == pytest.approx([sailing_s + 300, sailing_s, sailing_s, sailing_s + 300])


@pytest.mark.parametrize(("profile", "sideways"), [("car", 2.5), ("truck", 1.5)])
def test_a_bend_is_taken_at_the_speed_that_its_radius_allows(osm_file, read_edges, profile, sideways):
    radius = 50 / 111_400
    places = {n: (10 + 2 * radius * math.cos(n / 20), 60 + radius * math.sin(n / 20)) for n in range(1, 101)}
    (edge,) = read_edges(osm_file((list(places), ROAD), places=places), profile=profile)
    assert edge.costs == pytest.approx([50 * 99 / 20 / math.sqrt(sideways * 50)] * 2, rel=0.02)


def test_the_manual_lists_the_figures_that_are_used():
    page = (Path(__file__).parents[3] / "docs" / "clock.md").read_text().lower()
    for kind, (car, truck) in travel_times.DELAYS_S.items():
        assert f"| {kind} | {car} s | {truck} s |" in page
    assert "| {} m/s² | {} m/s² |".format(*travel_times.SIDEWAYS_M_PER_S2) in page


def test_andorras_passes_slow_a_truck(shared_data, read_edges):
    def main_roads_s(free_flow):
        edges = read_edges(shared_data / "andorra.osm.pbf", profile="truck", free_flow=free_flow)
        return sum(max(edge.costs) for edge in edges if "primary" in edge.keywords)

    assert 1.15 < main_roads_s(False) / main_roads_s(True) < 1.6


@pytest.mark.parametrize(
    ("tags", "banned"),
    [
        ({"restriction:conditional": "no_straight_on @ (Mo-Fr 07:00-09:00)"}, [True, False, False]),
        ({"restriction": "no_straight_on", "restriction:conditional": "none @ (Sa,Su)"}, [True, True, False]),
        (
            {
                "restriction": "no_straight_on",
                "day_on": "Monday",
                "day_off": "Friday",
                "hour_on": "07:00",
                "hour_off": "09:00",
            },
            [True, False, False],
        ),
        ({"restriction": "no_straight_on", "hour_on": "7;16", "hour_off": "9;18"}, [True] * 3),
        (
            {"restriction:conditional": "no_straight_on @ (Sa 07:00-09:00); no_straight_on @ (Tu 11:00-13:00)"},
            [False, True, True],
        ),
        ({"restriction:conditional": "no_straight_on @ (wet)"}, [True] * 3),
        ({"restriction:conditional": "no_straight_on @ (Tu 11:00-13:00; school days)"}, [True] * 3),
        ({"restriction": "no_straight_on", "restriction:bus:conditional": "none @ (Sa,Su)"}, [True] * 3),
    ],
)
def test_a_turn_is_banned_in_its_hours_and_always_if_those_cannot_be_read(db, osm_file, tags, banned):
    members = '<member type="way" ref="1" role="from"/><member type="node" ref="2" role="via"/>'
    members += '<member type="way" ref="2" role="to"/>'
    listed = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in (tags | {"type": "restriction"}).items())
    relation, places = f'<relation id="1">{members}{listed}</relation>', {n: (10 + n / 100, 50) for n in (1, 2, 3)}
    summary = db.import_network(osm_file(([1, 2], ROAD), ([2, 3], ROAD), places=places, more=relation))
    times = ("2027-01-12T08:00+01:00", "2027-01-12T12:00+01:00", "2027-01-16T08:00+01:00")
    assert [not db.route(1, 3, depart_at=time).found for time in times] == banned
    assert ("applied at all hours: 1" in str(summary)) == (all(banned) and "bus" not in listed)
