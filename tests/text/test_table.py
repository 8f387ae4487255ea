from datetime import UTC, datetime

import pytest

from prao_db import InputError
from prao_db.text.table import Table

COLUMNS = {"id": ["node"], "valid_at": ["time"], "value": [], "name": []}
CLEAN = "id,valid_at,value,name\n1,2027-01-15 08:00,1234.5,Brücke\n3000,2027-01-05 21:00,-3.125,\n"
EXPECTED = [(1, datetime(2027, 1, 15, 8), 1234.5, "Brücke"), (3000, datetime(2027, 1, 5, 21), -3.125, "")]


@pytest.fixture
def table(tmp_path):
    def make(content, encoding=None, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Table(path, COLUMNS, [["id"]], encoding, **options)

    return make


def cells(table):
    return [(row.integer("id"), row.time("valid_at"), row.number("value"), row.text("name")) for row in table]


def dated(first, second):
    return CLEAN.replace("2027-01-15 08:00", first).replace("2027-01-05 21:00", second)


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "unmarked utf-16": CLEAN.encode("utf-16-be"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no final line end": CLEAN.rstrip(),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234").replace("3000", "3.000"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"').replace("3000", '"3,000"'),
    "thousands spaces": CLEAN.replace("1234.5", "1\u202f234.5"),
    "typographic minus": CLEAN.replace("-3", "\u22123"),
    "whole number with a point": CLEAN.replace("3000", "3000.0"),
    "title": 'sep=,\n"Export, 5 January\n\n' + CLEAN,
    "other headings": CLEAN.replace("id,valid_at,value", "NODE , Valid At,Value"),
    "blank rows": CLEAN.replace("\n", "\n  \n,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "day first": dated("15/01/2027 08:00", "05/01/2027 21:00"),
    "month first": dated("1/15/2027 8:00 AM", "1/5/2027 9:00 pm"),
    "dotted dates": dated("15.01.2027 08:00:00", "5.1.2027 21:00"),
    "month names": dated("15 Jan 2027 08:00", '"January 5, 2027 21:00"'),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_reads_the_same_however_it_was_saved(table, content):
    assert cells(table(content)) == EXPECTED


def test_a_cell_that_depends_on_the_code_page_is_never_guessed(table):
    with pytest.raises(InputError, match=r"line 2: name 'Brücke' is not UTF-8(.|\n)*--encoding"):
        cells(table(CLEAN.encode("cp1252")))
    assert cells(table(CLEAN.encode("cp1252"), "cp1252")) == EXPECTED


def test_a_code_page_is_read_where_it_makes_no_difference(table):
    (row,) = table("id,name,temp (°C),Höhe\n1,Zürich,1\xa0200.5,7\n".encode("cp1252"))
    assert row.number("temp (°C)") == 1200.5
    with pytest.raises(InputError, match="line 1: the heading 'Höhe' is not UTF-8"):
        row.number("Höhe")


def test_the_date_order_settles_what_the_file_does_not(table):
    def days(order, *texts):
        return [
            row.time("valid_at") for row in table("id,time\n" + "".join(f"1,{t}\n" for t in texts), date_order=order)
        ]

    assert days("mdy", "1/5/2027 9:00", "1/5/27 9:00") == [datetime(2027, 1, 5, 9)] * 2
    assert days("dmy", "1/5/2027", "1-May-27", "2027-05-01") == [datetime(2027, 5, 1)] * 3
    for order, text, cause in [
        (None, "1/5/2027", "--date-order"),
        (None, "15/01/27", "--date-order"),
        ("mdy", "15/1/2027", "not a date in the order mdy"),
        ("ymd", "2027-01-05", "the date order is 'ymd'"),
    ]:
        with pytest.raises(InputError, match=cause):
            days(order, text)


def test_a_time_of_day_joins_its_date(table):
    good, bad = ["08:30", "8:30:00", "8:30 a.m.", "8h30", "0830"], ["8", "8.30", "24:00", "830", ""]
    rows = list(table("id,time,clock\n" + "".join(f"1,2027-01-05,{text}\n" for text in good + bad)))
    assert {row.time("valid_at", "clock") for row in rows[: len(good)]} == {datetime(2027, 1, 5, 8, 30)}
    for row in rows[len(good) :]:
        with pytest.raises(InputError, match=r"not a time of day|clock is empty"):
            row.time("valid_at", "clock")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (dated("02/01/2027 08:00", "03/01/2027 08:00"), "line 2: .* day or the month first"),
        (dated("46402.33", "46403"), "line 2: .* bare number"),
        (dated("2027-02-30 08:00", ""), "line 2: .* not a date"),
        (dated("2027-01-15 08:00 EST", ""), "line 2: .* not a date"),
        ("id;time;value\n1;2027-01-05;1,234\n", "line 2: .* could be 1.234 or 1234"),
        ("id;time;value\n1;2027-01-05;1.234\n", "line 2: .* could be 1.234 or 1234"),
        ("id,time,value\n1,2027-01-05,12,5\n", "line 2: the row has 4 cells and the header 3"),
        ("id,time,value,name\n1,2027-01-05,1,\n1,2027-01-05,12,5,\n", "line 3: the row has 5 cells"),
        (CLEAN[:-5], "line 3: (.|\n)*cut short"),
        (CLEAN.replace("Brücke", '"Brücke'), "line 2: the quotes"),
        (CLEAN.replace("1234.5", "NaN"), "line 2: value 'NaN' is not a number"),
        (CLEAN.replace("1234.5", "10²"), "line 2: .* not a number"),
        (CLEAN.replace("1234.5", "1e999"), "line 2: .* too large"),
        (CLEAN.replace("1234.5", ""), "line 2: value is empty"),
        (CLEAN.replace("3000", "3.5"), "line 3: .* not a whole number"),
        (CLEAN.replace("3000", "4.61169E+18"), "line 3: .* rounded by a spreadsheet"),
        (CLEAN.replace("3000", str(2**63)), "line 3: .* bigint"),
        (CLEAN.replace("name", "Value"), "line 1: two columns are named"),
        (CLEAN.replace("id", "ident", 1), "no header(.|\n)*Name the columns id"),
        (" \n", "is empty"),
        (b"PK\3\4", "workbook"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_cause_and_line(table, content, cause):
    with pytest.raises(InputError, match=cause):
        cells(table(content))


def test_large_ids_are_exact(table):
    ids = [2**62 + 1, 2**63 - 1]
    assert [row.integer("id") for row in table(f"id\n{ids[0]}\n{ids[1]}.0\n")] == ids


@pytest.mark.parametrize(
    "text", ["2027-01-05T08:00Z", "2027-01-05 13:30+0530", "5 Jan 2027 8:00 UTC", "20270105T0800Z"]
)
def test_an_offset_is_kept(table, text):
    (row,) = table(f"id,time\n1,{text}\n")
    assert row.time("valid_at") == datetime(2027, 1, 5, 8, tzinfo=UTC)


def test_a_bad_row_does_not_stop_the_rows_after_it(table):
    rows = list(table('Title\nid,name,Wind (mph)\n1,"two\nlines",5\n\n2,a,b,c\n3,,7\n'))
    assert [row.line for row in rows] == [3, 6, 7]
    with pytest.raises(InputError, match="line 6"):
        rows[1].integer("id")
    assert rows[2].number("Wind (mph)") == 7


def test_the_preferred_heading_wins_and_the_rest_are_listed(table):
    found = table("node,id,colour\n1,2,red\n")
    assert (found.columns, found.others) == ({"id"}, ("node", "colour"))
    assert [(row.integer("id"), row.text("name")) for row in found] == [(2, "")]
