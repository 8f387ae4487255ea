from datetime import date, time

import pytest

from prao_db import InputError
from tests.support.workbooks import write_workbook

LONG = "vertex,valid_at,variable,value,unit,confidence\n"
ROW = "1,2021-01-05T08:00Z,wind,35.5,km/h,0.9\n"


@pytest.fixture
def load(db, network, tmp_path):
    network((9.5, 47.1), (9.6, 47.1), (12, 47.1))

    def run(text, **options):
        (tmp_path / "weather.csv").write_text(text, encoding="utf-8")
        return db.load_forecast(tmp_path / "weather.csv", **options)

    return run


def test_long_and_wide_tables_load_alike(load, held, sql):
    tables = [
        (LONG + ROW + "2,2021-01-05T10:00+01:00,Wind,80,kph,0.8\n", {}),
        (
            "Node;Time (UTC);Wind speed (km/h);Wind confidence;Note\n"
            "1;05.01.2021 08:00;35,5;0,9;x\n2;05.01.2021 09:00;80;0,8;y\n",
            {},
        ),
        (
            "vertex,time,value,confidence\n1,2021-01-05 09:00,35.5,0.9\n2,2021-01-05 10:00,80,0.8\n",
            {"variable": "wind", "source_unit": "km/h", "timezone": "Europe/Vienna"},
        ),
        ("vertex,time,wind_kph,confidence\n1,2021-01-05T08Z,35.5,0.9\n2,2021-01-05T09Z,80,0.8\n", {}),
        (
            "vertex,variable,unit,confidence,2021-01-05T08:00Z,2021-01-05T09:00Z\n"
            "1,wind,km/h,0.9,35.5,\n2,wind,km/h,0.8,NA,80\n",
            {},
        ),
        (
            "vertex,Date,Time,wind,confidence\n1,1/5/2021,9:00 AM,35.5 km/h,90%\n2,1/5/2021,10:00 AM,80 kph,80 %\n",
            {"date_order": "mdy", "timezone": "Europe/Vienna"},
        ),
        ("vertex,date,hour (UTC),wind_kph,Confidence (%)\n1,2021-01-05,8,35.5,90\n2,2021-01-05,9,80,80\n", {}),
        ("vertex,time,wind_kph,Confidence (%)\n1,2021-01-05T08Z,35.5,0.9\n2,2021-01-05T09Z,80,0.8\n", {}),
    ]
    for text, options in tables:
        sql("DELETE FROM prao.variable")
        load(text, **options)
        assert sql("SELECT name, unit FROM prao.variable") == [("wind", "km/h")]
        assert held("wind") == {(1, 8): 35.5, (2, 9): 80}
        assert held("wind", "confidence") == {(1, 8): 0.9, (2, 9): 0.8}


def test_each_row_is_converted_to_the_unit_of_the_variable(load, held, sql):
    sql("INSERT INTO prao.variable (name, unit) VALUES ('wind', 'km/h')")
    summary = load(LONG + "1,2021-01-05T08Z,wind,40,mph,1\n2,2021-01-05T08Z,wind,10,m/s,1\n")
    assert held("wind") == {(1, 8): 64.37376, (2, 8): 36}
    assert "from 36 to 64.3738 km/h" in str(summary)
    assert "converted from mph to km/h" in str(summary)


def test_stations_reach_only_nearby_vertices_in_the_hours_they_report(load, held):
    summary = load(
        "lon,lat,time,wind (mph)\n9.5,47.1,2021-01-05T08Z,10\n9.7,47.1,2021-01-05T08Z,50\n"
        "9.5,47.1,2021-01-05T09Z,\n9.7,47.1,2021-01-05T09Z,60\n"
    )
    assert held("wind") == {(1, 8): 10, (2, 8): 30, (1, 9): 60, (2, 9): 60}
    assert "skipped 1 of 3 vertices: no station with a value within 25 km" in str(summary)


def test_assumed_confidence_falls_with_lead_time_and_stays_above_the_default_alpha(load, held):
    text = "vertex,time,wind (mph)\n" + "".join(f"1,2021-{day}T00Z,50\n" for day in ("01-05", "01-07", "04-05"))
    load(text)
    soon, later, distant = (value for _, value in sorted(held("wind", "confidence").items()))
    assert 1 > soon > later > distant > 0.5
    load(text, confidence=0.3)
    assert set(held("wind", "confidence").values()) == {0.3}


def test_bad_tables_are_refused_with_their_cause_and_change_nothing(load, held, sql):
    load(LONG + ROW)
    good = LONG + ROW.replace("35.5", "99")
    second = ROW.replace("1,", "2,", 1)
    cases = [
        (good + ROW.replace("1,", "77,", 1), {}, "line 3: vertex 77 is not in the network"),
        (good + ROW, {}, "line 3: wind for this place at 2021-01-05 08:00Z differs from line 2"),
        (good + second.replace("08:00", "08:30"), {}, "line 3: .* not on the hour"),
        (good + second.replace("Z", ""), {}, "line 3: .* no time zone"),
        (good + second.replace("01-05T08:00Z", "10-31T02:00"), {"timezone": "Europe/Vienna"}, "clock change"),
        (good + second.replace("0.9", "90"), {}, "line 3: the confidence 90"),
        (good + second.replace("35.5", "NaN"), {}, "line 3: value 'NaN'"),
        (good + second.replace("35.5", "-999"), {}, "line 3: -999 km/h is impossible as wind"),
        (good + second.replace("35.5", "9999"), {}, "line 3: 9999 km/h is impossible as wind"),
        (good + second.replace("35.5", "35 mph"), {}, "line 3: '35 mph' is not in km/h"),
        ("vertex,date,Uhrzeit,wind (mph)\n1,2021-01-05,08:00,5\n", {"timezone": "UTC"}, "'Uhrzeit' may hold it"),
        (good + second.replace("km/h", ""), {}, "line 3: wind is in no unit here"),
        (good + second.replace("01-05", "02-05"), {}, "spans 745 hours.* window of wind is 168"),
        (good + second.replace("wind", "a>b"), {}, "cannot be named"),
        (good + second.replace("wind", "Wind."), {}, "line 3: .* nearly the same as 'wind'"),
        (good.replace("km/h", ""), {}, "wind is held in km/h, and .* states no unit"),
        (good.replace("km/h", "mm"), {}, "cannot convert 'mm'"),
        (good, {"source_unit": "mph"}, "is in km/h, but --source-unit says mph"),
        (good, {"timezone": "Mars/Olympus"}, "not a time zone"),
        (good, {"confidence": 0}, "confidence is 0"),
        (good, {"start": "2022-01-01T00:00Z"}, "none of the hours asked for"),
        (good, {"fields": "gust"}, "no values for gust; it has wind"),
        (LONG, {}, "a header but no values"),
        ("vertex,time,value\n1,2021-01-05T08Z,5\n", {}, "which variable"),
        ("vertex,time,colour\n1,2021-01-05T08Z,5\n", {}, "no column for the values"),
        ("lon,lat,time,wind (mph)\n47.1,9.5,2021-01-05T08Z,5\n", {}, "misses the network"),
        ("vertex,time,wind (mph),wind (kn)\n1,2021-01-05T08Z,5,4\n", {}, "differs from line 2"),
    ]
    for text, options, cause in cases:
        with pytest.raises(InputError, match=cause):
            load(text, **options)
    assert held("wind") == {(1, 8): 35.5}
    assert sql("SELECT name FROM prao.variable") == [("wind",)]


def test_the_command_prints_what_was_loaded_and_skipped(load, cli, tmp_path):
    path = tmp_path / "export.csv"
    path.write_text("vertex;time;Temp (°C);Höhe\n1;2021-01-05 08:00;-1,5;450\n2;2021-01-05 08:00;;460\n", "cp1252")
    refused = cli("forecast", "load", str(path))
    assert (refused.status, refused.out) == (1, "")
    assert "line 2" in refused.err and "--timezone" in refused.err
    result = cli("forecast", "load", str(path), "--timezone", "utc")
    assert result.status == 0
    for fact in ("temperature (new)", "-1.5 °C", "1 of the cells: empty", "skipped 2 of 3 vertices", "Höhe"):
        assert fact in result.out


def test_a_workbook_loads_from_the_sheet_that_is_named(load, cli, held, tmp_path):
    header = ["vertex", "date", "time", "gusts (km/h)", "humidity", "confidence"]
    day, percent = date(2021, 1, 5), (0.9, "0%")
    path = write_workbook(
        tmp_path / "weather.xlsx",
        Old=[header, [1, day, time(8), 5]],
        New=[["Forecast"], header, [1, day, time(8), 55.125, percent, percent], [2, day, time(8), "#N/A"]],
    )
    assert "--sheet" in cli("forecast", "load", path, "--timezone", "UTC").err
    assert cli("forecast", "load", path, "--timezone", "UTC", "--sheet", "new").status == 0
    assert (held("gust"), held("humidity"), held("gust", "confidence")) == (
        {(1, 8): 55.125},
        {(1, 8): 90},
        {(1, 8): 0.9},
    )
