"""Limits, access and keywords, as mappers write them."""

import gzip

import pytest

from prao_db import InputError, PraoWarning
from prao_db.networks.readers.files import read_files

STREET = {"highway": "residential"}


@pytest.mark.parametrize(
    ("tags", "quantity", "most"),
    [
        *(({"maxheight": text}, "height", 3.5) for text in ("3.5", "3,5 m", "3.5meters", "3.5 M.", "350 cm", "3m50")),
        *(
            ({"maxheight": text}, "height", 3.81)
            for text in ("12\u20326\u2033", "12' 6''", "12'-6\"", "12 feet 6 inches", "150in")
        ),
        *(
            ({"maxweight": text}, "weight", 7.5)
            for text in ("7.5 tonnes", "7.5T", "7.5t mgw", "7500 kg", "7,500kg", "7 500 kg")
        ),
        ({"maxweight": "3ton"}, "weight", 2.72155422),
        ({"maxweight": "10,000lbs"}, "weight", 4.5359237),
        ({"maxheight": "4.5", "maxheight:physical": "4.2", "maxheight:legal": "3.9"}, "height", 3.9),
        ({"maxheight:lanes": "4.4|default|3.2|"}, "height", 3.2),
        ({"maxheight": "4", "maxheight:signed": "no", "maxheight:bus": "3"}, "height", 4),
        ({"maxwidth:physical": "7'"}, "width", 2.1336),
        ({"maxlength:hgv": "12"}, "length", 12),
        ({"maxaxleload": "6 t"}, "axle_load", 6),
        ({"maxgcweightrating": "12"}, "weight", 12),
        ({"maxweight": "7.5", "maxweight:conditional": "none @ destination"}, "weight", 7.5),
        ({"maxweight:conditional": "18 @ (snow; ice); 12 @ wet"}, "weight", 12),
        ({"hgv:conditional": "no @ (weight>7.5)"}, "weight", 7.5),
        ({"motor_vehicle:conditional": "no @ weight >= 12 t"}, "weight", 11.999),
        ({"access:conditional": "yes @ delivery; no @ (length>10 AND wet)"}, "length", 10),
    ],
)
def test_a_limit_is_stored_however_it_is_written(road, tags, quantity, most):
    edge = road(tags)
    assert (edge.limits, edge.keywords) == ({(quantity, most, None)}, {"residential"})


@pytest.mark.parametrize("text", ["~3.5", "ca. 3,5 m", "3.5 m approx"])
def test_a_rough_limit_is_stored_and_doubted(road, text):
    edge = road({"maxheight": text})
    assert (edge.limits, edge.keywords) == ({("height", 3.5, None)}, {"residential", "unknown_limit"})


def test_a_limit_has_its_direction_and_the_most_specific_key_wins(road):
    tags = {"maxweight": "30", "maxweight:forward": "60", "maxheight": "5"}
    assert road(tags).limits == {("weight", 60, True), ("weight", 30, False), ("height", 5, None)}
    assert road(tags, profile="truck").opens == (True, False)
    assert road({"maxweight": "7.5", "maxweight:hgv": "none"}, profile="truck").limits == set()


@pytest.mark.parametrize(
    ("tags", "smaller"),
    [
        ({"maxwidth": "2.5"}, {"width_m": 2.5}),
        ({"maxlength": "12"}, {"length_m": 12}),
        ({"maxaxleload": "8"}, {"weight_t": 7.5}),
    ],
)
def test_the_default_truck_has_a_width_a_length_and_an_axle_load(road, tags, smaller):
    assert (bool(road(tags, profile="truck")), bool(road(tags, profile="truck", **smaller))) == (False, True)


def test_local_access_above_a_weight_is_local_for_the_truck_and_a_limit_otherwise(road):
    tags = {"hgv:conditional": "destination @ (weight>7.5)"}
    assert ("destination" in road(tags, profile="truck").keywords, road(tags).limits) == (True, {("weight", 7.5, None)})


def test_what_cannot_be_read_gets_a_keyword_and_is_listed(osm_file):
    unread = [{"maxheight": "low"}, {"maxheight": "low"}, {"maxweight": "7500;44"}, {"hgv": "ask"}]
    path = osm_file(*(([n, n + 1], STREET | tags) for n, tags in enumerate(unread, 1)))
    network = read_files([path], profile="truck")
    assert [set(words) - {"residential"} for words in network.keywords] == [
        *[{"unknown_limit"}] * 3,
        {"unknown_access", "destination"},
    ]
    assert network.limits == [(2, "weight", 44, None)]
    assert [note.partition(": ")[2] for note in network.notes[-2:]] == [
        "'maxheight=low' (2), 'maxweight=7500;44' (1)",
        "'hgv=ask' (1)",
    ]


@pytest.mark.parametrize(
    ("tags", "car", "truck"),
    [
        ({"motor_vehicle": "no", "motorcar": "yes"}, True, False),
        ({"motorcar": "no"}, False, False),
        ({"highway": "track", "motorcar": "yes"}, True, False),
        ({"motor_vehicle": "taxi"}, False, False),
        ({"access": "Private"}, False, False),
        ({"access": "psv;residents"}, False, False),
        ({"motor_vehicle": "hgv"}, False, True),
        ({"access:hgv": "no"}, True, False),
        ({"hgv:lanes": "no|no"}, True, False),
        ({"hgv:lanes": "no|yes"}, True, True),
    ],
)
def test_access_for_others_is_not_access(road, tags, car, truck):
    assert (bool(road(tags)), bool(road(tags, profile="truck"))) == (car, truck)


@pytest.mark.parametrize(
    ("tags", "keywords"),
    [
        *(({key: "yes"}, {"toll"}) for key in ("toll:N3", "toll:N2", "toll:hgv", "toll:backward", "toll:hgv:forward")),
        ({"toll:conditional": "no @ (22:00-06:00); yes @ (06:00-22:00)"}, {"toll"}),
        ({"toll": "yes", "toll:motorcar": "no"}, {"toll"}),
        ({"toll": "yes", "toll:hgv": "no", "toll:bus": "yes"}, set()),
        ({"toll:backward": "yes", "oneway": "yes"}, set()),
        *(({"surface": text}, {"unpaved"}) for text in ("asphalt;gravel", "dirt/sand", "woodchips", "salt", "Gravel")),
        ({"surface": "concrete:plates"}, set()),
        ({"ice_road": "yes"}, {"ice_road", "seasonal"}),
        ({"winter_road": "yes"}, {"winter_road", "seasonal"}),
        ({"seasonal": "summer"}, {"seasonal"}),
        ({"access:conditional": "no @ (Nov-Apr)"}, {"conditional_access"}),
        ({"motor_vehicle:forward": "destination"}, {"destination"}),
        ({"hazmat:conditional": "yes @ (22:00-06:00); no @ (06:00-22:00)"}, {"no_hazmat", "hazmat_ban"}),
        ({"hgv:conditional": "no @ hazmat"}, {"no_hazmat", "hazmat_ban"}),
        ({"hazmat:lanes": "yes|no"}, {"no_hazmat", "hazmat_ban"}),
        ({"hazmat:adr_tunnel_cat": "A", "hazmat:source": "sign"}, set()),
        ({"hazmat:tunnel_cat": "c"}, {"no_hazmat", "tunnel_category_c"}),
        ({"hazmat:B": "no", "hazmat:D": "no", "hazmat:E": "yes"}, {"no_hazmat", "tunnel_category_d"}),
        (
            {"hazmat:adr_tunnel_cat": "B", "hazmat:adr_tunnel_cat:conditional": "D @ (06:00-22:00)"},
            {"no_hazmat", "tunnel_category_d"},
        ),
        ({"hazmat:adr_tunnel_cat": "yes"}, {"no_hazmat", "tunnel_category_e"}),
    ],
)
def test_a_trucks_keywords(road, tags, keywords):
    assert road(tags, profile="truck").keywords == {"residential", *keywords}


@pytest.mark.parametrize(
    ("tags", "keywords", "limits"),
    [
        ({"access": "no"}, {"barrier"}, set()),
        ({"hgv": "no"}, {"barrier"}, set()),
        ({"barrier": "gate", "locked": "yes", "access": "permissive"}, {"barrier"}, set()),
        ({"barrier": "bollard", "motorcar": "yes"}, {"barrier"}, set()),
        ({"maxwidth": "2 metres"}, {"barrier"}, set()),
        ({"hgv:conditional": "no @ (weight>7.5)"}, {"barrier"}, set()),
        ({"maxheight:physical": "4.2"}, set(), {("height", 4.2, None)}),
        ({"barrier": "height_restrictor"}, {"unknown_limit"}, set()),
        ({"barrier": "gate", "access": "destination"}, {"destination"}, set()),
        ({"hazmat": "no"}, {"no_hazmat", "hazmat_ban"}, set()),
    ],
)
def test_a_nodes_rules_lie_on_the_shorter_segment_beside_it(osm_file, read_edges, tags, keywords, limits):
    before, beside, after = read_edges(osm_file(([1, 2, 5, 6, 7], STREET), node_tags={5: tags}), profile="truck")
    assert (beside.ends, beside.keywords, beside.limits) == ((5, 6), {"residential", *keywords}, limits)
    assert (any(beside.opens), before.keywords | after.keywords) == ("barrier" not in keywords, {"residential"})


@pytest.mark.parametrize("tags", [{"barrier": "coupure"}, {"barrier": "arch"}, {"highway": "crossing", "access": "no"}])
def test_a_harmless_node_changes_nothing(osm_file, read_edges, tags):
    assert [edge.opens for edge in read_edges(osm_file(([1, 2, 3], STREET), node_tags={2: tags}))] == [(True, True)]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_what_an_editor_has_deleted_is_not_read(osm_file, read_edges, pack):
    path = osm_file(([1, 2], STREET), ([2, 3, 4], STREET), node_tags={3: {"barrier": "block"}})
    text = (
        path.read_text()
        .replace('<way id="1"', "<way action='delete' id='1'")
        .replace('<node id="3"', '<node id="3" action="delete"')
    )
    path.write_bytes(pack(text.encode()))
    assert [edge.ends for edge in read_edges(path)] == [(2, 4)]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("roads.json", '{"version": 0.6, "elements": [{"type": "node", "id": 1}]}', "Overpass JSON"),
        ("roads.osm", '{"version": 0.6, "elements": []}', "Overpass JSON"),
        (
            "roads.osm",
            '<osm version="0.6"><way id="1"><nd ref="1" lat="0" lon="0"/><nd ref="2" lat="0" lon="1"/>'
            '<tag k="highway" v="primary"/></way></osm>',
            "without their nodes",
        ),
        ("roads.osm", '<osm version="0.6"><remark> runtime error: Query timed out </remark></osm>', "timed out"),
    ],
)
def test_overpass_output_that_is_not_a_whole_map_is_refused_by_name(text_file, name, text, words):
    with pytest.raises(InputError, match=words):
        read_files([text_file(text, name)])


def test_a_query_is_told_what_the_import_has_left_out_or_let_in(db, osm_file):
    path = osm_file(([1, 2], STREET | {"maxheight": "4.1"}), ([2, 3], STREET | {"hgv": "no"}))
    db.import_network(path, profile="truck")
    assert db.route(1, 2, vehicle={"height": 4.2, "tunnel_code": "B"}).status == "no_route"
    with pytest.warns(PraoWarning, match=r"left out .* \(weight 40 t\)"):
        db.route(1, 2, vehicle={"height": 4, "weight": 7.5})
    db.import_network(path, replace=True)
    with pytest.warns(PraoWarning, match="avoid 'no_truck'"):
        db.route(1, 3, vehicle={"weight": 7.5})
    assert db.route(1, 3, vehicle={"weight": 3.5}).warnings == []
