"""Loading, indexing and updating."""

import random
import re
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from .sites import FIRST_HOUR, Site, check, timed, times_ms

CHECKOUT = Path(__file__).parents[1]
_RELEASE = "80d4106"
# A process reports its own peak, since the one that wait4 gives starts from its parent's.
_CALL = """
import sys, psycopg, prao_db
from pathlib import Path
with psycopg.connect(sys.argv[1], autocommit=True) as connection:
    prao_db.connect(connection).%s
    print(Path("/proc/self/status").read_text(), Path(f"/proc/{connection.info.backend_pid}/status").read_text())
"""


@dataclass
class Load:
    seconds: float
    peak_gb: float
    client_gb: float


@dataclass
class HourOfWeather:
    put_ms: float
    insert_ms: float
    bytes_per_sample: float


@dataclass
class SmallWrites:
    vertex_weather_ms: float
    edge_keywords_ms: float


@contextmanager
def released_package() -> Iterator[Path | None]:
    """Version 0.1.0 from the git history, or None outside a clone. Its load compiles nothing."""
    archive = subprocess.run(["git", "archive", _RELEASE], cwd=CHECKOUT, capture_output=True)
    with TemporaryDirectory() as folder:
        if not archive.returncode:
            subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield None if archive.returncode else Path(folder)


def in_own_process(site: Site, call: str, package: Path = CHECKOUT) -> Load:
    """Of a method of `Database`. The peak is the client's plus the server process's, with shared buffers."""
    command = [sys.executable, "-c", _CALL % call, site.dsn]
    ms, done = timed(partial(subprocess.run, command, capture_output=True, text=True, check=True, cwd=package))
    client_kb, server_kb = map(int, re.findall(r"VmHWM:\s*(\d+)", done.stdout))
    return Load(ms / 1000, (client_kb + server_kb) / 2**20, client_kb / 2**20)


def load_roads(site: Site, vertices: int, package: Path = CHECKOUT) -> Load:
    """Install, generate, load and index."""
    site.db.uninstall()
    site.rows("CHECKPOINT")
    return in_own_process(site, f"generate_network('roads', {vertices})", package)


def hour_of_weather(site: Site, hours: int = 24) -> HourOfWeather:
    """Both sides read the same arrays from a table, so that sending them is timed for neither."""
    site.rows(
        "SELECT setseed(0); INSERT INTO prao.variable (name) VALUES ('timed');"
        " CREATE TABLE plain (variable int, vertex bigint, valid_at timestamptz, value float8, confidence float8,"
        " PRIMARY KEY (variable, valid_at, vertex));"
        " CREATE TABLE given (ids bigint[], readings float8[], confidences float8[]);"
        " ALTER TABLE given ALTER ids SET STORAGE EXTERNAL, ALTER readings SET STORAGE EXTERNAL,"
        " ALTER confidences SET STORAGE EXTERNAL;"
        " INSERT INTO given SELECT array_agg(id ORDER BY id), array_agg(100 * random()), array_agg(random())"
        " FROM prao.vertex"
    )
    size = (
        "SELECT sum(pg_total_relation_size('prao_internal.' || name))"
        " FROM unnest('{weather, node_weather, weather_window}'::text[]) name"
    )
    put = "SELECT prao_put_forecast('timed', %s, ids, readings, confidences) FROM given"
    insert = "INSERT INTO plain SELECT 1, unnest(ids), %s, unnest(readings), unnest(confidences) FROM given"
    before = site.rows(size)[0][0]
    runs = [
        times_ms(partial(site.rows, parameters=[FIRST_HOUR + timedelta(hours=hour)]), [put, insert])
        for hour in range(hours)
    ]
    grown = site.rows(size)[0][0] - before
    ((samples,),) = site.rows("SELECT count(*) FROM prao.forecast WHERE variable = 'timed'")
    check(samples == site.rows("SELECT count(*) FROM plain")[0][0], "the forecasts stored")
    site.rows("DROP TABLE plain, given; DELETE FROM prao.variable WHERE name = 'timed'")
    put_ms, insert_ms = (statistics.median(side) for side in zip(*runs, strict=True))
    return HourOfWeather(put_ms, insert_ms, float(grown) / samples)


def small_writes(site: Site) -> SmallWrites:
    ids = random.Random(1).sample(range(site.rows("SELECT max(id) FROM prao.vertex")[0][0]), 60)
    put = f"SELECT prao_put_forecast('wind', '{FIRST_HOUR}', ARRAY[%s::bigint], '{{99}}', '{{1}}')"
    tag = "UPDATE prao.edge SET keywords = keywords || '{roadworks}' WHERE id = %s"
    put_ms, tag_ms = (times_ms(partial(site.rows, statement), [[n] for n in ids]) for statement in (put, tag))
    return SmallWrites(statistics.median(put_ms), statistics.median(tag_ms))
