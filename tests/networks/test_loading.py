import psycopg
import pytest

import prao_db
from prao_db import InputError

STREET = {"highway": "residential"}
EDGES = "SELECT source, target, cost, reverse_cost, keywords, name, ST_AsText(geom) FROM prao.edge ORDER BY id"


def test_an_imported_map_is_stored_indexed_and_summed_up(cli, db, sql, osm_file):
    name = 'O\'Brien\\s "Weg"; %s'
    path = osm_file(
        ([1, 2, 3], STREET | {"oneway": "-1", "name": name, "tunnel": "yes"}), ([3, 4], {"highway": "steps"})
    )
    done = cli("import", path)
    assert done.status == 0
    assert "Loaded 2 vertices and 1 edges (1 one-way), 0.2 km" in done.out
    assert "turn restrictions in the source: 0" in done.out
    assert "paths and other ways that are not roads: 1" in done.out
    assert done.err == ""
    line = "LINESTRING(0.001 0,0.002 0,0.003 0)"
    assert sql(EDGES) == [(1, 3, -1, pytest.approx(26.7167 / 0.85), ["residential", "tunnel"], name, line)]
    assert (db.route(3, 1).status, db.route(1, 3).status) == ("optimal", "no_route")


def test_a_network_is_replaced_only_on_request_and_its_forecasts_are_named(cli, sql):
    assert cli("generate", "uni", "--vertices", "40").status == 0
    assert cli("generate", "storms", "--hours", "3").status == 0
    refused = cli("generate", "roads", "--vertices", "30")
    assert (refused.status, "--replace" in refused.err) == (1, True)
    assert sql("SELECT count(*) FROM prao.forecast") == [(120,)]

    assert "forecasts: wind (3 h)" in cli("generate", "roads", "--vertices", "30", "--replace").out
    assert sql("SELECT (SELECT count(*) FROM prao.vertex), (SELECT count(*) FROM prao.forecast)") == [(30, 0)]


def test_an_interrupted_load_leaves_the_old_network_and_forecasts_whole(db, sql, monkeypatch):
    db.generate_network("uni", 40)
    db.generate_weather(kind="random", hours=2)
    before = sql(EDGES), sql("SELECT * FROM prao.forecast ORDER BY 1, 2, 3"), db.route(0, 39).travel_s

    def interrupt(*_arguments, **_options):
        raise KeyboardInterrupt

    monkeypatch.setattr("prao_db.networks.loader.build_index", interrupt)
    with pytest.raises(KeyboardInterrupt):
        db.generate_network("roads", 30, replace=True)
    assert (
        sql(EDGES),
        sql("SELECT * FROM prao.forecast ORDER BY 1, 2, 3"),
        db.route(0, 39).travel_s,
    ) == before


def test_loading_and_tagging_need_nothing_on_the_search_path(dsn):
    with psycopg.connect(dsn, options="-c search_path=", autocommit=True) as connection:
        db = prao_db.connect(connection)
        edges = db.generate_network("roads", 30).edges
        assert db.import_table("prao.edge", replace=True).edges == edges
        assert db.tag_area("POLYGON((-99 38, -97 38, -97 40, -99 40, -99 38))", "all") == edges


def test_random_keywords_replace_the_last_draw_and_spare_the_rest(db, sql):
    db.generate_network("roads", 100)
    plain = sql(EDGES)
    marked = db.add_random_keywords(seed=1)
    first = sql(EDGES)
    assert marked == sum(old != new for old, new in zip(plain, first, strict=True)) > 0
    db.add_random_keywords(seed=2)
    assert sql(EDGES) != first
    db.add_random_keywords(seed=1)
    assert sql(EDGES) == first
    db.add_random_keywords(keywords_per_edge=0)
    assert sql(EDGES) == plain


def test_keywords_need_a_network(db):
    with pytest.raises(InputError, match="holds no network"):
        db.add_random_keywords()


def test_the_command_line_passes_its_options_with_their_units(cli, sql, osm_file, text_file):
    path = osm_file(([1, 2], STREET | {"maxheight": "4.1"}), ([2, 3], STREET | {"maxweight": "38"}))
    done = cli("import", path, "--profile", "truck", "--height", "13ft6in", "--weight", "80000lbs")
    assert "profile: truck, 4.11 m high, 2.55 m wide, 16.5 m long, 36.3 t" in done.out
    assert sql("SELECT source, target FROM prao.edge") == [(2, 3)]

    path = text_file("a,b,x1,y1,x2,y2\n4,5,0,0,0.01,0\n")
    cli("import", path, "--column", "source=a", "--column", "target=b", "--speed", "30mph", "--replace")
    assert sql("SELECT source, target, cost FROM prao.edge") == [(4, 5, pytest.approx(83.005, abs=0.001))]


@pytest.mark.parametrize(("name", "message"), [("absent.osm", "there is no file"), ("wind.grib", "forecast load")])
def test_a_wrong_file_gets_a_message(cli, text_file, name, message):
    done = cli("import", text_file("GRIB", "wind.grib").with_name(name))
    assert (done.status, message in done.err) == (1, True)
