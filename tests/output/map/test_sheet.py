"""The driver's sheet, as Chromium prints it."""

import base64
import re
import shutil
import subprocess

import pytest

from tests.support.worlds import at, grid

A4, LETTER = (8.27, 11.69), (8.5, 11)
# In the picture's own pixels: the scale's bar, a route that runs due east, and the most colour anywhere.
MEASURES = """
    const { width, height } = byId("sheet-map"), ratio = SHEET_PIXEL_RATIO;
    const { data } = byId("sheet-map").getContext("2d").getImageData(0, 0, width, height);
    const blackIn = (y) => [...Array(width).keys()].filter((x) => data[4 * (Math.round(y) * width + x)] < 60);
    let colour = 0;
    for (let n = 0; n < data.length; n += 4) colour = Math.max(colour, Math.abs(data[n] - data[n + 2]));
    const route = blackIn(height / 2), markers = 2 * (MARK_RADIUS - 1) * ratio;
    return [blackIn(height - 13 * ratio).length, route.at(-1) - route[0] - markers, colour];"""


def poppler(tool, *arguments):
    if not shutil.which(tool):
        pytest.skip(f"{tool}, of poppler-utils, is not on PATH")
    return subprocess.run([tool, *arguments], capture_output=True, text=True, check=True).stdout


def printed(page, paper=A4, landscape=False):
    settings = {"paperWidth": paper[0], "paperHeight": paper[1], "landscape": landscape}
    path = page.path.with_suffix(".pdf")
    path.write_bytes(base64.b64decode(page.browser.execute_cdp_cmd("Page.printToPDF", settings)["data"]))
    return path


@pytest.mark.parametrize(
    ("width", "papers"), [(1280, [(A4, False), (LETTER, True)]), (360, [(LETTER, False), (A4, True)])]
)
def test_any_paper_has_the_warnings_a_true_map_and_every_direction(db, sql, show, width, papers):
    grid(10).load(db, sql, leaf_size=64)
    sql("UPDATE prao.edge SET name = 'Lane ' || id")
    page = show(0, 0, via=[99, 9, 90], width=width, touch=width < 400, avoid=["tunel"], depart_at=at(0))
    zoomed = page.run("zoomMap(3); return view.scale")
    for paper, landscape in papers:
        pdf = printed(page, paper, landscape)
        pages = [" ".join(text.split()) for text in poppler("pdftotext", "-layout", pdf, "-").split("\f")[:-1]]
        assert re.search("Warning: .*no edge has the keyword", pages[0])
        assert (len(pages) > 1, "Play" in pages[0]) == (True, False)
        for leg in page.trip:
            for direction in leg.directions[:-1]:
                assert f"{direction.at:%H:%M:%S} {direction.instruction}" in " ".join(pages)
        ((on_page, *_, x_ppi, y_ppi, _, _),) = map(str.split, poppler("pdfimages", "-list", pdf).splitlines()[2:])
        assert (on_page, int(x_ppi)) == ("1", pytest.approx(int(y_ppi), abs=1))
        assert int(x_ppi) > 200
    assert page.run("return view.scale") == zoomed


def test_the_sheet_s_map_is_the_whole_trip_in_grey_with_a_true_scale(valley, show):
    page = show(1, 4, avoid_weather=["wind > 40 mph"], depart_at=at(1))
    page.run("zoomMap(5); byId('units').lastChild.click()")
    page.browser.execute_async_script("setTimeout(arguments[0])")
    bar_px, route_px, colour = page.run(MEASURES)
    assert bar_px / route_px == pytest.approx(1000 * 0.3048 / page.trip.length_m, rel=0.02)
    assert colour < 8


def test_paper_shows_what_closes_at_any_time_on_the_way_and_no_controls(valley, sql, show):
    sql("INSERT INTO prao.closure (edge, during, reason) VALUES (25, tstzrange(%s, NULL), 'works')", [at(0, 20)])
    page = show(1, 4, depart_at=at(0), width=360)
    page.browser.execute_async_script("setTimeout(arguments[0])")
    page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        text = page.browser.find_element("tag name", "body").text
    finally:
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert all(
        words in text for words in ("Closed at some time from 08:00 to 08:30", "from 08:20 with no end", "Head east")
    )
    assert not {"Play", "Print", "Fit"} & set(text.split())
