import json
from datetime import datetime

import pytest

from prao_db import InputError
from prao_db.forecasts.options import Options
from prao_db.forecasts.readers.csv_layout import open_table
from prao_db.forecasts.readers.open_meteo_table import download_locations
from tests.support.workbooks import write_workbook

PLACE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
ONE = PLACE + "47.0,9.4,NaN,3600,Europe/Vienna,GMT+1\n\n"
HOURLY = "time,wind_gusts_10m (km/h)\n2021-01-05T09:00,90.0\n2021-01-05T10:00,NaN\n"
EIGHT_S = 1609833600
SEVERAL = f"""location_id,{PLACE}0,47.0,9.4,450.0,3600,Europe/Vienna,GMT+1
1,47.0,9.41,460.0,0,GMT,GMT

location_id,time,wind_speed_10m (km/h)
0,2021-01-05T09:00,1.0
1,2021-01-05T08:00,1.0

location_id,time,wind_speed_10m (km/h),wind_gusts_10m (km/h)
0,2021-01-05T09:00,10.0,20.0
0,2021-01-05T10:00,12.0,90.0
1,2021-01-05T08:00,14.0,20.0
1,2021-01-05T09:00,16.0,30.0

location_id,time,wind_speed_10m_max (km/h)
0,2021-01-05,99.0
1,2021-01-05,99.0
"""


def locations(path):
    return download_locations(open_table(path, Options()), Options(), [])


def test_a_download_loads_as_its_json_does(db, sql, road, saved, held, closed):
    def location(lon, wind, gust):
        hourly = {"time": [EIGHT_S, EIGHT_S + 3600], "wind_speed_10m": wind, "wind_gusts_10m": gust}
        return {"latitude": 47, "longitude": lon, "hourly": hourly, "hourly_units": dict.fromkeys(hourly, "km/h")}

    response = [location(9.4, [10, 12], [20, 90]), location(9.41, [14, 16], [20, 30])]
    db.load_forecast(saved("same.json", json.dumps(response).encode()))
    expected = held("wind"), held("gust")
    sql("DELETE FROM prao.variable")
    assert "skipped 2 of the sections" in str(db.load_forecast(saved("open-meteo.csv", SEVERAL.encode())))
    assert (held("wind"), held("gust")) == expected
    assert closed("gust > 60 km/h") == [8]


def test_a_download_reads_the_same_however_it_was_asked_for_or_saved(saved, tmp_path):
    quarters = "time,wind_gusts_10m (km/h)\n2021-01-05T09:00,1.0\n2021-01-05T09:15,1.0\n\n"
    texts = [
        ONE + HOURLY,
        ONE + quarters + HOURLY,
        ONE + HOURLY.replace("2021-01-05T09:00", str(EIGHT_S)).replace("2021-01-05T10:00", str(EIGHT_S + 3600)),
        (ONE + HOURLY).replace(",", ";").replace(".", ",").replace("\n", ";;\r\n"),
    ]
    rows = [PLACE.strip().split(","), [47, 9.4, "#NUM!", 3600, "Europe/Vienna", "GMT+1"], []]
    rows += [["time", "wind_gusts_10m (km/h)"], [datetime(2021, 1, 5, 9), 90], [datetime(2021, 1, 5, 10), "#NUM!"]]
    paths = [saved(f"{number}.csv", text.encode()) for number, text in enumerate(texts)]
    for path in (*paths, write_workbook(tmp_path / "open-meteo.xlsx", Sheet1=rows)):
        (found,) = locations(path)
        assert found["hourly"] == {"time": [EIGHT_S, EIGHT_S + 3600], "wind_gusts_10m": [90, None]}
        assert (found["longitude"], found["hourly_units"]) == (9.4, {"wind_gusts_10m": "km/h"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ONE, "no hourly values"),
        (ONE + "time,precipitation_sum (mm)\n2021-01-05,9.0\n", "no hourly values"),
        (ONE + HOURLY[:-5], "line 6: the row has 1 cells"),
        (ONE + HOURLY + ONE + HOURLY, "line 7: a second download"),
        (SEVERAL.replace("1,47.0,9.41,460.0,0,GMT,GMT\n", ""), "the location '1' is not listed"),
        (SEVERAL[: SEVERAL.index("1,2021-01-05T08:00,14.0")], "line 3: .* cut short"),
    ],
)
def test_a_download_that_is_not_whole_and_hourly_is_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        locations(saved("open-meteo.csv", text.encode()))
