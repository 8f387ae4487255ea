"""What goes to standard error."""

import sys


def test_only_a_terminal_gets_a_bar_and_not_under_quiet(cli, monkeypatch):
    generate = ("generate", "roads", "--vertices", 50, "--replace")
    assert cli(*generate).err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "\r" in cli(*generate).err
    assert cli(*generate, "--quiet").err == cli("-q", *generate).err == ""


def test_quiet_keeps_warnings(cli, valley, tmp_path):
    asked = ("route", 1, 4, "--depart-at", "08:00", "--avoid", "ferry", "--map", tmp_path / "trip.html")
    assert len(cli(*asked).err.splitlines()) == 3
    (warning,) = cli(*asked, "--quiet").err.splitlines()
    assert warning.startswith("warning: no edge has the keyword 'ferry'")
