"""Importing: how the time grows with the network, the memory that it takes, and an extract beside osm2pgrouting."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import osmium
from psycopg.conninfo import conninfo_to_dict

from .networks import Networks, roads_name
from .processes import command_s, prao_command
from .report import Findings, Target, median, spread, table
from .sites import empty_site

_CAR_CONFIGURATION = Path("/usr/share/osm2pgrouting/mapconfig_for_cars.xml")


def run_imports(networks: Networks, runs: int) -> Findings:
    loads = {roads_name(size): networks.generated(size) for size in (networks.large // 10, networks.large)}
    (tenth_name, tenth), (name, whole) = loads.items()
    targets = [
        Target(f"{name}, load and index: time over that of {tenth_name}", whole.seconds / tenth.seconds, most=13),
        Target(f"{name}, load and index: peak GB, client and server", whole.peak_gb, most=4),
    ]
    rows = [(network, *load) for network, load in loads.items()]
    generating = table("Generating, loading and indexing", ["Network", "Seconds", "Peak GB"], rows)
    return Findings(targets, [generating, _beside_osm2pgrouting(networks, runs)])


def _beside_osm2pgrouting(networks: Networks, runs: int) -> str:
    title, extract = "Importing Liechtenstein from XML", networks.data / "liechtenstein.osm.pbf"
    if not (extract.exists() and shutil.which("osm2pgrouting") and _CAR_CONFIGURATION.exists()):
        return f"## {title}\n\nNot run: it needs osm2pgrouting and {extract.name}.\n"
    commands = {"`osm2pgrouting`": (osm2pgrouting_command, "ways"), "`prao import`": (_prao_command, "prao.edge")}
    seconds: dict[str, list[float]] = {name: [] for name in commands}
    edges = {}
    with TemporaryDirectory() as folder:
        with osmium.SimpleWriter(xml := Path(folder, "liechtenstein.osm")) as writer:
            osmium.apply(extract, writer)
        for _ in range(runs):
            for name, (command, edge_table) in commands.items():
                with empty_site(networks.cluster, name) as site:
                    seconds[name].append(command_s(command(xml, site.dsn)))
                    edges[name] = site.rows(f"SELECT count(*) FROM {edge_table}")[0][0]
    rows = [(name, edges[name], median(each), spread(each)) for name, each in seconds.items()]
    return table(title, ["Command", "Edges", "Seconds", "Runs"], rows)


def _prao_command(xml: Path, dsn: str) -> list[str]:
    return prao_command("import", str(xml), "--dsn", dsn)


def osm2pgrouting_command(xml: Path, dsn: str) -> list[str]:
    flags = {"dbname": "-d", "user": "-U", "host": "-h", "port": "-p", "password": "-W"}
    settings = [
        word for key, value in conninfo_to_dict(dsn).items() if key in flags for word in (flags[key], str(value))
    ]
    return ["osm2pgrouting", "-f", str(xml), "-c", str(_CAR_CONFIGURATION), *settings]
