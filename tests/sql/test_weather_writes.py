import random
from datetime import UTC, datetime, timedelta

import psycopg
import pytest

from tests.support.worlds import at, grid, put

HELD = "SELECT vertex, valid_at, value, confidence FROM prao.forecast ORDER BY 2, 1"


@pytest.fixture(autouse=True)
def wind_over_a_grid(load, sql):
    load(grid(5), leaf_size=3)
    sql("INSERT INTO prao.variable VALUES ('wind', 'km/h', 4)")


def test_a_write_sets_the_vertices_named_and_leaves_the_others(sql):
    put(sql, "wind", 0, {1: (35, 0.9), 2: (80.1, 0.8)})
    sql("SELECT prao_put_forecast('Wind', %s, '{1}', '{40}', '{1}', 'mph')", [at()])
    assert sql(HELD) == [(1, at(), 64.37376, 1), (2, at(), 80.1, 0.8)]


def test_the_view_takes_copy_update_and_delete(sql):
    with sql.connection.cursor().copy("COPY prao.forecast FROM STDIN") as copy:
        for vertex in (1, 2, 3):
            copy.write_row(("wind", vertex, at(), 10 * vertex, 1))
    sql("UPDATE prao.forecast SET vertex = vertex + 1, value = value + 1")
    sql("DELETE FROM prao.forecast WHERE vertex = 3")
    assert sql(HELD) == [(2, at(), 11, 1), (4, at(), 31, 1)]


def test_later_hours_push_the_oldest_out_of_the_window(sql):
    for hour in range(6):
        put(sql, "wind", hour, {1: (hour, 1)})
    assert [row[1] for row in sql(HELD)] == [at(hour) for hour in (2, 3, 4, 5)]


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("prao_put_forecast('wind', '2019-01-05 08:30Z', '{1}', '{1}', '{1}')", "not on the hour"),
        ("prao_put_forecast('wind', 'infinity', '{1}', '{1}', '{1}')", "not on the hour"),
        ("prao_put_forecast('wind', '2019-01-05 08:00Z', '{1,2}', '{1}', '{1,1}')", "differ in length"),
        ("prao_put_forecast('wind', '2019-01-05 08:00Z', '{1,2}', '{1,NaN}', '{1,1}')", "vertex 2 is 'NaN'"),
        ("prao_put_forecast('wind', '2019-01-05 08:00Z', '{1,2}', '{1,NULL}', '{1,1}')", "vertex 2 is NULL"),
        ("prao_put_forecast('wind', '2019-01-05 08:00Z', '{1}', '{1}', '{90}')", "not from 0 to 1"),
        ("prao_put_forecast('wind', '2019-01-05 08:00Z', '{1,99}', '{1,1}', '{1,1}')", "vertex 99 is not in"),
        (
            "prao_put_forecast('wind', '2019-01-05 08:00Z', '{1,1}', '{1,2}', '{1,1}')",
            "vertex 1 is named twice",
        ),
        ("prao_put_forecast('wind', '2019-01-05 08:00Z', '{1}', '{1}', '{1}', 'K')", "cannot convert"),
        ("prao_put_forecast('rain', '2019-01-05 08:00Z', '{1}', '{1}', '{1}')", "held: wind"),
        ("prao_put_forecast('wind', '2019-01-05 04:00Z', '{1}', '{1}', '{1}')", "before the window"),
        ("UPDATE prao.forecast SET confidence = 2", "not from 0 to 1"),
        ("UPDATE prao.forecast SET vertex = 99", "vertex 99 is not in"),
        ("UPDATE prao.variable SET unit = 'mph'", "holds forecasts in km/h"),
        (
            "INSERT INTO prao.forecast SELECT 'wind', 1, t, 1, 1"
            " FROM generate_series('2019-01-05 08:00Z'::timestamptz, '2019-01-05 12:00Z', '1 hour') t",
            "spans 5 hours",
        ),
    ],
)
def test_a_bad_write_is_refused_and_changes_nothing(sql, statement, complaint):
    put(sql, "wind", 0, {1: (35, 0.9)})
    with pytest.raises((psycopg.DataError, psycopg.IntegrityError), match=complaint) as raised:
        sql(f"SELECT {statement}" if statement.startswith("prao_") else statement)
    assert raised.value.diag.message_hint
    assert sql(HELD) == [(1, at(), 35, 0.9)]


def test_a_mistyped_year_does_not_drop_the_current_hour(sql):
    this_hour = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    write = "SELECT prao_put_forecast('wind', %s, '{1}', '{1}', '{1}')"
    for hours in (0, 1):
        sql(write, [this_hour + timedelta(hours=hours)])
    with pytest.raises(psycopg.DataError, match="would drop the current hour"):
        sql(write, [this_hour + timedelta(days=365)])


@pytest.mark.parametrize("seed", range(3))
def test_every_aggregate_equals_a_recomputation_after_any_writes(db, sql, seed):
    rng = random.Random(seed)
    expected = {}
    for turn in range(40):
        hour = rng.randrange(3) + turn // 10
        chosen = {v: (rng.randrange(5), rng.choice([0, 0.5, 1])) for v in rng.sample(range(25), rng.choice([1, 3, 25]))}
        kind = rng.choice(["put", "put", "insert", "update", "delete", "rebuild"])
        if kind in ("put", "insert"):
            if kind == "put":
                put(sql, "wind", hour, chosen)
            else:
                rows = ", ".join(f"('wind', {v}, '{at(hour)}', {w}, {p})" for v, (w, p) in chosen.items())
                sql(f"INSERT INTO prao.forecast VALUES {rows}")
            expected |= {(hour, vertex): sample for vertex, sample in chosen.items()}
            newest = max(held for held, _ in expected)
            expected = {key: sample for key, sample in expected.items() if key[0] > newest - 4}
        elif kind == "update":
            sql("UPDATE prao.forecast SET value = value + 1 WHERE vertex = ANY (%s)", [list(chosen)])
            expected = {key: (w + (key[1] in chosen), p) for key, (w, p) in expected.items()}
        elif kind == "delete":
            sql(
                "DELETE FROM prao.forecast WHERE valid_at = %s AND vertex = ANY (%s)",
                [at(hour), list(chosen)],
            )
            expected = {key: sample for key, sample in expected.items() if key[0] != hour or key[1] not in chosen}
        else:
            db.index(leaf_size=rng.randint(1, 4), fanout=rng.randint(2, 4), pivots=1)
        assert sql(HELD) == [(vertex, at(hour), *sample) for (hour, vertex), sample in sorted(expected.items())]
        assert db.verify_index() == []
