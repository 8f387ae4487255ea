"""A large load skips the work for each row, and must store just what a small one does."""

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

import prao_db
from prao_db.networks import bulk

ROWS = ["1,2,9,47,9.01,47,Toll;STRASSE;Straße", "2,3,9.01,47,9.02,47,"]
EDGES = "SELECT source, target, cost, keywords, geom FROM prao.edge ORDER BY id"
DEFINITIONS = """SELECT indexdef FROM pg_indexes WHERE schemaname = 'prao'
    UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f' ORDER BY 1"""
INDEX = "SELECT 'prao.edge_geom'::regclass::oid"


@pytest.fixture
def edges(tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "LEAST_EDGES", 1)
    (path := tmp_path / "edges.csv").write_text("\n".join(["source,target,x1,y1,x2,y2,keywords", *ROWS]))
    return path


def test_a_first_load_makes_the_indexes_again_and_a_later_one_keeps_them(db, sql, edges, monkeypatch):
    installed, index = sql(DEFINITIONS), sql(INDEX)
    db.import_network(edges)
    stored, remade = sql(EDGES), sql(INDEX)
    assert (sql(DEFINITIONS), remade != index, stored[0][3]) == (installed, True, ["toll", "strasse"])
    db.import_network(edges, replace=True)
    assert (sql(EDGES), sql(INDEX)) == (stored, remade)
    monkeypatch.undo()
    db.import_network(edges, replace=True)
    assert sql(EDGES) == stored


def test_it_does_not_wait_for_a_reader_and_later_edits_are_tidied(dsn, sql, edges):
    index = sql(INDEX)
    with psycopg.connect(dsn) as lent, sql.connection.transaction():
        sql("SELECT FROM prao.edge")
        prao_db.connect(lent).import_network(edges)
        assert lent.execute("UPDATE prao.edge SET keywords = '{FORD}' RETURNING keywords").fetchone() == (["ford"],)
    assert sql(INDEX) == index


def test_what_a_users_trigger_makes_of_a_row_is_still_tidied(db, sql, edges):
    sql("""CREATE FUNCTION tag() RETURNS trigger LANGUAGE plpgsql
           AS $$ BEGIN NEW.keywords := '{OURS}'; RETURN NEW; END $$;
           CREATE TRIGGER tag BEFORE INSERT ON prao.edge FOR EACH ROW EXECUTE FUNCTION tag()""")
    assert db.import_network(edges).keywords == {"ours": 2}


def test_a_writer_who_is_not_the_owner_can_load(dsn, sql, edges):
    sql("CREATE ROLE bulk_writer; SELECT prao_grant('bulk_writer', 'writer')")
    with prao_db.connect(make_conninfo(dsn, options="-c role=bulk_writer")) as db:
        assert db.import_network(edges).edges == 2
