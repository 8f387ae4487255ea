import re

import psycopg


def test_the_demo_runs_its_examples_in_a_database_of_its_own(cli, sql, tmp_path):
    sql("DROP DATABASE IF EXISTS prao_demo")
    sql("CREATE DATABASE prao_demo")
    refused = cli("demo", "--map", tmp_path / "map.html")
    assert (refused.status, "the demo did not make it" in refused.err) == (1, True)
    sql("DROP DATABASE prao_demo")

    for _ in range(2):
        shown = cli("demo", "--map", tmp_path / "map.html")
        assert shown.status == 0
    assert "FROM prao_route(0, 7, avoid => '{metropolitan}'" in shown.out
    assert re.findall(r"^    \d    (\d) +-?\d+ +\d+ +\d+ +0\d:", shown.out, re.MULTILINE) == list("013567")
    assert len(set(re.findall(r":40:00 +\w+ +(\d+)", shown.out))) >= 3
    assert re.search(r"optimal +10:\d\d:\d\d +\d+ +[1-9]\d\n.*on bridge +25 +\S+ +10 +10\n", shown.out, re.DOTALL)
    assert sql("SELECT count(*) FROM prao.vertex") == [(0,)]
    with psycopg.connect(sql.connection.info.dsn, dbname="prao_demo") as demo:
        assert demo.execute("SELECT count(*) FROM prao.vertex").fetchone() == (6000,)
