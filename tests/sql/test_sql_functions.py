"""Static checks of the installed SQL, by plpgsql_check."""

import re
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]

# A trigger function is checked once for each trigger, where its rows and transition tables are known.
FINDINGS = """
SELECT DISTINCT p.oid::regproc::text, c.lineno, c.level, c.message
FROM pg_proc p
LEFT JOIN pg_trigger t ON t.tgfoid = p.oid
CROSS JOIN plpgsql_check_function_tb(
    p.oid, coalesce(t.tgrelid, 0), fatal_errors => false, extra_warnings => false,
    newtable => (SELECT max(tgnewtable) FROM pg_trigger WHERE tgfoid = p.oid),
    oldtable => (SELECT max(tgoldtable) FROM pg_trigger WHERE tgfoid = p.oid)) c
WHERE p.prolang = (SELECT oid FROM pg_language WHERE lanname = 'plpgsql')
  AND (p.pronamespace = 'prao_internal'::regnamespace OR p.proname LIKE 'prao\\_%')
ORDER BY 1, 2
"""


def test_plpgsql_check_finds_nothing_until_a_function_is_wrong(sql):
    sql("CREATE EXTENSION plpgsql_check")
    assert sql(FINDINGS) == []
    sql("ALTER TABLE prao_internal.place RENAME key TO lock")
    assert 'column "key" does not exist' in [finding[3] for finding in sql(FINDINGS)]


def test_no_literal_depends_on_standard_conforming_strings():
    scripts = [path for folder in ("sql", "migrations") for path in (CHECKOUT / folder).rglob("*.sql")]
    literals = [
        (path.name, prefix, text)
        for path in scripts
        for prefix, text in re.findall(r"--[^\n]*|(E?)'((?:[^']|'')*)'", path.read_text())
        if "\\" in text
    ]
    assert literals
    assert [literal for literal in literals if literal[1] != "E"] == []


def test_every_file_of_a_topic_is_installed():
    folder = CHECKOUT / "sql"
    topics = {str(path.relative_to(folder)) for path in folder.glob("*/*.sql")}
    listed = re.findall(r"^\\ir (.*)", (folder / "contents.sql").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(name for name in topics if not name.startswith(("setup/", "reports/")))
