"""The manual's examples run as a reader runs them: in order, with no database named. Its links lead somewhere."""

import re
import shutil

import osmium
import pytest
from osmium.osm.mutable import Node, Way

from prao_db.server.cluster import Cluster
from tests.support.reading import CHECKOUT, SHARED_DATA, Reader, blocks
from tests.support.servers import open_folder


@pytest.fixture
def reader(tmp_path):
    with open_folder() as data_folder:
        yield Reader(tmp_path, data_folder)
        Cluster(data_folder).stop()


def write_valley(path):
    """Two roads along the tutorial's valley, joined every kilometre, and about as slow as the real ones."""
    with osmium.SimpleWriter(path) as writer:
        for n in range(34):
            writer.add_node(Node(id=n + 1, location=(9.505 + n % 2 * 0.017, 47.06 + n // 2 * 0.01)))
        ways = [range(1, 35, 2), range(2, 35, 2), *([n, n + 1] for n in range(1, 35, 2))]
        for number, nodes in enumerate(ways, 1):
            writer.add_way(Way(id=number, nodes=list(nodes), tags={"highway": "primary", "maxspeed": "50"}))


def start(reader, on_real_roads):
    (_, trip), (_, shown) = blocks("README.md")[1:3]
    printed = reader.run("bash", "-e", typed=trip)
    assert re.search(r"^status +optimal$.*^leave +2027-01-05 10:0.*break", printed, re.DOTALL | re.MULTILINE)
    if on_real_roads:
        assert shown in printed

    *_, too_soon, plan, in_sql, in_python = reader.follow("docs/tutorial.md")
    assert re.search(r"^status +\w+: leave at 2027-01-05 08:5", too_soon)
    assert re.search(r"slack +safe from 10 min early .* to 10 min late", plan)
    assert re.search(r"\(stop at vertex \d+, 9.5\d+,47.1[67]\d+\)", plan)
    assert re.search(r"optimal \| 2027-01-05 .* \| +600 \| +60[01]", in_sql)
    assert in_python.startswith("optimal 1 600.0 60")
    assert (reader.folder / "trip.html").exists()


def load_closures_and_traffic(reader):
    _, listed = reader.follow("docs/closures.md")
    assert all(name in listed for name in ("night_ban", "scaffolding", "tree felling"))

    in_traffic, _, in_a_gale = reader.follow("docs/clock.md")
    assert "traffic" in in_traffic.partition("optimal")[2]
    assert "top speed" in in_a_gale
    assert "wind > 40 mph" in in_a_gale


def plan_a_haul(reader):
    avoiding, explained, departures, with_margin = reader.follow("docs/plans.md")
    assert "optimal" in avoiding
    assert "wind > 40 mph" in explained
    assert departures.count("optimal") == 2
    assert re.search(r"slack +safe from 15 min early", with_margin)

    assert "optimal" in reader.follow("docs/trucks.md")[0]

    resting, in_time = reader.follow("docs/hours.md")
    assert resting.startswith("break ")
    assert re.search(r"arrive +2027-01-05 11:49", in_time)

    weighed, alternatives = reader.follow("docs/best.md")
    assert "optimal" in weighed
    assert re.search(r"1 \| optimal", alternatives)

    legs, with_windows = reader.follow("docs/tours.md")
    assert legs.count("optimal") == 2
    assert "(service at stop 2, Bakery)" in with_windows

    *_, from_frame = reader.follow("docs/batches.md")
    assert "optimal" in (reader.folder / "results.csv").read_text()
    assert re.search(r"\nA +optimal", from_frame)

    grid, ordered, _ = reader.follow("docs/fleets.md")
    assert re.search(r"^Eschen +\d+", grid, re.MULTILINE)
    assert re.search(r"order \[0, [1-3], [1-3], [1-3], 0\] optimal 2027", ordered)
    assert "MultiPolygon" in (reader.folder / "outline.geojson").read_text()


def run_a_day(reader):
    assert all("Arrive at" in text for text in reader.follow("docs/directions.md"))
    assert all("optimal" in text for text in reader.follow("docs/map.md"))
    assert "'optimal'" in reader.follow("docs/python.md")[0]

    checked, broken, from_the_road = reader.follow("docs/checking.md")
    assert checked.endswith("plan again\n")
    assert re.search(r"1 \| 2027-01-05", broken)
    assert "optimal" in from_the_road

    *reports, layer = reader.follow("docs/reports.md")
    assert ["Worst places" in report for report in reports] == [True, True]
    assert re.search(r"weather \| +[1-9]", layer)

    day, in_sql = reader.follow("docs/day.md")
    assert re.search(r"5 min behind the plan.* broken .*crash closes.*revision 2\nremedy .*wait", day, re.DOTALL)
    assert re.search(r"truck 7 \| allowed .*truck 8 \| allowed", in_sql, re.DOTALL)


def test_the_manual_does_what_it_says(reader):
    # It is followed once, on the roads that it names if those are at hand.
    extract = SHARED_DATA / "liechtenstein.osm.pbf"
    if extract.exists():
        shutil.copy(extract, reader.folder)
    else:
        write_valley(reader.folder / extract.name)
    start(reader, on_real_roads=extract.exists())
    load_closures_and_traffic(reader)
    plan_a_haul(reader)
    run_a_day(reader)


def test_the_contents_list_every_page():
    contents = CHECKOUT / "docs" / "README.md"
    pages = {page.name for page in contents.parent.glob("*.md")} - {contents.name}
    assert pages <= set(re.findall(r"\]\(([^)]+)\)", contents.read_text()))


def test_every_link_leads_to_a_file_and_a_heading():
    for page in [CHECKOUT / "README.md", CHECKOUT / "CHANGELOG.md", *(CHECKOUT / "docs").rglob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
