"""The network that these tests share, and clients that ask about it through every face.

12 13 14 15     Every road takes 60 s both ways. Edges 0, 1 and 2 join 0-1, 1-2 and 2-3.
 8  9 10 11     The wind is 10 everywhere, from 08:00 to 10:00.
 4  5  6  7
 0  1  2  3
"""

from contextlib import contextmanager

import psycopg

import prao_db
from tests.support.faces import FACES, ask
from tests.support.worlds import at, grid, put, wind

CAREFUL = {"avoid": ["tunnel"], "avoid_weather": ["wind > 40"], "depart_at": at()}
DIRECT_S, DETOUR_S = 180, 300
TUNNEL = "UPDATE prao.edge SET keywords = '{tunnel}' WHERE id = 1"
STORM = "UPDATE prao.forecast SET value = 90 WHERE vertex = 1"


def runner(connection):
    def sql(statement, params=None):
        cursor = connection.execute(statement, params)
        return cursor.fetchall() if cursor.description is not None else []

    sql.connection, sql.notices = connection, []
    return sql


class Client:
    """One connection, with the Python API on it too, so that every face shares its transaction."""

    def __init__(self, connection, faces):
        self.connection, self.faces = connection, faces
        self.sql, self.db = runner(connection), prao_db.connect(connection)

    def ask(self, face, source=0, target=3, **arguments):
        return ask(face, self.db, self.sql, source, target, **CAREFUL | arguments)

    def travel_s(self, source=0, target=3, **arguments):
        """The time on which all the faces agree."""
        times = {face: self.ask(face, source, target, **arguments).travel_s for face in self.faces}
        assert len(set(times.values())) == 1, times
        return times[self.faces[0]]

    def storm(self, vertex, value=90):
        put(self.sql, "wind", 0, {vertex: (value, 1)})

    def doctor(self):
        return {finding.subject: finding for finding in self.db.doctor()}


@contextmanager
def client(dsn, faces=FACES, **settings):
    with psycopg.connect(dsn, autocommit=True, prepare_threshold=None, **settings) as connection:
        yield Client(connection, faces)


@contextmanager
def town(dsn, install=False, side=4, **how):
    with client(dsn, **how) as user:
        if install:
            user.db.init()
        world = grid(side)
        world.weather = wind(world.positions, 2, {})
        world.load(user.db, user.sql)
        yield user
