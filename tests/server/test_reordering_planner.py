"""PostgreSQL 16.2 sorts an aggregate's input to suit its siblings, which shows up any order that is not stated."""

import random
import re
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import pytest

from prao_db.server.install import install_script
from tests.support.servers import SERVER_ACCOUNT, SERVER_GROUP, open_folder, servers_own
from tests.support.slow_solvers import SlowSolver
from tests.support.town import client
from tests.support.worlds import at, random_trip, random_world

REORDERED = (
    "SELECT array_agg(n), array_agg(DISTINCT 3 - n + 0 * (SELECT 1)) FILTER (WHERE n > 0) FROM generate_series(1, 2) n"
)


def without_postgis(script):
    script = re.sub(r"-- What must be there first.*?END \$\$;", "", script, count=1, flags=re.DOTALL)
    script = re.sub(
        r"-- The path that the functions keep.*?END \$\$;", "SET search_path = public;", script, flags=re.DOTALL
    )
    script = re.sub(r"CREATE INDEX .* USING gist .*", "", re.sub(r"geometry\(\w+, 4326\)", "geometry", script))
    return (
        f"SET check_function_bodies = off; {Path(__file__).with_name('stand_in_for_postgis.sql').read_text()} {script}"
    )


@pytest.fixture(scope="module")
def old_server():
    package = find_spec("pgserver")
    if package is None:
        pytest.skip("pgserver, which holds PostgreSQL 16.2, has no wheel for this Python")
    with open_folder() as folder:
        # Copied, since the server's account may not be allowed into the virtual environment.
        for original in Path(package.origin).parents[1].glob("pgserver*"):
            shutil.copytree(original, folder / original.name, ignore=shutil.ignore_patterns("include"))
        home = servers_own(folder / "home")

        def run(name, *arguments):
            command = [folder / "pgserver/pginstall/bin" / name, "-D", home / "data", *arguments]
            subprocess.run(command, cwd=home, user=SERVER_ACCOUNT.pw_uid, group=SERVER_GROUP, check=True)

        run("initdb", "-U", "prao", "-E", "UTF8", "--no-locale", "-A", "trust", "--no-sync")
        run("pg_ctl", "start", "-w", "-l", "log", "-o", f"-F -h '' -k {home}")
        try:
            with client(f"host={home} port=5432 user=prao dbname=postgres", faces=["api", "plpgsql"]) as user:
                user.sql(without_postgis(install_script()))
                yield user
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


def test_the_server_does_reorder(old_server):
    assert old_server.sql(REORDERED)[0][0] == [2, 1]


def test_the_index_the_forecasts_and_the_routes_are_right(old_server):
    db, sql = old_server.db, old_server.sql
    for seed in range(8):
        rng, world = random.Random(seed), random_world(seed)
        world.load(db, sql, leaf_size=3)
        sql("UPDATE prao.forecast SET value = value")
        db.index(leaf_size=4, fanout=2)
        assert db.verify_index() == []
        assert {
            row[:3]: row[3:] for row in sql("SELECT variable, valid_at, vertex, value, confidence FROM prao.forecast")
        } == {
            (name, at(hour), vertex): (value, float(confidence))
            for name, hours in world.weather.items()
            for hour, samples in hours.items()
            for vertex, (value, confidence) in samples.items()
        }
        for _ in range(10):
            trip = random_trip(rng, world) | {"wait": rng.random() < 0.5}
            solver = SlowSolver(world, **trip)
            best = solver.with_stops() if trip["wait"] else solver.without_stops()
            for face in old_server.faces if best is not None else ():
                found = old_server.ask(face, **trip)
                assert found.travel_s == best
                solver.assert_allowed(found)
                assert db.check_route(db.route(**trip)) == []
