"""When ferries and shuttle trains run, and those that are mapped as relations."""

from datetime import datetime
from xml.sax.saxutils import quoteattr

import pytest

from prao_db.networks.readers.files import read_files
from tests.support.map_rules import Rules

STREET = {"highway": "residential"}
FERRY = {"route": "ferry", "motor_vehicle": "yes"}
YEAR = datetime.now().year + 1
JULY_NOON, JULY_NIGHT, JANUARY_NOON = datetime(YEAR, 7, 13, 12), datetime(YEAR, 7, 13, 23), datetime(YEAR, 1, 12, 12)


def line(tags, *ways, number=1):
    members = "".join(f'<member type="way" ref="{way[0]}" role="{way[1:]}"/>' for way in ways)
    written = "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in ({"type": "route"} | tags).items())
    return f'<relation id="{number}">{members}{written}</relation>'


def sailings(rules):
    return [rules.is_open(1, when) for when in (JULY_NOON, JULY_NIGHT, JANUARY_NOON)]


@pytest.mark.parametrize("is_relation", [False, True], ids=["way", "relation"])
@pytest.mark.parametrize(
    ("tags", "runs"),
    [
        (FERRY | {"opening_hours": "Apr-Oct 06:00-20:00"}, [True, False, False]),
        (FERRY | {"opening_hours": "06:00-20:00; Nov-Mar off"}, [True, False, False]),
        (FERRY | {"opening_hours": "00:00-24:00; Jul 06:00-20:00"}, [True, False, True]),
        (FERRY | {"opening_hours": '06:00-20:00 || "on request"'}, [True, False, True]),
        (FERRY | {"opening_hours": "24/7", "seasonal": "no"}, [True, True, True]),
        (FERRY | {"opening_hours": "06:00-20:00", "seasonal": "spring;summer"}, [True, False, False]),
        (FERRY | {"opening_hours": "May-Sep", "seasonal": "yes"}, [True, True, False]),
        (FERRY | {"seasonal": "winter"}, [False, False, True]),
        (FERRY | {"seasonal": "Apr-Oct"}, [True, True, False]),
        (FERRY | {"seasonal": "yes", "access:conditional": "no @ (Nov 1-Mar 31)"}, [True, True, False]),
        ({"route": "ferry", "foot": "yes", "motor_vehicle:conditional": "yes @ (May-Sep)"}, [True, True, False]),
        ({"route": "shuttle_train", "opening_hours": "Mo-Su 05:00-22:00"}, [True, False, True]),
    ],
    ids=str,
)
def test_it_runs_only_in_its_hours_and_season(osm_file, tags, runs, is_relation):
    path = osm_file(([1, 2], {}), more=line(tags, "1")) if is_relation else osm_file(([1, 2], tags))
    assert sailings(Rules(read_files([path], profile="truck"))) == runs


def test_summer_is_in_january_south_of_the_equator(osm_file):
    path = osm_file(([1, 2], FERRY | {"seasonal": "summer"}), places={1: (174, -41), 2: (174.1, -41)})
    assert sailings(Rules(read_files([path]))) == [False, False, True]


@pytest.mark.parametrize(("key", "value"), [("opening_hours", "sunrise-sunset"), ("seasonal", "yes")])
def test_one_whose_times_are_not_known_is_closed_and_named(osm_file, key, value):
    rules = Rules(read_files([osm_file(([1, 2], FERRY | {key: value}))]))
    assert (any(sailings(rules)), f"hold at all hours: 1 ('{key}={value}')" in rules.notes) == (False, True)


def test_a_relations_ways_share_its_tags_and_its_duration(osm_file, read_edges):
    ways = ([1, 2], {}), ([2, 4], {"route": "ferry"}), ([4, 5], STREET), ([1, 4], {}), ([5, 6], {"man_made": "pier"})
    tags = FERRY | {"name": "Lake Ferry", "duration": "00:30", "maxweight": "44"}
    edges = {edge.ends: edge for edge in read_edges(osm_file(*ways, more=line(tags, "1", "2", "3", "5")))}
    assert {ends: edge.keywords for ends, edge in edges.items()} == {
        (1, 2): {"ferry"},
        (2, 4): {"ferry"},
        (4, 5): {"residential"},
    }
    # It is boarded from the street at node 4.
    assert (*edges[1, 2].costs, *edges[2, 4].costs) == pytest.approx((600, 600, 1200, 1200 + 300))
    for edge in (edges[1, 2], edges[2, 4]):
        assert (edge.name, edge.limits) == ("Lake Ferry", {("weight", 44, None)})


def test_a_relations_duration_says_nothing_of_a_part_of_it(osm_file, read_edges):
    (part,) = read_edges(osm_file(([1, 2], {}), more=line(FERRY | {"duration": "05:00"}, "1", "7")))
    assert part.costs == pytest.approx(read_edges(osm_file(([1, 2], FERRY)))[0].costs)


@pytest.mark.parametrize(
    ("own", "lines", "is_open"),
    [
        ({"route": "ferry"}, [{"route": "ferry", "foot": "yes"}], False),
        ({"route": "ferry"}, [FERRY | {"hgv": "no"}], False),
        ({"route": "ferry", "maxweight": "60"}, [FERRY | {"maxweight": "12"}], False),
        ({"hgv": "no"}, [FERRY], False),
        ({"route": "ferry", "foot": "yes"}, [FERRY], True),
        ({}, [{"route": "ferry", "motor_vehicle": "no"}, FERRY], True),
    ],
    ids=str,
)
def test_a_truck_needs_a_line_that_takes_it(osm_file, own, lines, is_open):
    more = "".join(line(tags, "1", number=number) for number, tags in enumerate(lines, 1))
    network = read_files([osm_file(([1, 2], own), ([8, 9], STREET), more=more)], profile="truck")
    assert (Rules(network).is_open(1, JULY_NOON), sum(network.skipped.values())) == (is_open, not is_open)


def test_lines_on_one_way_add_up(osm_file):
    def imported(*lines):
        more = "".join(line(FERRY | tags, way, number=number) for number, (tags, way) in enumerate(lines, 1))
        return Rules(read_files([osm_file(([1, 2], {}), more=more)]))

    by_day, in_winter = {"opening_hours": "Jul 06:00-20:00"}, {"opening_hours": "Dec-Feb"}
    assert sailings(imported((by_day, "1"), (in_winter, "1"))) == [True, False, True]
    assert not imported(({}, "1forward")).is_open(1, JULY_NOON, forward=False)
    assert imported(({}, "1forward"), ({}, "1backward")).is_open(1, JULY_NOON, forward=False)
