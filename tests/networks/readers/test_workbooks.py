from datetime import UTC, date, datetime

from tests.support.workbooks import write_workbook


def test_edges_and_closures_load_from_workbooks(db, cli, sql, tmp_path):
    edges = [["id", "source", "target", "cost"], [7, 1, 2, 60.125]]
    vertices = [["id", "lon", "lat"], [1, 9.5, 47.1], [2, 9.51, 47.1]]
    db.import_network(*(write_workbook(tmp_path / f"{n}.xlsx", A=rows) for n, rows in enumerate([edges, vertices])))
    assert sql("SELECT id, cost FROM prao.edge") == [(7, 60.125)]
    header = ["edge", "start", "end"]
    path = write_workbook(tmp_path / "works.xlsx", Old=[header], New=[header, [7, "1/5/2027 8:00", date(2027, 1, 6)]])
    assert cli("closures", "load", path, "--sheet", "New", "--date-order", "mdy", "--timezone", "UTC").status == 0
    during = (datetime(2027, 1, 5, 8, tzinfo=UTC), datetime(2027, 1, 7, tzinfo=UTC))
    assert sql("SELECT lower(during), upper(during) FROM prao.closure") == [during]
