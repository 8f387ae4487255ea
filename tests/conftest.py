"""A throwaway cluster for the run, and for each test a database as it is when just installed."""

import itertools
import os
import shutil
import tempfile
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest

import prao_db
from prao_db.cli import main
from prao_db.server.cluster import Cluster
from tests.support.faces import FACES, ask
from tests.support.reading import SHARED_DATA
from tests.support.servers import quicken
from tests.support.shared_database import SharedDatabase, sql_connection
from tests.support.worlds import World, wind

_NUMBERS = itertools.count()
HOSTILE_NAME = "=1+1 </script><img src=x onerror=\"document.title='hit'\"> & \x1b[2J Straße"


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left to finish alone."""
    longest = ("test_package", "test_manual", "against_slow_solvers")
    items.sort(key=lambda item: not item.path.stem.endswith(longest))


def memory_folder():
    """Many tests copy a database, which is quicker in memory. The server must be able to load its engine there."""
    with suppress(OSError):
        disk = os.statvfs("/dev/shm")
        if disk.f_bavail * disk.f_frsize > 8 * 2**30 and not disk.f_flag & os.ST_NOEXEC:
            return "/dev/shm"
    return None


@contextmanager
def throwaway_cluster():
    # Not under pytest's own folder, which the server's account may not enter.
    folder = Path(tempfile.mkdtemp(prefix="prao-test-", dir=memory_folder()))
    cluster = Cluster(folder)
    try:
        yield cluster
    finally:
        cluster.stop()
        shutil.rmtree(cluster.folder, ignore_errors=True)
        shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture(autouse=True)
def no_outside_database(monkeypatch):
    for name in ("PRAO_DSN", "PGHOST", "PGHOSTADDR", "PGPORT", "PGDATABASE", "PGUSER", "PGSERVICE"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="session")
def cluster():
    with throwaway_cluster() as cluster:
        quicken(cluster)
        with prao_db.connect(cluster.start("installed")) as db:
            db.init()
        yield cluster


@pytest.fixture(scope="session")
def new_database(cluster):
    """`with new_database() as dsn` gives an installed database; template="template0" gives an empty one."""

    @contextmanager
    def create(template="installed"):
        name = f"test_{next(_NUMBERS)}"
        with psycopg.connect(cluster.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy")
            try:
                yield cluster.url(name)
            finally:
                connection.execute(f"DROP DATABASE {name} WITH (FORCE)")

    return create


@pytest.fixture(scope="session")
def shared_database(new_database):
    with closing(SharedDatabase(new_database)) as shared:
        yield shared


@pytest.fixture
def dsn(shared_database):
    yield shared_database.dsn
    shared_database.renew()


@pytest.fixture
def db(dsn, shared_database):
    if dsn == shared_database.dsn:
        yield prao_db.Database(shared_database.session)
    else:
        with prao_db.connect(dsn) as db:
            yield db


@pytest.fixture
def sql(dsn, shared_database):
    """Runs a statement and returns its rows. `sql.notices` gathers what the server says."""
    with nullcontext(shared_database.connection) if dsn == shared_database.dsn else sql_connection(dsn) as connection:

        def run(statement, params=None):
            cursor = connection.execute(statement, params)
            return cursor.fetchall() if cursor.description is not None else []

        def listen(notice):
            run.notices.append(f"{notice.severity}: {notice.message_primary}")

        run.connection, run.notices = connection, []
        connection.add_notice_handler(listen)
        yield run
        connection.remove_notice_handler(listen)


@pytest.fixture
def cli(dsn, monkeypatch, capfd):
    monkeypatch.setenv("PRAO_DSN", dsn)

    def run(*arguments):
        capfd.readouterr()
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capfd.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def terminal(monkeypatch):
    """Standard error counts as one."""
    monkeypatch.setattr("prao_db.base.progress._is_watched", lambda: True)


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the real data files are not beside the checkout, in ../shared/data")
    return SHARED_DATA


@pytest.fixture(params=FACES)
def route(request, db, sql):
    """Runs the test through the Python API and through each engine in the server."""
    return partial(ask, request.param, db, sql)


@pytest.fixture
def load(db, sql):
    return lambda world, **shape: world.load(db, sql, **shape)


@pytest.fixture
def hostile_name():
    return HOSTILE_NAME


@pytest.fixture
def valley(db, sql):
    """1-2-3-4 is the quick way, through a tunnel on 2-3. 2-5-3 goes round it, and 8-9 is an island.

    From 08:00 to 09:00 the wind at vertex 3 is 70 mph, so nothing can reach 4 without stopping.
    """
    positions = {1: (9, 47), 2: (9.01, 47), 3: (9.02, 47), 4: (9.03, 47), 5: (9.015, 47.01)}
    positions |= {8: (9.05, 47.02), 9: (9.06, 47.02)}
    edges = [(12, 1, 2, 600, 600), (23, 2, 3, 600, 600, ("tunnel",)), (34, 3, 4, 600, 600)]
    edges += [(25, 2, 5, 900, 900), (53, 5, 3, 900, 900), (89, 8, 9, 60, -1)]
    World(edges, wind(positions, 4, {0: {3: 70}}), positions, unit="mph").load(db, sql)
    sql(
        "UPDATE prao.edge SET name = CASE WHEN id = 34 THEN %s WHEN id < 24 THEN 'Main Street' END",
        [HOSTILE_NAME],
    )
