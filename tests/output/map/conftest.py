import os
import shutil

import pytest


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
    def __init__(self, browser, path, width, trip):
        self.run, self.browser, self.path = browser.execute_script, browser, path
        self.trip = trip
        metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        browser.get(path.as_uri())

    def text(self, element):
        return self.browser.find_element("id", element).text

    def slide_to(self, seconds):
        self.run("slider.value = arguments[0]; slider.dispatchEvent(new Event('input')); drawMap()", seconds)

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
    def show(source, target, width=1280, **arguments):
        trip = db.write_map(tmp_path / "trip.html", source, target, **arguments)
        return Page(browser, tmp_path / "trip.html", width, trip)

    yield show
    # A script error, or a request that the page's policy blocked, would be logged.
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
