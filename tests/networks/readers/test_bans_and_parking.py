"""Bans by the hour and places to park, from OpenStreetMap."""

from datetime import datetime

import pytest

from prao_db.networks.readers.files import read_files

STREET = {"highway": "residential"}
VADUZ = {1: (9.52, 47.14), 2: (9.521, 47.14), 3: (9.523, 47.14)}
YEAR = datetime.now().year + 1


@pytest.fixture
def is_open(db, osm_file):
    def imported(tags, node_tags=None, profile="truck", **options):
        path = osm_file(([1, 2, 3], STREET | tags), places=VADUZ, node_tags=node_tags)
        imported.notes = "\n".join(db.import_network(path, profile=profile, **options).notes)
        return lambda when, ends=(1, 3), **trip: db.route(*ends, depart_at=when, **trip).found

    return imported


@pytest.mark.parametrize(
    ("condition", "closed_at", "open_at"),
    [
        ("(22:00-06:00)", "2027-01-05T05:59+01:00", "2027-01-05T06:00+01:00"),
        ("22:00-06:00", "2027-07-05T22:00+02:00", "2027-07-05T21:58+02:00"),
        ("(Mo-Fr 22:00-06:00; Sa 15:00-24:00)", "2027-01-09T03:00+01:00", "2027-01-09T12:00+01:00"),
        ("Mo-Fr 07:00-09:00; Sa 10:00-12:00", "2027-01-09T11:00+01:00", "2027-01-09T08:00+01:00"),
        ("(Mo-Su 08:00-18:00; Su off)", "2027-01-09T11:00+01:00", "2027-01-10T11:00+01:00"),
        ("(wet AND 22:00-06:00)", "2027-01-05T23:00+01:00", "2027-01-05T12:00+01:00"),
        ("(Nov-Apr)", f"{YEAR}-04-30T23:00+02:00", f"{YEAR}-05-01T00:00+02:00"),
        ("(Nov-Apr)", f"{YEAR + 9}-01-05T12:00Z", f"{YEAR}-10-31T12:00Z"),
        ("(PH 00:00-22:00)", f"{YEAR}-12-25T12:00Z", f"{YEAR}-07-14T12:00Z"),
        ("(2019 Jan 01-2019 Mar 03)", "2019-02-01T12:00Z", f"{YEAR + 9}-02-01T12:00Z"),
    ],
)
def test_a_ban_holds_at_its_own_times_in_the_zone_of_its_road(is_open, condition, closed_at, open_at):
    at = is_open({"hgv:conditional": f"no @ {condition}"})
    assert (at(closed_at), at(open_at)) == (False, True)
    assert "in Europe/Vaduz time: 1" in is_open.notes


@pytest.mark.parametrize("condition", ["wet", "SH", "(sunset-sunrise)", "Mo-Fr 7-9"])
def test_a_ban_that_cannot_be_read_holds_at_all_hours_and_is_counted(is_open, condition):
    assert not is_open({"hgv:conditional": f"no @ {condition}"})("2027-01-10T12:00Z")
    assert "cannot be read, and so hold at all hours: 1 ('hgv:conditional=no @" in is_open.notes


def test_a_stated_zone_and_a_ban_on_trucks_under_the_car_profile(is_open):
    at = is_open({"hgv:conditional": "no @ (22:00-06:00)"}, profile="car", timezone="Asia/Tokyo")
    assert (at("2027-01-05T14:00Z"), at("2027-01-05T14:00Z", avoid=["no_truck"])) == (True, False)


@pytest.mark.parametrize("tags", [{"hgv:backward:conditional": "no @ (Tu)"}, {"oneway:conditional": "yes @ (Tu)"}])
def test_a_ban_in_one_direction(is_open, tags):
    at = is_open(tags)
    assert (at("2027-01-05T12:00Z"), at("2027-01-05T12:00Z", (3, 1))) == (True, False)


def test_a_gate_that_is_shut_at_night(is_open):
    at = is_open({}, {2: {"barrier": "gate", "access:conditional": "no @ (20:00-06:00)"}})
    assert (at("2027-01-05T12:00Z"), at("2027-01-05T21:00Z")) == (True, False)


def test_local_access_at_some_hours_is_so_at_all(road):
    assert "destination" in road({"hgv:conditional": "destination @ (22:00-06:00)"}, profile="truck").keywords


# A service road leaves the motorway at node 2 and joins it again at node 3.
PLACES = {1: (0, 0), 2: (0.001, 0), 3: (0.005, 0), 4: (0.006, 0), 11: (0.002, 0.001), 12: (0.003, 0.001)}
PLACES |= {13: (0.004, 0.001), 21: (0.0015, 0.0005), 22: (0.0034, 0.0005), 23: (0.0034, 0.002), 24: (0.0015, 0.002)}
ROADS = [([1, 2, 3, 4], {"highway": "motorway"}), ([2, 11, 12, 13, 3], {"highway": "service"})]


@pytest.mark.parametrize(
    ("tags", "parked"),
    [
        ({"highway": "rest_area"}, [(11, 12)]),
        ({"highway": "services", "area": "yes"}, [(11, 12)]),
        ({"amenity": "parking", "hgv": "designated"}, [(11, 12)]),
        ({"amenity": "parking", "capacity:hgv": "12"}, [(11, 12)]),
        ({"amenity": "parking"}, []),
        ({"amenity": "parking", "hgv": "no"}, []),
        ({"amenity": "parking", "hgv": "yes", "access": "private"}, []),
        ({"highway": "rest_area", "hgv": "no"}, []),
    ],
)
def test_parking_is_a_segment_within_the_place_and_never_a_motorway_junction(osm_file, read_edges, tags, parked):
    outline = osm_file(*ROADS, ([21, 22, 23, 24, 21], tags), places=PLACES)
    node = '<node id="99" lon="0.0025" lat="0.0012">{}</node>'.format(
        "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
    )
    for path in (outline, osm_file(*ROADS, places=PLACES, more=node, name="node.osm")):
        assert [edge.ends for edge in read_edges(path) if "parking" in edge.keywords] == parked


def test_a_place_with_only_a_motorway_beside_it_is_counted_and_left_out(osm_file):
    network = read_files([osm_file(ROADS[0], places=PLACES, node_tags={2: {"highway": "rest_area"}})])
    assert "places to park with no road, which are left out: 1" in network.notes
    assert not any("parking" in keywords for keywords in network.keywords)
