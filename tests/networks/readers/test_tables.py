import pytest

from prao_db import InputError

EDGES = "SELECT id, source, target, cost, reverse_cost, keywords, name FROM prao.edge ORDER BY id"
WEST = "'SRID=4326;LINESTRING(0 0, 0.01 0)'::geometry"
EAST = "'SRID=4326;LINESTRING(0.01 0, 0.02 0)'::geometry"


def test_osm2pgroutings_seconds_are_read_and_its_nulls_filled(db, sql):
    sql(f"""
        CREATE SCHEMA osm;
        CREATE TABLE osm.configuration AS SELECT 102 AS tag_id, 'motorway_link' AS tag_value;
        CREATE TABLE osm.ways AS SELECT * FROM (VALUES
            (1, 102, 'Ramp', 1, 2, 0.01, -0.01, 40, -40, 1, 'YES', 100, {WEST}),
            (2, 112, NULL, 2, 3, -0.01, 0.01, NULL, NULL, -1, 'REVERSED', 0, {EAST})
        ) AS ways (gid, tag_id, name, source, target, cost, reverse_cost, cost_s, reverse_cost_s, one_way,
                   oneway, maxspeed_forward, the_geom)""")
    assert "recognised: osm2pgrouting's columns" in db.import_table("osm.ways").notes
    assert sql(EDGES) == [
        (1, 1, 2, 40, -1, ["motorway_link", "motorway"], "Ramp"),
        (2, 2, 3, -1, pytest.approx(66.7917), [], None),
    ]


def test_osm2pos_hours_become_seconds_and_its_million_closes_a_direction(db, sql):
    sql(f"""
        CREATE TABLE li_2po_4pgr AS SELECT * FROM (VALUES
            (1, 'A 13', 11, 1, 2, 1.113, 111, 0.01, 1000000, ST_Multi({WEST})),
            (2, NULL, 42, 2, 3, 1.113, 56, 0.02, 0.02, ST_Multi({EAST}))
        ) AS ways (id, osm_name, clazz, source, target, km, kmh, cost, reverse_cost, geom_way)""")
    db.import_table("li_2po_4pgr")
    assert [row[3:] for row in sql(EDGES)] == [(36, -1, ["motorway"], "A 13"), (72, 72, ["clazz_42"], None)]


def test_other_columns_are_mapped_and_any_system_is_transformed(cli, sql):
    sql(f"""
        CREATE TABLE "My %s; Roads" AS
        SELECT 9 AS "No.", 4 AS a, 5 AS b, 2.5 AS "Min%", ARRAY['Toll', 'a,b'] AS "x""y",
               ST_Force3D(ST_Transform({WEST}, 3857)) AS shape""")
    mapping = ["id=No.", "source=a", "target=b", "cost=Min%", 'keywords=x"y', "geom=shape"]
    options = [word for pair in mapping for word in ("--column", pair)]
    done = cli("import", "--table", '"My %s; Roads"', "--cost-unit", "min", *options)
    assert (done.status, sql(EDGES)) == (0, [(9, 4, 5, 150, -1, ["toll", "a,b"], None)])
    assert sql("SELECT ST_X(geom) FROM prao.vertex WHERE id = 5") == [(pytest.approx(0.01),)]


def test_a_query_may_read_the_network_that_it_replaces(db, sql):
    db.generate_network("roads", 100)
    kept = [row for row in sql(EDGES) if row[-1].startswith("M")]
    db.import_table("SELECT * FROM prao.edge WHERE name LIKE 'M%';", replace=True)
    assert sql(EDGES) == kept != []


def test_a_table_that_cannot_be_used_says_why(db, sql):
    for source, message in {
        "absent": "there is no table 'absent'",
        "SELECT 5 AS geom": "cannot read the query: cannot cast",
        "ways; DROP TABLE prao.edge": "there is no table",
        f"SELECT {WEST} AS geom WHERE false": "has no roads",
        "SELECT 1 AS source, 2 AS target, 5 AS cost": "does not say where its edges are",
        f"SELECT 7 AS id, NULL::int AS source, 2 AS target, {WEST} AS geom": "id 7: source is empty",
        f"SELECT 'NaN'::float8 AS cost, {WEST} AS geom": "row 1: cost is 'nan'",
        "SELECT 'LINESTRING(500000 0, 500100 0)'::geometry AS geom": "--crs",
    }.items():
        with pytest.raises(InputError, match=message):
            db.import_table(source)
    assert sql(EDGES) == []
