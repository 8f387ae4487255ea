import eccodes
import numpy as np
import pytest

from prao_db import InputError

U10, V10, TEMPERATURE, PRECIPITATION, SPEED, T2M = 165, 166, 130, 228228, 207, 167


def message(parameter, values, edition=2, **keys):
    """On a grid of 9 and 10 E by 48, 47 and 46 N."""
    handle = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
    grid = {
        "Ni": 2,
        "Nj": 3,
        "longitudeOfFirstGridPointInDegrees": 9,
        "longitudeOfLastGridPointInDegrees": 10,
        "latitudeOfFirstGridPointInDegrees": 48,
        "latitudeOfLastGridPointInDegrees": 46,
        "iDirectionIncrementInDegrees": 1,
        "jDirectionIncrementInDegrees": 1,
    }
    for key, value in {**grid, "dataDate": 20210105, "dataTime": 0, "paramId": parameter, **keys}.items():
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set_values(handle, np.broadcast_to(values, 6).astype(float))
    data = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return data


@pytest.fixture
def load(db, network, tmp_path):
    network((9, 47), (9.5, 47), (11, 47))

    def run(*messages, **options):
        (tmp_path / "model.grib").write_bytes(b"".join(messages))
        return db.load_forecast(tmp_path / "model.grib", **options)

    return run


def test_wind_that_turns_between_points_and_steps_keeps_its_speed(load, held, tmp_path):
    turning = np.tile([1, -1], 3)
    summary = load(
        *(
            message(part, sign * size * turning, step=hour)
            for hour, sign in ((0, 1), (2, -1))
            for part, size in ((U10, 3), (V10, 4))
        )
    )
    assert held("wind") == {(vertex, hour): 5 for vertex in (1, 2) for hour in (0, 1, 2)}
    assert summary.variables[0].unit == "m/s"
    assert "skipped 1 of 3 vertices: outside the grid" in str(summary)
    assert [path.name for path in tmp_path.glob("model*")] == ["model.grib"]


@pytest.mark.parametrize(("edition", "parameter", "unit"), [(2, PRECIPITATION, "mm"), (1, 228, "m")])
def test_accumulations_use_the_period_of_each_message(load, held, edition, parameter, unit):
    totals = {"0-1": 2, "0-3": 8, "3-4": 1}
    summary = load(
        *(message(parameter, total, edition, stepType="accum", stepRange=period) for period, total in totals.items()),
        start="2021-01-05T01:00Z",
    )
    assert {hour: value for (vertex, hour), value in held("precipitation").items() if vertex == 1} == {
        1: 3,
        2: 3,
        3: 1,
    }
    assert summary.variables[0].unit == unit


def test_the_caller_can_correct_the_period_of_a_total(load, held):
    mislabelled = {"0-1": 2, "1-2": 7}
    messages = [
        message(PRECIPITATION, total, stepType="accum", stepRange=period) for period, total in mislabelled.items()
    ]
    load(*messages, accumulation="day")
    assert held("precipitation")[1, 1] == 5


def test_components_that_share_one_message_are_both_read(load, held, tmp_path):
    shared = eccodes.codes_grib_multi_new()
    for part, size in ((U10, 3), (V10, 4)):
        handle = eccodes.codes_new_from_message(message(part, size, step=384))
        eccodes.codes_grib_multi_append(handle, 4, shared)
        eccodes.codes_release(handle)
    with (tmp_path / "shared.grib").open("wb") as file:
        eccodes.codes_grib_multi_write(shared, file)
    eccodes.codes_grib_multi_release(shared)
    load((tmp_path / "shared.grib").read_bytes())
    assert held("wind") == {(1, 384): 5, (2, 384): 5}


def test_the_worst_wind_within_an_hour_stands_for_it(load, held):
    load(*(message(SPEED, speed, step=f"{minutes}m") for minutes, speed in ((0, 5), (30, 25), (60, 6))))
    assert (held("wind")[1, 0], held("wind")[1, 1]) == (25, 6)


def test_rows_that_alternate_in_direction_are_put_in_order(load, held):
    load(message(SPEED, [1, 2, 4, 3, 5, 6], alternativeRowScanning=1))
    assert held("wind")[1, 0] == 3


def test_a_vertex_in_a_masked_cell_has_no_forecast(load, held):
    load(message(SPEED, [7, 7, 9999, 7, 7, 7], bitmapPresent=1), message(SPEED, 7, step=1))
    assert (1, 0) not in held("wind") and held("wind")[1, 1] == 7


def test_scattered_members_lower_the_confidence_but_still_close_the_road(db, load, held):
    def members(hour, *speeds):
        return [
            message(SPEED, speed, productDefinitionTemplateNumber=1, number=number, step=hour)
            for number, speed in enumerate(speeds)
        ]

    load(*members(0, 29, 30, 31), *members(1, 20, 30, 60))
    assert held("wind")[1, 0] == held("wind")[1, 1] == 30
    assert held("wind", "confidence")[1, 0] > held("wind", "confidence")[1, 1]
    assert db.route(1, 2, avoid_weather=["wind > 25 m/s"], depart_at="2021-01-05T01:00Z").status == "no_route"


def test_an_ambiguous_file_lists_its_choices(load, held):
    aloft = [message(TEMPERATURE, 200 + level / 10, typeOfLevel="isobaricInhPa", level=level) for level in (500, 850)]
    messages = [*aloft, message(U10, 3), message(V10, 4)]
    with pytest.raises(InputError, match=r"(?s)3 fields.*--field t --level 500hpa.*850hpa.*loads as wind"):
        load(*messages)
    with pytest.raises(InputError, match="2 fields"):
        load(*messages, fields="temperature")
    with pytest.raises(InputError, match=r"has no gust\. It has"):
        load(*messages, fields="gust")
    load(*messages, fields="t", level=850)
    assert held("temperature_850hpa")[1, 0] == 285
    assert not held("temperature")


def test_a_probability_is_not_taken_for_the_value(load):
    summary = load(message(SPEED, 80, productDefinitionTemplateNumber=5, probabilityType=1))
    assert "probability" in summary.variables[0].name


def test_a_cut_file_is_refused_and_the_old_forecast_stays(load, held):
    load(message(SPEED, 7))
    first, second = message(SPEED, 20), message(SPEED, 30, step=1)
    for cut in (second[:2], second[:10], second[:100], second[:-1], second[:100] + second):
        with pytest.raises(InputError, match="cut short"):
            load(first, cut)
    with pytest.raises(InputError, match="neither GRIB nor NetCDF"):
        load(b"<html>Not found</html>")
    assert set(held("wind").values()) == {7}


def test_celsius_labelled_as_kelvin_is_refused_until_the_caller_says_so(load, held):
    messages = message(T2M, 280), message(T2M, 3, step=1)
    with pytest.raises(InputError, match="3 K at 2021-01-05 01:00Z, which is impossible"):
        load(*messages)
    assert not held("temperature")
    load(messages[1], source_unit="C")
    assert held("temperature")[1, 1] == 3
