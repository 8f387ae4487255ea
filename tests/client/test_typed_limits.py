"""Limits, sizes and keywords as people type them, through every way in."""

import csv
import json
import os
import subprocess

import psycopg
import pytest

from prao_db import InputError
from prao_db.text.quantities import length_m, weight_t
from prao_db.text.typed import listed
from tests.support.servers import PRAO
from tests.support.worlds import World, at, put

QUOTED = ['say "hi"', '"hi"', "drivers'", "'s-gravenweg", "lane[2]"]


def windy(*names):
    """The quick road 1-2-3 has 17.3 m/s of each variable at vertex 2. The direct one is slow and calm."""
    hours = {hour: {1: (1, 1), 2: (17.3, 1), 3: (1, 1)} for hour in range(2)}
    return World([(1, 1, 2, 10), (2, 2, 3, 10), (3, 1, 3, 100)], dict.fromkeys(names, hours), unit="m/s")


def edges(db, limit):
    return db.route(1, 3, avoid_weather=[limit], depart_at=at()).edges


def test_a_limit_finds_its_variable_where_there_is_no_doubt(db, sql, load):
    load(windy("gust", "wind_speed", "crosswinds", "precipitation", "ta"))
    for name in ("Gusts", "wind gusts", "wind", "winds", "crosswind"):
        assert edges(db, f"{name} > 60 km/h") == [3]
    for name in ("rain", "tas", "gust_10m"):
        with pytest.raises(InputError, match="no weather variable") as raised:
            edges(db, f"{name} > 60 km/h")
        assert ("Did you mean 'gust'?" in raised.value.hint) == (name == "gust_10m")
    with pytest.raises(psycopg.DataError, match="no weather variable 'gusts'"):
        put(sql, "gusts", 0, {2: (1, 1)})

    sql("INSERT INTO prao.variable (name, unit) VALUES ('gusts', 'm/s')")
    put(sql, "gusts", 0, dict.fromkeys((1, 2, 3), (1, 1)))
    assert (edges(db, "gusts > 60 km/h"), edges(db, "gust > 60 km/h")) == ([1, 2], [3])
    with pytest.raises(InputError, match="could be gust or gusts"):
        edges(db, "wind_gust > 60 km/h")


def test_a_decimal_comma_is_read_through_every_way_in(db, sql, load, cli, tmp_path):
    load(windy("wind"))
    assert (edges(db, "wind > 17,5 m/s"), edges(db, "wind>=17,25m/s")) == ([1, 2], [3])
    assert edges(db, "wind < -0,125 m/s") == [1, 2]
    for amount, complaint in [("1,000", "could be 1000 or 1"), ("1.000,5", "the amount"), ("17, 5", "the amount")]:
        with pytest.raises(InputError, match=complaint):
            edges(db, f"wind > {amount} m/s")

    both, when = "wind > 17,5 m/s,wind < 0,5 m/s", ("--depart-at", "2019-01-05 9am Europe/Vaduz")
    done = cli("route", 1, 3, "--avoid-weather", both, *when, "--format", "json")
    assert json.loads(done.out)["edges"] == [1, 2]
    assert "read as Europe/Vaduz time: 2019-01-05T09:00:00+01:00" in done.err
    assert "could be 1000 or 1" in cli("route", 1, 3, "--avoid-weather", "wind > 1,000 m/s", *when).err
    (tmp_path / "trips.csv").write_text(f'source,target,avoid_weather\n1,3,"{both}"\n1,3,"wind > 17,2 m/s"\n')
    assert [trip.result.edges for trip in db.route_batch(tmp_path / "trips.csv", depart_at=at())] == [[1, 2], [3]]


def test_lists_are_parted_between_limits_and_not_within_them(sql):
    for text, parts in [
        ("ice > 0,5", ["ice > 0,5"]),
        ("ice > 1,2t < -3,5 C", ["ice > 1", "2t < -3,5 C"]),
        ("{fog < 1,000 m;ice >= 0,5}", ["fog < 1,000 m", "ice >= 0,5"]),
        ('["ice > 0,5", "fog < 1 km"]', ["ice > 0,5", "fog < 1 km"]),
    ]:
        assert listed(text) == sql("SELECT prao_internal.typed_list(%s)", [text])[0][0] == parts
    assert listed("k1,4wd") == ["k1", "4wd"]
    assert listed("'ice > 0,5, fog < 1 km'") == ["ice > 0,5", "fog < 1 km"]


def test_the_unit_tells_what_a_comma_in_a_size_is(sql):
    assert (length_m("2,550 m"), weight_t("7,500 t"), weight_t("7,500 kg")) == (2.55, 7.5, 7.5)
    size = "SELECT prao_internal.checked_size(%s, %s)"
    for text, metres in [("4,2 m", 4.2), ("4,2", 4.2), ("2,550 m", 2.55), ("4.200 mm", 4.2), ("1,650 cm", 16.5)]:
        assert sql(size, ["height", text]) == [(metres,)]
    for text, tonnes in [("7,500 t", 7.5), ("0,750 t", 0.75), ("120.000 kg", 120), ("7,500.5 kg", 7.5005)]:
        assert sql(size, ["weight", text]) == [(tonnes,)]
    for text in ("1,500 t", "80,000"):
        with pytest.raises(psycopg.DataError, match="weight is"):
            sql(size, ["weight", text])


def test_a_keyword_keeps_its_quotes_through_every_way_in(db, load, cli, tmp_path):
    load(World([(n, 1, 2, 60 * n, -1, (word,)) for n, word in enumerate([*QUOTED, "toll", "hi"], 1)]))
    text = ", ".join([*QUOTED, '"toll"'])
    for typed in (text, json.dumps([*QUOTED, "toll"])):
        assert db.route(1, 2, avoid=typed).edges == [7]
        done = cli("route", 1, 2, "--avoid", typed, "--format", "json")
        assert (json.loads(done.out)["edges"], done.err) == ([7], "")
    with open(tmp_path / "trips.csv", "w", newline="") as file:
        csv.writer(file).writerows([("source", "target", "avoid"), (1, 2, text), (1, 2, QUOTED[0])])
    assert [trip.result.edges for trip in db.route_batch(tmp_path / "trips.csv")] == [[7], [2]]
    assert "00:07:00" in cli("report", "itinerary", 1, 2, "--avoid", text).out


@pytest.mark.parametrize(
    "settings", [{"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}, {"PYTHONIOENCODING": "ascii"}]
)
def test_commands_work_in_an_ascii_locale(load, dsn, tmp_path, settings):
    def prao(*words):
        done = subprocess.run([*PRAO, *words, "--dsn", dsn], env=os.environ | settings, capture_output=True)
        assert b"Traceback" not in done.stderr
        return done

    load(World([(1, 1, 2, 10, -1, ("péage",)), (2, 1, 2, 20)]))
    (tmp_path / "Zürich.csv").write_text("id,source,target\nGenève,1,2\n", encoding="utf-8")
    (trip,) = json.loads(
        prao("route", "--batch", tmp_path / "Zürich.csv", "--avoid", "péage", "--format", "json").stdout
    )
    assert (trip["id"], trip["edges"]) == ("Genève", [2])
    assert prao("tag", "POLYGON((8 46, 10 46, 10 48, 8 48, 8 46))", "forêt").stdout.endswith(b"to 2 edges.\n")
    assert b"is not valid UTF-8" in prao("route", "1", "2", "--avoid", b"p\xe9age").stderr
    assert b"is not valid utf-8 text" in prao("tag", "POLYGON((8 46, 10 46, 10 48, 8 46))", b"for\xeat").stderr
