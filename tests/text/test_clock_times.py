import time
from datetime import datetime

import pytest

from prao_db import InputError
from prao_db.text.clock_times import read_time

# A Saturday. Clocks in Vienna go from 02:00 to 03:00 the night after.
NOW = datetime.fromisoformat("2027-03-27T10:15:30+01:00")


@pytest.fixture(autouse=True)
def in_vienna(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Europe/Vienna")
        time.tzset()
        yield
    time.tzset()


def read(text, after=None, now=NOW):
    return read_time(text, "--at", now, after and read_time(after, "--from", now).when)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("14:00", "2027-03-27T14:00+01:00"),
        ("10:15", "2027-03-27T10:15+01:00"),
        ("10:14", "2027-03-28T10:14+02:00"),
        ("8:00", "2027-03-28T08:00+02:00"),
        ("noon", "2027-03-27T12:00+01:00"),
        ("today 8am", "2027-03-27T08:00+01:00"),
        (" Tomorrow  at 8:30 P.M.", "2027-03-28T20:30+02:00"),
        ("8am tomorrow", "2027-03-28T08:00+02:00"),
        ("8 pm today", "2027-03-27T20:00+01:00"),
        ("8am UTC tomorrow", "2027-03-28T08:00+00:00"),
        ("8am tomorrow UTC", "2027-03-28T08:00+00:00"),
        ("8am 5 Jan 2027", "2027-01-05T08:00+01:00"),
        ("08:00 2027-01-05", "2027-01-05T08:00+01:00"),
        ("8am mon", "2027-03-29T08:00+02:00"),
        ("today 12am", "2027-03-27T00:00+01:00"),
        ("today 24:00", "2027-03-28T00:00+01:00"),
        ("Monday 6h30", "2027-03-29T06:30+02:00"),
        ("09:30 UTC", "2027-03-27T09:30+00:00"),
        ("09:00Z", "2027-03-28T09:00+00:00"),
        ("18:00 UTC+5:30", "2027-03-27T18:00+05:30"),
        ("18:00 -0500", "2027-03-27T18:00-05:00"),
        ("tomorrow 08:00 Pacific/Honolulu", "2027-03-27T08:00-10:00"),
        ("2027-01-05 09:00 Europe/Vaduz", "2027-01-05T09:00+01:00"),
        ("2027-07-05T09:00 america/new_york", "2027-07-05T09:00-04:00"),
        ("2027-01-05 08.30", "2027-01-05T08:30+01:00"),
        ("5 Jan 2027, 9pm", "2027-01-05T21:00+01:00"),
        ("5.1.2027 09:00", "2027-01-05T09:00+01:00"),
        ("2027-01-05", "2027-01-05T00:00+01:00"),
        ("2027-01-05T08", "2027-01-05T08:00+01:00"),
        ("2027-01-05 08+03:00", "2027-01-05T08:00+03:00"),
        ("20270105T0800Z", "2027-01-05T08:00+00:00"),
        ("2027-01-05T08:00:01.5-03:00", "2027-01-05T08:00:01.5-03:00"),
        ("2027-10-31 02:30+01:00", "2027-10-31T02:30+01:00"),
    ],
)
def test_times_are_read_as_people_mean_them(text, meant):
    assert read(text).when.isoformat() == datetime.fromisoformat(meant).isoformat()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("02:30", "skipped or repeated"),
        ("tomorrow 2:30am", "skipped or repeated"),
        ("2027-10-31T02:30", "skipped or repeated"),
        ("2027-11-07 01:30 America/New_York", "skipped or repeated"),
        ("09:00 EST", "no sure time zone"),
        ("tomorrow 9am CET", "no sure time zone"),
        ("09:00 Europe/Vaduzz", "unknown time zone"),
        ("05/01/2027 09:00", "day or the month first"),
        ("saturday 11:00", "today or in a week"),
        ("05.01", "a date or a duration"),
        ("tomorrow", "no time"),
        ("13pm", "no time of day"),
        ("24:01", "no time of day"),
        *((text, "is not") for text in ("8", "", "2027-02-30 08:00", "today 8am tomorrow", "9999-12-31 24:00")),
    ],
)
def test_a_time_that_would_be_a_guess_is_refused(text, complaint):
    with pytest.raises(InputError, match=f"--at .*{complaint}") as raised:
        read(text)
    assert raised.value.hint


def test_what_was_assumed_is_said():
    assert read("8:00").how == (
        "local time: 2027-03-28T08:00:00+02:00 (CEST), which is tomorrow, since 8:00 has passed today"
    )
    assert read("today 9:00 UTC").how == "UTC time: 2027-03-27T09:00:00+00:00 (UTC)"
    assert read("2027-01-05T08:00Z").how == ""


def test_a_clock_change_earlier_today_does_not_trouble_tomorrow():
    assert read("02:30", now=NOW.replace(day=28)).when.isoformat() == "2027-03-29T02:30:00+02:00"


@pytest.mark.parametrize(
    ("earliest", "latest", "meant"),
    [
        ("2027-01-05 06:00", "14:00", "2027-01-05T14:00:00+01:00"),
        ("2027-01-05 06:00", "06:00", "2027-01-05T06:00:00+01:00"),
        ("2027-01-05T06:00Z", "2pm", "2027-01-05T14:00:00+00:00"),
        ("2027-01-05 06:00", "14:00 UTC", "2027-01-05T14:00:00+00:00"),
        ("today 22:00", "06:00", "2027-03-28T06:00:00+02:00"),
        ("2027-03-13 22:00 America/New_York", "06:00", "2027-03-14T06:00:00-04:00"),
    ],
)
def test_the_end_of_a_range_follows_its_start_on_the_same_clock(earliest, latest, meant):
    assert read(latest, after=earliest).when.isoformat() == meant
