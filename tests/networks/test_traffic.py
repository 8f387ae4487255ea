"""Loading traffic from tables as people save them, making it up, and keeping it across an import."""

import openpyxl
import pytest

from prao_db import InputError, PraoWarning
from tests.support.worlds import World, at

HOURS = range(24)
# Edge 12 is 60 km/h, to a thousandth.
PLACES = {1: (9, 47), 2: (9.131482, 47), 3: (9.2, 47)}


def slow(hour, fast, halved):
    return halved if hour == 9 else fast


def wide(heading, fast, halved, hours=HOURS, first="edge", road="12"):
    return (
        f"{first},{','.join(map(heading, hours))}\n{road},{','.join(str(slow(h % 24, fast, halved)) for h in hours)}\n"
    )


def long(header, row):
    return "\n".join([header, *map(row, HOURS), ""])


@pytest.fixture
def line(load):
    load(World([(12, 1, 2, 600, 600, ("main",)), (23, 2, 3, 300, 150, ("main",))], positions=PLACES))


def times_s(db):
    """At 09:00 and at 10:00 in the network's own zone."""
    return [db.route(1, 2, depart_at=at(hour)).travel_s for hour in (0, 1)]


TABLES = {
    "shares": long("edge,hour,share", lambda h: f"12,{h},{slow(h, 1, 0.5)}"),
    "speeds": long("Edge ID,Hour,Speed (km/h)", lambda h: f"12,{h:02}:00,{slow(h, 60, 30)}"),
    "a title, semicolons and commas": long(
        "Counts\n\nLink;Time;Factor", lambda h: f"12;{h}:00:00;{slow(h, '1,0', '0,5')}"
    ),
    "per cent": long("keyword,hour,share", lambda h: f"Main,{h},{slow(h, 100, 50)}%"),
    "miles": long("keyword,hour,speed_mph", lambda h: f"main,{h},{slow(h, 70, 18.641136)}"),
    "units in cells": long("edge,hour,speed", lambda h: f"12,{h},{slow(h, '50 m/s', '30 km/h')}"),
    "a column of units": long("edge,hour,speed,unit", lambda h: f"12,{h},{slow(h, 70, 18.641136)},mph"),
    "spans and days": "edge,day,hour,share\n12,Mon-Fri,0-24,1\n12,weekend,10:00-09:00,1\n12,Sat-Sun,9am,0.5\n",
    "a zone": long("edge,hour,share,time_zone", lambda h: f"12,{h},{slow(h + 1, 1, 0.5)},UTC"),
    "a column for each hour": wide(str, 1, 0.5),
    "speeds in columns": wide("speed_{:02}".format, 60, 30, first="keyword", road="main"),
    "h and a number": wide("h{}".format, 1, 0.5, first="id"),
    "a week of columns": wide(str, 1, 0.5, range(168)),
    "days in headings": wide(lambda h: f"{'MoTuWeThFrSaSu'[h // 24 * 2 :][:2]} {h % 24}:00", "100%", "50%", range(168)),
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_a_table_is_read_however_it_is_laid_out(line, db, text_file, text):
    db.load_traffic(text_file(text, encoding="utf-16"))
    assert times_s(db) == pytest.approx([1200, 600], abs=0.01)


def test_a_workbook_with_times_for_headings_is_read(line, db, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Edge", *(at(hour - 8).time() for hour in HOURS)])
    book.active.append([12, *(slow(hour, 40, 18.641136) for hour in HOURS)])
    book.save(tmp_path / "speeds.xlsx")
    with pytest.raises(InputError, match="the share is '40'") as refused:
        db.load_traffic(tmp_path / "speeds.xlsx")
    assert "--unit" in refused.value.hint
    assert db.load_traffic(tmp_path / "speeds.xlsx", unit="mph").held == 23
    assert times_s(db) == pytest.approx([1200, 600], abs=0.01)


@pytest.mark.parametrize("code", ['0" mph"', "0.0\\ \\m\\p\\h", 'General" mph"'])
def test_a_unit_that_only_a_cells_format_shows_is_read(line, db, tmp_path, code):
    book = openpyxl.Workbook()
    book.active.append(["edge", "hour", "speed"])
    book.active.append([12, "0-24", 18.641136])
    book.active["C2"].number_format = code
    book.save(tmp_path / "speeds.xlsx")
    db.load_traffic(tmp_path / "speeds.xlsx")
    assert times_s(db) == pytest.approx([1200, 1200], abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("edge,when,hour,share\n12,2027-03-01,0-24,0.5", "'when' may say on which days"),
        ("edge,Wochentag,hour,share\n12,Sonntag,0-24,0.5", "'Wochentag' may say on which days"),
        ("edge,hour,speed\n12,0-24,0.5", "never passes 1 km/h"),
        ("edge,hour,speed,unit\n12,0-24,50,knots", "the unit is 'knots'"),
        (wide(str, 1, 0.5, range(1, 25)), "the hours run from 1 to 24"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(line, db, text_file, text, message):
    with pytest.raises(InputError, match=message):
        db.load_traffic(text_file(text))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("23,0-24,0", "line 3: the share is '0'"),
        ("23,0-24,1.01", "the share is '1.01'"),
        ("77,0-24,0.5", "line 3: edge 77 is not in prao.edge"),
        ("23,0-23,0.5", "edge 23 has 23 of 24 hours, and lacks 23:00"),
        ("23,0-24,0.5\n23,24,0.5", "25 of 168 hours"),
        ("23,0-24,0.5\n23,7,0.6", "line 4: edge 23 has two figures for 07:00"),
        ("23,7:30,0.5", "the hour is '7:30'"),
        ("23,0-24,", "share is empty"),
        (",0-24,1", "needs an edge or a keyword"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_half_loaded(line, db, text_file, rows, message):
    db.load_traffic(text_file(TABLES["shares"]))
    with pytest.raises(InputError, match=message):
        db.load_traffic(text_file(f"edge,hour,share\n12,0-24,0.1\n{rows}\n"), replace=True)
    assert times_s(db) == [1200, 600]


def test_speeds_above_an_edges_own_are_held_and_counted_in_each_direction(line, db, cli, text_file):
    # Edge 23 is 62.5 km/h as drawn, and 125 back.
    said = cli("traffic", "load", text_file("edge,hour,speed\n23,0-20,100\n23,20-24,130\n")).out
    assert "held to it: 28." in said
    assert [db.route(*ends, depart_at=at()).travel_s for ends in ((2, 3), (3, 2))] == pytest.approx(
        [300, 187.6], abs=0.1
    )
    assert db.load_traffic(text_file("keyword,hour,speed\nmain,0-24,61\n")).held == 2 * 24
    with pytest.raises(InputError, match="no edge has the keyword 'mian'"):
        db.load_traffic(text_file("keyword,hour,speed\nmian,0-24,61\n"))


def test_a_load_replaces_what_its_roads_had_and_shares_profiles(line, db, sql, cli, text_file):
    db.load_traffic(text_file("edge,direction,hour,share\n12,forward,0-24,0.1\n12,backward,0-24,0.2\n23,,0-24,0.5\n"))
    with pytest.warns(PraoWarning, match="these columns are not used: 'road'"):
        db.load_traffic(text_file("edge,road,hour,share\n12,A1,0-24,0.5\n"))
    assert sql(
        "SELECT count(*), count(DISTINCT traffic), (SELECT count(*) FROM prao.traffic) FROM prao.edge_traffic"
    ) == [(2, 1, 1)]
    assert cli("traffic", "clear").out == "Rows of traffic removed: 2.\n"
    assert times_s(db) == [600, 600]


def test_generated_rush_hours_are_on_a_third_of_the_roads(db, sql, cli):
    db.generate_network("roads", 900)
    assert "America/Chicago" in cli("generate", "traffic").out
    busy = """SELECT avg(EXISTS (SELECT FROM prao.edge_traffic WHERE edge = e.id OR keyword = ANY (keywords))::int)
              FROM prao.edge e"""
    assert float(sql(busy)[0][0]) == pytest.approx(1 / 3, abs=0.01)
    night, rush = (db.route(0, 899, depart_at=f"2027-01-05T{hour}:00-06:00").travel_s for hour in ("02", "07"))
    assert rush > 1.15 * night
    assert "already holds traffic" in cli("generate", "traffic").err


def test_traffic_and_a_turns_schedule_outlast_a_new_import(db, sql, osm_file):
    street = {"highway": "residential"}
    db.import_network(osm_file(([1, 2], street), ([2, 3], street), ([3, 4], street)))
    sql("""INSERT INTO prao.traffic VALUES ('rush', 'UTC', array_fill(0.5, '{24}'));
           INSERT INTO prao.edge_traffic VALUES (1, 'rush', true), (3, 'rush', NULL);
           INSERT INTO prao.turn_restriction (path, id) VALUES ('{1,2}', 7);
           INSERT INTO prao.turn_schedule VALUES (7, '[2019-01-05 09:00Z,)')""")
    before = db.route(1, 3, depart_at=at()).travel_s
    with pytest.warns(PraoWarning, match="lost with its road: the traffic on edge 3"):
        db.import_network(osm_file(([2, 1], street), ([2, 3], street)), replace=True)
    assert [db.route(1, 3, depart_at=at(hour)).travel_s for hour in (0, 1)] == [pytest.approx(before), None]
    assert db.verify_index() == []
