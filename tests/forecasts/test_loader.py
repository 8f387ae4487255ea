import subprocess
import sys

import numpy as np
import pytest

from prao_db import InputError, MissingExtra, PraoError
from prao_db.forecasts import writer

START = "2021-01-05T00:00Z"


def test_arrays_are_written_with_exact_ids(db, sql, held):
    large = 2**62 + 1
    sql("INSERT INTO prao.vertex VALUES (1, ST_Point(9, 47, 4326)), (%s, ST_Point(9, 48, 4326))", [large])
    sql("INSERT INTO prao.edge (id, source, target, cost) VALUES (1, 1, %s, 60)", [large])
    db.index()
    db.put_forecast("Wind", START, [large, 1], np.array([10, 20]), (0.5, 1), unit="kph")
    db.put_forecast("wind", START, [1], [40], [0.9], unit="mph")
    db.put_forecast("wind", START, [], [], [])
    written = {(large, 0): 10, (1, 0): 64.37376}
    assert held("wind") == written
    for arguments, cause in [
        (("wnid", START, [1], [5], [1]), "no weather variable 'wnid'"),
        (("wind", START, [1.5], [5], [1]), "vertices is not a flat sequence of integers"),
        (("wind", START, [1], ["calm"], [1]), "readings is not"),
        (("wind", START, [1], np.ma.masked_all(1), [1]), "nothing masked"),
        (("wind", START, [1], [np.nan], [1]), "not a finite number"),
        (("wind", START, [1], [5, 6], [1]), "differ in length"),
        (("wind", "2021-01-05T00:00", [1], [5], [1]), "no time zone"),
        (("gust", START, [7], [5], [1], "mph"), "vertex 7"),
    ]:
        with pytest.raises(InputError, match=cause):
            db.put_forecast(*arguments)
    assert held("wind") == written
    assert sql("SELECT name, unit FROM prao.variable") == [("wind", "km/h")]


def test_a_new_variable_gets_a_window_that_holds_the_load(db, network, held):
    network((9, 47), (9, 48))
    db.generate_weather(start=START, hours=170)
    assert len(held("wind")) == 2 * 170


def test_an_interrupted_load_leaves_the_old_forecast_whole(db, network, held, monkeypatch):
    network((9, 47), (9, 48))
    db.generate_weather(start=START, hours=3)
    before, hour_start = held("wind"), writer.hour_start

    def interrupted(hour):
        if hour % 24 == 2:
            raise KeyboardInterrupt
        return hour_start(hour)

    monkeypatch.setattr(writer, "hour_start", interrupted)
    with pytest.raises(KeyboardInterrupt):
        db.generate_weather(start=START, hours=3, seed=1)
    assert held("wind") == before


def test_what_is_missing_is_named(db, tmp_path, monkeypatch):
    with pytest.raises(PraoError, match="prao import"):
        db.generate_weather()
    with pytest.raises(InputError, match="cannot read"):
        db.load_forecast(tmp_path / "absent.csv")
    (tmp_path / "model.nc").write_bytes(b"CDF\1")
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(MissingExtra, match=r"pip install .*grids"):
        db.load_forecast(tmp_path / "model.nc")


def test_the_commands_and_methods_import_nothing_heavy():
    code = "import sys, prao_db.cli.forecasts, prao_db.client.database; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout
    assert not {"numpy", "scipy", "httpx", "xarray", "eccodes"} & set(modules.split())
