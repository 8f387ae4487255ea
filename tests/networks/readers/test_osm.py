import bz2
import gzip

import osmium
import pytest

from prao_db import InputError
from prao_db.networks.readers.files import read_files

STREET = {"highway": "residential"}
STEP_M = 111.3195


def kmh(cost_s):
    return pytest.approx(3.6 * STEP_M / cost_s, rel=1e-4)


def test_ways_are_split_at_junctions_and_keep_their_bends_and_names(osm_file, read_edges):
    path = osm_file(([1, 2, 3, 4], STREET | {"name": "Städtle"}), ([3, 7], STREET | {"ref": "B 1"}))
    edges = read_edges(path)
    assert [(edge.ends, edge.name) for edge in edges] == [
        ((1, 3), "Städtle"),
        ((3, 4), "Städtle"),
        ((3, 7), "B 1"),
    ]
    assert edges[0].points == [[0.001, 0], [0.002, 0], [0.003, 0]]


def test_a_footpath_makes_no_junction(osm_file):
    network = read_files([osm_file(([1, 2, 3], STREET), ([2, 5], {"highway": "footway"}))])
    assert network.vertex_ids.tolist() == [1, 3]
    assert network.skipped == {"paths and other ways that are not roads": 1}


def test_a_way_that_meets_itself_is_split_there_but_not_at_a_repeated_node(osm_file, read_edges):
    edges = read_edges(osm_file(([1, 2, 3, 3, 4, 2], STREET)))
    assert [(edge.ends, len(edge.points)) for edge in edges] == [((1, 2), 2), ((2, 2), 4)]


@pytest.mark.parametrize(
    ("tags", "opens"),
    [
        ({}, (True, True)),
        ({"oneway": "yes"}, (True, False)),
        ({"oneway": "1"}, (True, False)),
        ({"oneway": "-1"}, (False, True)),
        ({"junction": "roundabout"}, (True, False)),
        ({"highway": "motorway"}, (True, False)),
        ({"highway": "motorway", "oneway": "no"}, (True, True)),
        ({"oneway": "yes", "oneway:bicycle": "no"}, (True, False)),
        ({"oneway:motor_vehicle": "yes"}, (True, False)),
        ({"motor_vehicle:forward": "no"}, (False, True)),
    ],
)
def test_one_way_rules(road, tags, opens):
    assert road(tags).opens == opens


@pytest.mark.parametrize(
    ("tags", "speed"),
    [
        ({}, 30),
        ({"highway": "primary"}, 70),
        ({"highway": "primary", "surface": "gravel"}, 30),
        ({"maxspeed": "0"}, 30),
        ({"maxspeed": "0.5"}, 30),
        ({"maxspeed": "signals"}, 30),
        ({"maxspeed": "none"}, 130),
        ({"maxspeed": "walk"}, 6),
        ({"maxspeed": "RU:urban"}, 50),
        ({"maxspeed": "DE:zone:20"}, 20),
        ({"maxspeed": "55 mph"}, 88.514),
        ({"highway": "primary", "maxspeed": "50;30"}, 30),
    ],
)
def test_every_maxspeed_gives_a_sensible_speed(road, tags, speed):
    assert kmh(road(tags, free_flow=True).costs[0]) == speed


def test_each_direction_has_its_own_speed_and_a_truck_is_slower(road):
    tags = {"maxspeed": "120", "maxspeed:backward": "100", "maxspeed:hgv:backward": "60"}
    assert [kmh(cost) for cost in road(tags, free_flow=True).costs] == [120, 100]
    assert [kmh(cost) for cost in road(tags, profile="truck", free_flow=True).costs] == [90, 60]


@pytest.mark.parametrize(
    ("tags", "car", "truck"),
    [
        ({"access": "private"}, False, False),
        ({"access": "no", "motor_vehicle": "yes"}, True, True),
        ({"access": "no", "motor_vehicle": "unbekannt"}, False, False),
        ({"motor_vehicle": "agricultural;forestry"}, False, False),
        ({"motorcar": "no", "hgv": "designated"}, False, True),
        ({"hgv": "no"}, True, False),
        ({"highway": "track"}, True, False),
        ({"highway": "pedestrian", "motor_vehicle": "yes"}, True, True),
        ({"highway": "construction"}, False, False),
        ({"area": "yes"}, False, False),
        ({"oneway": "reversible"}, False, False),
        ({"maxheight": "3,8"}, True, False),
        ({"maxheight": "4"}, True, True),
        ({"maxheight": "12'6\""}, True, False),
        ({"maxheight": "13'6\""}, True, True),
        ({"maxheight": "below_default"}, True, False),
        ({"maxweight": "7.5"}, True, False),
        ({"maxweight": "80,000 lbs"}, True, False),
        ({"maxweight": "44 t"}, True, True),
    ],
)
def test_access_depends_on_the_profile(road, tags, car, truck):
    assert (bool(road(tags)), bool(road(tags, profile="truck"))) == (car, truck)


def test_a_small_truck_passes_where_a_large_one_cannot(road):
    tags = {"maxheight": "3.5", "maxweight": "7.5"}
    assert road(tags, profile="truck", height_m=3.5, weight_t=7.5)
    assert not road(tags, profile="truck", height_m=3.6, weight_t=7.5)
    assert not road(tags, profile="truck", height_m=3.5, weight_t=7.6)


@pytest.mark.parametrize(
    ("tags", "keywords"),
    [
        ({"toll": "yes", "tunnel": "building_passage", "bridge": "no"}, {"toll", "tunnel"}),
        ({"bridge": "viaduct", "ford": "yes", "flood_prone": "yes"}, {"bridge", "ford", "flood_prone"}),
        ({"surface": "dirt", "construction": "minor"}, {"unpaved", "construction"}),
        ({"hazmat": "no", "hgv": "no"}, {"no_hazmat", "hazmat_ban", "no_truck"}),
        ({"hazmat:water": "no"}, {"no_hazmat", "hazmat_ban"}),
        ({"hazmat": "designated", "toll:hgv": "yes"}, set()),
        ({"access": "destination"}, {"destination"}),
    ],
)
def test_keywords_come_from_tags(road, tags, keywords):
    assert road(tags).keywords == {"residential", *keywords}


def test_a_slip_road_has_the_keyword_of_its_class(road):
    assert road({"highway": "motorway_link"}).keywords == {"motorway", "motorway_link"}


def test_a_ford_mapped_as_a_node_marks_only_the_edge_through_it(osm_file, read_edges):
    path = osm_file(([1, 2, 3, 4], STREET), ([3, 7], STREET), node_tags={2: {"ford": "yes"}})
    assert ["ford" in edge.keywords for edge in read_edges(path)] == [True, False, False]


@pytest.mark.parametrize(
    ("tags", "profile", "blocks"),
    [
        ({"barrier": "bollard"}, "car", True),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, "car", False),
        ({"barrier": "gate"}, "car", False),
        ({"barrier": "gate", "access": "private"}, "car", True),
        ({"barrier": "gate", "locked": "yes"}, "car", True),
        ({"barrier": "height_restrictor", "maxheight": "2.2"}, "truck", True),
    ],
)
def test_a_barrier_closes_only_the_shorter_segment_beside_it(osm_file, read_edges, tags, profile, blocks):
    edges = read_edges(osm_file(([1, 2, 5, 6, 7], STREET), node_tags={5: tags}), profile=profile)
    cut = [((1, 5), True), ((5, 6), False), ((6, 7), True)]
    assert [(edge.ends, any(edge.opens)) for edge in edges] == (cut if blocks else [((1, 7), True)])


def test_a_barrier_where_two_ways_meet_parts_them(osm_file):
    path = osm_file(([1, 2], STREET), ([2, 3], STREET), node_tags={2: {"barrier": "block"}})
    assert len(read_files([path]).part_sizes()) == 2


@pytest.mark.parametrize("duration", ["30", "00:30", "0:30:00", "PT30M"])
def test_a_ferry_takes_its_timetabled_time(osm_file, read_edges, duration):
    ferry = {"route": "ferry", "motorcar": "yes", "duration": duration}
    first, second, _ = read_edges(osm_file(([1, 2, 4], ferry), ([2, 9], STREET)), free_flow=True)
    assert (*first.costs, *second.costs) == pytest.approx((600, 600, 1200, 1200))
    assert first.keywords == {"ferry"}


def test_a_foot_ferry_takes_no_cars(road):
    assert not road({"route": "ferry", "foot": "yes"})


def test_a_clipped_way_is_cut_at_the_missing_node_and_counted(osm_file):
    network = read_files([osm_file(([1, 2, 3, 4, 5], STREET), ([6, 7, 8], STREET), absent=[3, 7])])
    assert list(zip(network.sources, network.targets, strict=True)) == [(1, 2), (4, 5)]
    assert "ways cut at a node that the file lacks: 1" in network.notes
    assert network.skipped == {"ways with no two adjacent nodes in the file": 1}


def test_huge_node_ids_are_kept(osm_file, read_edges):
    places = {3_000_000_000: (1, 1), 2**62: (1.1, 1)}
    assert read_edges(osm_file((list(places), STREET), places=places))[0].ends == tuple(places)


def test_nodes_may_follow_their_ways_in_any_order(osm_file, read_edges):
    path = osm_file(([1, 2, 3], STREET))
    lines = path.read_text().split("\n")
    path.write_text("\n".join([*lines[:2], *reversed(lines[2:-1]), lines[-1]]))
    assert read_edges(path)[0].points == [[0.001, 0], [0.002, 0], [0.003, 0]]


def test_overlapping_extracts_make_one_network(osm_file, read_edges):
    west = osm_file(([1, 2], STREET), ([2, 3, 4], STREET), absent=[4], name="west.osm")
    east = osm_file(([2, 3, 4], STREET), ([4, 5], STREET), absent=[2], name="east.osm", first_way=2)
    assert [edge.ends for edge in read_edges(west, east)] == [(1, 2), (2, 4), (4, 5)]


@pytest.fixture(params=[".osm", ".osm.gz", ".osm.bz2", ".osm.pbf"])
def packed(request, osm_file, tmp_path):
    plain = osm_file(*(([node, node + 1], STREET) for node in range(1, 200)))
    path = tmp_path / f"packed{request.param}"
    if request.param == ".osm.pbf":
        with osmium.SimpleWriter(path) as writer:
            osmium.apply(plain, writer)
    else:
        pack = {".osm": bytes, ".osm.gz": gzip.compress, ".osm.bz2": bz2.compress}[request.param]
        path.write_bytes(pack(plain.read_bytes()))
    return path


def test_every_encoding_of_a_map_gives_its_roads(packed, read_edges):
    assert [edge.ends for edge in read_edges(packed)] == [(node, node + 1) for node in range(1, 200)]


@pytest.mark.parametrize("kept", [0, 0.5, 0.98])
def test_a_truncated_map_is_refused(packed, kept):
    packed.write_bytes(packed.read_bytes()[: int(packed.stat().st_size * kept)])
    with pytest.raises(InputError, match="truncated"):
        read_files([packed])


def test_a_map_with_no_roads_says_what_it_has(osm_file):
    with pytest.raises(InputError, match=r"no roads for a car \(paths .*: 1\)"):
        read_files([osm_file(([1, 2], {"highway": "steps"}))])


def test_an_editors_negative_ids_are_refused_with_the_remedy(osm_file):
    with pytest.raises(InputError, match="osmium renumber"):
        read_files([osm_file(([-1, -2], STREET))])


def test_an_option_for_another_format_is_refused(osm_file):
    with pytest.raises(InputError, match="--speed does not apply to OpenStreetMap"):
        read_files([osm_file(([1, 2], STREET))], speed_kmh=50)


def test_the_road_in_a_rest_area_takes_its_name_if_it_has_none(osm_file, read_edges):
    parks = {node: {"highway": "rest_area", "name": f"Park {node}"} for node in (2, 12)}
    lane = {"highway": "service"}
    edges = read_edges(osm_file(([1, 2], lane), ([11, 12], lane | {"name": "Lane"}), node_tags=parks))
    assert [(edge.name, "parking" in edge.keywords) for edge in edges] == [("Park 2", True), ("Lane", True)]
