import os
import shutil

import pytest

_COLOUR_ON = """
    drawMap();
    const [from, to] = roads.find((road) => road.id === arguments[0]).line;
    const [x, y] = onScreen([0, 1].map((axis) => from[axis] + arguments[1] * (to[axis] - from[axis])));
    const pixels = [-1, 0, 1].map((step) => [...pen.getImageData(x + step, y + arguments[2], 1, 1).data]);
    return pixels.sort((one, other) => one[1] - other[1])[0];"""


@pytest.fixture(scope="session")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    driver, chromium = shutil.which("chromedriver"), shutil.which("chromium") or shutil.which("google-chrome")
    if not driver or not chromium:
        pytest.skip("Chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = ["headless=new", "disable-gpu", "no-first-run", "host-resolver-rules=MAP * ~NOTFOUND"]
    flags += ["disable-background-networking", "disable-component-update", "disable-sync"]
    for flag in flags + (["no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:
    def __init__(self, browser, path, width, touch, trip):
        self.run, self.browser, self.path = browser.execute_script, browser, path
        self.trip = trip
        metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": touch}
        browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": touch})
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        browser.get(path.as_uri())

    def text(self, element):
        return self.browser.find_element("id", element).text

    def slide_to(self, seconds):
        self.run("slider.value = arguments[0]; slider.dispatchEvent(new Event('input')); drawMap()", seconds)

    def colour_on(self, edge, share, south_px=0):
        """The least green of the pixels at a share of the way along a straight edge."""
        return self.run(_COLOUR_ON, str(edge), share, south_px)[:3]

    def point_at(self, edge):
        """What the page says of an edge that is pointed at."""
        self.run("drawMap(); nameRoadAt(...arguments[0])", self.middle_of(edge))
        return self.text("tip")

    def middle_of(self, edge):
        """In the map's pixels."""
        (x, y), (end_x, end_y) = self.run("return roads[roadIds.indexOf(arguments[0])].line.map(onScreen)", str(edge))
        return [(x + end_x) / 2, (y + end_y) / 2]

    def rows(self):
        """The itinerary's rows that can be chosen, each as its cells."""
        return self.run("return timedRows.map(({ element }) => [...element.cells].map((cell) => cell.textContent))")

    def choose(self, row):
        self.browser.find_elements("css selector", "#rows [tabindex]")[row].click()
        self.run("drawMap()")

    def vehicle(self):
        """The share of the way from the start to the next point asked for, from west to east."""
        x, (start, _), (end, _) = self.run("return [vehicleAt(view.time)[0], ...scene.ends.slice(0, 2)]")
        return (x - start) / (end - start)


@pytest.fixture
def show(db, browser, tmp_path):
    def show(source, target, width=1280, touch=False, **arguments):
        trip = db.write_map(tmp_path / "trip.html", source, target, **arguments)
        return Page(browser, tmp_path / "trip.html", width, touch, trip)

    yield show
    # A script error, or a request that the page's policy blocked, would be logged.
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
