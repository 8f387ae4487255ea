"""The map under a finger, and from the keyboard."""

import pytest

from tests.support.worlds import at, grid

webdriver = pytest.importorskip("selenium.webdriver")
ActionChains, Keys = webdriver.ActionChains, webdriver.Keys

PHONE = {"width": 360, "touch": True}
FOCUS_IS_IN_SIGHT = """
    const focused = document.activeElement, { left, right, top, bottom } = focused.getBoundingClientRect();
    return [top + 2, bottom - 2].every((y) => focused.contains(document.elementFromPoint((left + right) / 2, y)))"""


def touch(page, *moments):
    """Each moment has where the fingers are, in the map's pixels. They lift after the last."""
    top = page.run("drawMap(); return canvas.getBoundingClientRect().top")
    for n, fingers in enumerate([*moments, []]):
        points = [{"x": x, "y": top + y, "id": finger} for finger, (x, y) in enumerate(fingers)]
        kind = "touchEnd" if not fingers else "touchMove" if n else "touchStart"
        page.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.browser.execute_async_script("requestAnimationFrame(arguments[0])")


def press(page, *keys):
    ActionChains(page.browser, duration=0).send_keys(*keys).perform()


def test_a_tap_names_a_road_though_it_slips_and_a_drag_or_a_pinch_moves_the_map(valley, show):
    page = show(1, 4, **PHONE)
    x, y = page.middle_of(23)
    touch(page, [(x, y + 15)], [(x + 1, y + 15)], [(x + 5, y + 18)])
    assert (page.text("tip"), page.middle_of(23)) == ("Main Street · edge 23", [x, y])
    touch(page, [(x, y)], [(x + 20, y)], [(x + 40, y + 30)])
    assert (page.text("tip"), page.middle_of(23)) == ("", pytest.approx([x + 40, y + 30], abs=1))
    scale = page.run("return view.scale")
    touch(page, [(150, 200), (200, 200)], [(125, 200), (225, 200)])
    assert page.run("return view.scale") == pytest.approx(2 * scale, rel=0.02)


def test_every_control_is_large_enough_for_a_finger(valley, show):
    page = show(1, 4, **PHONE, avoid=["tunnel"], avoid_weather=["wind > 40 mph"], depart_at=at(1))
    sizes = page.run(
        "return [...document.querySelectorAll('button, input, [tabindex]')].map((e) => [e.offsetWidth, e.offsetHeight])"
    )
    assert (len(sizes) > 12, min(map(min, sizes))) == (True, 44)
    assert page.run("return document.documentElement.scrollWidth") <= 360


def test_the_focus_is_never_under_the_map(db, sql, show):
    grid(6).load(db, sql, leaf_size=64)
    page = show(0, 0, via=[35, 5, 30], width=360)
    page.run("timedRows.at(-1).element.focus()")
    assert page.run("return scrollY") > 400
    while page.run("return document.activeElement.id") != "play":
        ActionChains(page.browser, duration=0).key_down(Keys.SHIFT).send_keys(Keys.TAB).key_up(Keys.SHIFT).perform()
        assert page.run(FOCUS_IS_IN_SIGHT)


def test_the_keyboard_pans_zooms_and_names_a_road(valley, show):
    page = show(1, 4)
    (x, y), scale = page.middle_of(23), page.run("return view.scale")
    page.run("byId('print').focus()")
    press(page, Keys.TAB, Keys.RIGHT, Keys.RIGHT, Keys.UP)
    assert (page.middle_of(23), "Arrows move" in page.text("keys")) == (pytest.approx([x - 80, y + 40]), True)
    press(page, "+")
    assert page.run("return view.scale") > scale
    press(page, "0", Keys.ENTER)
    assert (page.middle_of(23), page.text("tip")) == ([x, y], "Main Street · edge 23")
