from datetime import UTC, datetime, timedelta

import pytest


@pytest.fixture
def network(db, sql):
    """Makes a chain of two-way roads through some (lon, lat) points, whose ids count from 1."""

    def make(*points):
        lon, lat = ([float(each) for each in axis] for axis in zip(*points, strict=True))
        sql(
            "INSERT INTO prao.vertex SELECT id, ST_Point(lon, lat, 4326) "
            "FROM unnest(%s::float8[], %s::float8[]) WITH ORDINALITY point (lon, lat, id)",
            [lon, lat],
        )
        sql(
            "INSERT INTO prao.edge (id, source, target, cost, reverse_cost) "
            "SELECT id, id - 1, id, 60, 60 FROM prao.vertex WHERE id > 1"
        )
        db.index()

    return make


@pytest.fixture
def held(sql):
    """Reads a variable as {(vertex, hours from `since`): value}. Made-up files begin on 2021-01-05."""

    def read(variable, column="value", since=datetime(2021, 1, 5, tzinfo=UTC)):
        rows = sql(f"SELECT vertex, valid_at, {column} FROM prao.forecast WHERE variable = %s", [variable])
        return {(vertex, (valid_at - since) / timedelta(hours=1)): value for vertex, valid_at, value in rows}

    return read


@pytest.fixture
def closed(sql):
    """The hours of 2021-01-05 in which a limit closes edge 2, of those that the variable holds."""

    def hours(limit, edge=2):
        rows = sql(
            "SELECT extract(epoch FROM valid_at - '2021-01-05Z')::integer / 3600 FROM prao.forecast_hours h,"
            " prao_blocked_roads(avoid_weather => ARRAY[%s], valid_at => h.valid_at) WHERE variable = %s AND edge = %s",
            [limit, limit.split()[0], edge],
        )
        return sorted(hour for (hour,) in rows)

    return hours


@pytest.fixture
def saved(tmp_path):
    """Writes a file of some pieces of bytes."""

    def write(name, *pieces):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(b"".join(pieces))
        return tmp_path / name

    return write


@pytest.fixture
def road(network):
    """Edge 2, inside the made-up grids."""
    network((9.4, 47), (9.41, 47))
