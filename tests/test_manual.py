"""The manual's examples run as a reader runs them: in order, with no database named. Its links lead somewhere."""

import re
import shutil

import osmium
import pytest
from osmium.osm.mutable import Node, Way

from prao_db.server.cluster import Cluster
from tests.support.reading import CHECKOUT, SHARED_DATA, Reader
from tests.support.servers import open_folder


@pytest.fixture
def reader(tmp_path):
    with open_folder() as data_folder:
        yield Reader(tmp_path, data_folder)
        Cluster(data_folder).stop()


def write_valley(path):
    """Two roads along the tutorial's valley, joined every kilometre."""
    with osmium.SimpleWriter(path) as writer:
        for n in range(34):
            writer.add_node(Node(id=n + 1, location=(9.505 + n % 2 * 0.017, 47.06 + n // 2 * 0.01)))
        ways = [range(1, 35, 2), range(2, 35, 2), *([n, n + 1] for n in range(1, 35, 2))]
        for number, nodes in enumerate(ways, 1):
            writer.add_way(Way(id=number, nodes=list(nodes), tags={"highway": "primary"}))


def test_the_manual_does_what_it_says(reader, tmp_path):
    # It is followed once, on the roads that it names if those are at hand.
    if (SHARED_DATA / "liechtenstein.osm.pbf").exists():
        shutil.copy(SHARED_DATA / "liechtenstein.osm.pbf", tmp_path)
    else:
        write_valley(tmp_path / "liechtenstein.osm.pbf")
    *_, too_soon, plan, in_sql, in_python = reader.follow("docs/tutorial.md")
    assert re.search(r"^status +\w+: leave at 2027-01-05 08:5", too_soon)
    assert re.search(r"slack +safe from 10 min early .* to 10 min late", plan)
    assert re.search(r"\(stop at vertex \d+, 9.5\d+,47.1[67]\d+\)", plan)
    assert re.search(r"optimal \| 2027-01-05 .* \| +600 \| +60[01]", in_sql)
    assert in_python.startswith("optimal 1 600.0 60")
    assert (tmp_path / "trip.html").exists()

    *_, broken, checked, _, _ = reader.follow("docs/how-to.md")
    assert "(2 rows)" in broken
    assert checked.endswith("plan again\n")

    printed = "".join(reader.follow("docs/reports.md"))
    assert printed.count("Worst places") == 3

    _, from_file, _, from_frame = reader.follow("docs/batches.md")
    assert "optimal" in (tmp_path / "results.csv").read_text()
    assert from_file.startswith("2 A ")
    assert re.search(r"\nA +optimal", from_frame)

    toured = reader.follow("docs/tours.md")
    assert ["optimal" in text for text in toured] == [True] * 5 + [False] * 2
    assert "(service at stop 2, Bakery)" in toured[3]
    assert '"name": "Bakery"' in toured[4]
    grid, rows, array, ordered, _, _, reached = reader.follow("docs/fleets.md")
    assert re.search(r"^Eschen +\d+", grid, re.MULTILINE)
    assert rows.count("optimal") == 2
    assert array.startswith("optimal")
    assert re.search(r"order \[0, [1-3], [1-3], [1-3], 0\] optimal 2027", ordered)
    assert reached.endswith("MultiPolygon\n")
    assert "MultiPolygon" in (tmp_path / "outline.geojson").read_text()
    (fleet,) = reader.follow("docs/pgrouting.md", ("sql",))
    assert re.search(r"optimal.*optimal.*MULTIPOLYGON", fleet, re.DOTALL)

    assert all("optimal" in text for text in reader.follow("docs/plans.md"))
    assert re.search(r"night_ban.*resurfacing.*tree felling", reader.follow("docs/closures.md")[-1], re.DOTALL)

    in_a_gale, _, slowed, in_traffic, _ = reader.follow("docs/clock.md")
    assert "top speed" in in_a_gale
    assert "wind > 40 mph" in slowed
    assert "traffic" in in_traffic.partition("optimal")[2]
    assert all("optimal" in text for text in reader.follow("docs/best.md"))
    *resting, in_time = reader.follow("docs/hours.md")
    assert all("break" in text for text in resting)
    assert re.search(r"arrive +2027-01-05 11:49", in_time)

    assert ["optimal" in text for text in reader.follow("docs/trucks.md")] == [True, True, True, False]


def test_every_link_leads_to_a_file_and_a_heading():
    for page in [CHECKOUT / "README.md", CHECKOUT / "CHANGELOG.md", *(CHECKOUT / "docs").rglob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
