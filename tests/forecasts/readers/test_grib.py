from itertools import product

import eccodes
import numpy as np
import pytest

from prao_db import InputError, PraoWarning
from tests.support.grids import PRECIPITATION, SPEED, T2M, TEMPERATURE, U10, V10, message, total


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


def test_an_hourly_maximum_widens_the_wind_beside_it(load, held, closed):
    instants = [message(part, size, step=hour) for hour in (0, 1, 2) for part, size in ((U10, 3), (V10, 4))]
    over_an_hour = {"typeOfLevel": "heightAboveGround", "level": 10, "stepType": "max", "stepRange": "1-2"}
    speed = [message((2, 1), 30, **over_an_hour)]
    components = [message((2, number), 24, centre=7, **over_an_hour) for number in (222, 223)]
    for maximum, options in product((speed, components), ({}, {"fields": "wind"})):
        load(*instants, *maximum, **options)
        assert (set(held("wind").values()), closed("wind > 29 m/s")) == ({5}, [1])


@pytest.mark.parametrize("fields", [None, "gust", "fg10"])
def test_gusts_are_one_series_though_their_name_changes_with_the_period(load, held, fields):
    gusts = {"0-1": 10, "1-4": 30, "4-10": 12}
    at_10_m = {"typeOfLevel": "heightAboveGround", "level": 10, "stepType": "max"}
    summary = load(
        *(message((2, 22), gust, **at_10_m, stepRange=period) for period, gust in gusts.items()), fields=fields
    )
    assert "fg10 and fg10_3" in summary.variables[0].origin
    assert [held("gust")[1, hour] for hour in range(10)] == [10] + [30] * 3 + [12] * 6


def test_a_short_periods_lowest_temperature_counts_beside_the_instants(load, closed):
    at_2_m = {"typeOfLevel": "heightAboveGround", "level": 2}
    instants = [message(T2M, 275, step=hour) for hour in (0, 3, 6)]
    load(*instants, message((0, 0), 270, **at_2_m, stepType="min", stepRange="3-6"))
    assert closed("temperature < 0 C") == [3, 4, 5]


def test_the_stated_end_of_a_period_wins_over_its_step(load, held):
    late = {"centre": 8, "dataTime": 1530, "stepType": "accum", "stepRange": "0-6"}
    first = message((1, 8), 6, **late, hourOfEndOfOverallTimeInterval=18, minuteOfEndOfOverallTimeInterval=0)
    (loaded,) = load(first).variables
    assert (loaded.name, loaded.unit) == ("precipitation", "mm")
    assert {hour: value for (vertex, hour), value in held("precipitation").items() if vertex == 1} == dict.fromkeys(
        range(12, 18), 1
    )


def test_the_grounds_temperature_is_not_the_airs(load, held):
    messages = message(T2M, 280), message((0, 0), 300, centre=7)
    load(*messages, fields="temperature")
    load(*messages)
    assert (held("temperature")[1, 0], held("ground_temperature")[1, 0]) == (280, 300)
    with pytest.raises(InputError, match="the ground's temperature, so it cannot be loaded as temperature"):
        load(messages[1], variable="temperature")


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ({"productDefinitionTemplateNumber": 2, "derivedForecast": 4}, "a spread"),
        ({"typeOfGeneratingProcess": 7}, "a spread"),
        ({"productDefinitionTemplateNumber": 5, "probabilityType": 1}, "a probability"),
    ],
)
def test_what_only_looks_like_the_wind_is_never_loaded_as_it(load, held, keys, kind):
    load(message(SPEED, 3, **keys), message(SPEED, 30), fields="wind")
    with pytest.raises(InputError, match=f"is {kind}, so it cannot be loaded as wind"):
        load(message(SPEED, 3, **keys), variable="wind")
    assert held("wind")[1, 0] == 30


def test_probabilities_are_told_apart_by_their_thresholds(load):
    def above(limit):
        keys = {"probabilityType": 1, "scaleFactorOfUpperLimit": 0, "scaledValueOfUpperLimit": limit}
        return message(SPEED, limit, productDefinitionTemplateNumber=5, **keys)

    with pytest.raises(InputError, match=r"(?s)probability\d*_15 .*probability\d*_25 "):
        load(above(15), above(25))


def test_odd_messages_and_a_stray_byte_spare_the_rest(load, held):
    native = eccodes.codes_grib_new_from_samples("sh_sfc_grib2")
    odd = [
        eccodes.codes_get_message(native),
        message(T2M, 1, productDefinitionTemplateNumber=8, typeOfStatisticalProcessing=4),
    ]
    eccodes.codes_release(native)
    summary = load(odd[0], message(SPEED, 30), b"G", odd[1], b"G")
    assert held("wind")[1, 0] == 30
    assert "has no longitudes and latitudes" in str(summary) and "not an instant" in str(summary)
    with pytest.raises(InputError, match="no message that can be used"):
        load(*odd)


@pytest.mark.parametrize("centre", [7, 8, 74, 78, 85, 98])
def test_the_wind_is_known_by_any_centres_names(load, held, centre):
    at_10_m = {"centre": centre, "typeOfLevel": "heightAboveGround", "level": 10}
    load(message((2, 2), -3, **at_10_m), message((2, 3), 4, **at_10_m), message((2, 22), 9, **at_10_m))
    assert (held("wind")[1, 0], held("gust")[1, 0]) == (5, 9)


def test_a_step_with_one_component_is_reported(load):
    with pytest.warns(PraoWarning, match="lacks a component in 1 of its steps, first at 2021-01-05 01:00Z"):
        load(message(U10, 3), message(V10, 4), message(U10, 40, step=1))


def test_a_first_running_total_is_not_spread_over_the_steps_that_are_missing(load, held):
    summary = load(total(30, "0-4"), total(31, "0-5"))
    assert (held("precipitation"), "skipped the hours up to the first step" in str(summary)) == (
        {(1, 4): 1, (2, 4): 1},
        True,
    )
