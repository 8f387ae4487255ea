"""`prao import`, `prao generate` and `prao tag`."""

import argparse
from collections.abc import Callable
from typing import Any

from ..text import quantities
from .common import TIME_FORMS, Commands, add_command, database, time_argument
from .traffic import register_generator

_FILE_OPTIONS = {
    "profile": "--profile",
    "height_m": "--height",
    "width_m": "--width",
    "length_m": "--length",
    "weight_t": "--weight",
    "axle_load_t": "--axle-load",
    "timezone": "--timezone",
    "region": "--region",
    "free_flow": "--free-flow",
    "layer": "--layer",
    "encoding": "--encoding",
    "random_keywords": "--random-keywords",
    "seed": "--seed",
}
_ROW_OPTIONS = ("replace", "discard_edits", "speed_kmh", "cost_unit", "two_way", "crs", "snap_m")
_NETWORKS = {
    "uni": "load the paper's network of uniform random points",
    "gau": "load the paper's network of Gaussian random points",
    "roads": "load a region of local roads, arterials, motorways and cities",
}
_WEATHER = {
    "weather": ("random", "write the paper's random forecast for the loaded network"),
    "storms": ("storms", "write a forecast of storms that drift over the loaded network"),
}


def register(commands: Commands) -> None:
    _register_import(commands)
    _register_generate(commands)
    _register_tag(commands)


def _register_import(commands: Commands) -> None:
    parser = add_command(
        commands,
        "import",
        _import,
        "load and index a road network, from files or a pgRouting table",
        "prao import roads.osm.pbf --profile truck --height 4.2 --weight 18",
        "prao import --table ways --restrictions restrictions",
        "prao import roads.gpkg --column name=STREET --speed 30mph",
        "prao import edges.csv vertices.csv --column cost=minutes --cost-unit min",
        "prao import cal.cnode cal.cedge --speed 60 --random-keywords",
    )
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help="OpenStreetMap, GeoPackage, GeoJSON, Shapefile, CSV, .cnode, .cedge",
    )
    add("--table", "--query", metavar="SQL", help="a table or SELECT in the same database, in place of files")
    add("--restrictions", metavar="SQL", help="with --table: another, of turn restrictions as pgr_trsp takes them")
    _add_replace(parser)
    add("--random-keywords", action="store_true", default=None, help="add the paper's keywords, k0 to k15")
    add("--seed", type=int, help="for --random-keywords (default: 0)")

    add = parser.add_argument_group("OpenStreetMap").add_argument
    add("--profile", choices=("car", "truck"), help="the vehicle (default: car)")
    length, weight = (
        _quantity(quantities.length_m, "4.2 or 13ft6in"),
        _quantity(quantities.weight_t, "18 or 80000lbs"),
    )
    add("--height", dest="height_m", type=length, metavar="M", help="its height (a truck's default: 4 m)")
    add("--width", dest="width_m", type=length, metavar="M", help="its width (a truck's default: 2.55 m)")
    add("--length", dest="length_m", type=length, metavar="M", help="its length (a truck's default: 16.5 m)")
    add("--weight", dest="weight_t", type=weight, metavar="T", help="its weight (a truck's default: 40 t)")
    add("--axle-load", dest="axle_load_t", type=weight, metavar="T", help="on one axle (a truck's default: 11.5 t)")
    add("--timezone", metavar="ZONE", help="of bans by the hour, as in Europe/Vienna (default: each road's own)")
    add("--region", metavar="CODE", help="whose public holidays count, as in DE-BY (default: national ones only)")
    add("--free-flow", action="store_true", default=None, help="time roads at their limits, with no bends or delays")

    add = parser.add_argument_group("tables, line files and edge lists").add_argument
    add(
        "--column",
        type=_column,
        action="append",
        default=[],
        metavar="ROLE=NAME",
        help="the column for id, source, target, cost, reverse_cost, speed, oneway, name, keywords, "
        "toll, tunnel, bridge, height, width, length, weight, axle_load, tunnel_category, class, railway, layer, "
        "source_level, target_level, geom, x1, y1, x2 or y2; no NAME means none",
    )
    speed = _quantity(quantities.speed_kmh, "60 or 35mph")
    add(
        "--speed",
        dest="speed_kmh",
        type=speed,
        metavar="KMH",
        help="for edges with no time or speed (default: 60)",
    )
    add(
        "--cost-unit",
        choices=("s", "min", "h", "none"),
        help="default: s; with none, only a cost's sign is read",
    )
    add("--two-way", action="store_true", help="an edge with no reverse cost takes as long both ways")
    add("--crs", help="the coordinate system, where the data has none or a wrong one, as in EPSG:27700")
    add(
        "--snap",
        dest="snap_m",
        type=float,
        metavar="M",
        help="join line ends that miss by up to this many metres",
    )
    add("--layer", help="the layer, in a file that has several")
    add("--encoding", help="of a CSV file or Shapefile that does not state it, as in cp1252")


def _import(arguments: argparse.Namespace) -> None:
    if bool(arguments.files) == (arguments.table is not None):
        arguments.usage_error("give either files or --table")
    options: dict[str, Any] = {name: getattr(arguments, name) for name in _ROW_OPTIONS}
    options |= {"columns": dict(arguments.column), "progress": True}
    for_files = {name: value for name in _FILE_OPTIONS if (value := getattr(arguments, name)) is not None}
    if for_files and not arguments.files:
        arguments.usage_error(f"{_FILE_OPTIONS[next(iter(for_files))]} does not apply to a table")
    if arguments.files and arguments.restrictions is not None:
        arguments.usage_error("--restrictions goes with --table")
    with database(arguments) as db:
        if arguments.files:
            print(db.import_network(*arguments.files, **options, **for_files))
        else:
            print(db.import_table(arguments.table, **options, restrictions=arguments.restrictions))


def _register_generate(commands: Commands) -> None:
    summary = "make a seeded network, keywords, weather or traffic"
    generate = commands.add_parser("generate", help=summary, description=summary.capitalize() + ".")
    kinds = generate.add_subparsers(title="what to make", metavar="KIND", required=True)

    for kind, summary in _NETWORKS.items():
        parser = add_command(kinds, kind, _generate_network, summary, f"prao generate {kind} --vertices 30000 --seed 1")
        parser.set_defaults(kind=kind)
        add = parser.add_argument
        add(
            "--vertices",
            type=int,
            default=30_000,
            metavar="N",
            help="one to a square kilometre (default: 30000)",
        )
        add("--edges", type=int, metavar="N", help=f"default: {1.5 if kind == 'roads' else 1.75} to a vertex")
        add("--center", type=_point, default=(-98.0, 39.0), metavar="LON,LAT", help="default: -98,39")
        _add_keyword_options(parser, "none" if kind == "roads" else "0.5")
        _add_replace(parser)

    summary = "draw the paper's random keywords, k0 to k15, for the loaded network"
    parser = add_command(kinds, "keywords", _generate_keywords, summary, "prao generate keywords --keyword-skew 1")
    _add_keyword_options(parser, "0.5")

    for name, (kind, summary) in _WEATHER.items():
        parser = add_command(kinds, name, _generate_weather, summary, f"prao generate {name} --hours 48 --seed 1")
        parser.set_defaults(kind=kind)
        parser.add_argument("--variable", default="wind", help="default: wind")
        parser.add_argument("--start", metavar="TIME", help=f"the first hour, {TIME_FORMS} (default: this hour)")
        parser.add_argument("--hours", type=int, default=24, metavar="N", help="default: 24")

    register_generator(kinds)
    for parser in kinds.choices.values():
        parser.add_argument("--seed", type=int, default=0, help="the same seed gives the same result (default: 0)")


def _add_replace(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--replace", action="store_true", help="drop the database's network and its forecasts")
    parser.add_argument(
        "--discard-edits",
        action="store_true",
        help="with --replace, drop your own tags, limits, turn restrictions, and closures and traffic of edges too",
    )


def _add_keyword_options(parser: argparse.ArgumentParser, default: str) -> None:
    add = parser.add_argument
    add("--keywords-per-edge", type=float, metavar="MEAN", help=f"of k0 to k15 (default: {default})")
    add(
        "--keyword-skew",
        type=float,
        default=0.0,
        metavar="S",
        help="their Zipf exponent (default: 0, uniform)",
    )


def _generate_network(arguments: argparse.Namespace) -> None:
    names = (
        "kind",
        "vertices",
        "seed",
        "edges",
        "keyword_skew",
        "keywords_per_edge",
        "center",
        "replace",
        "discard_edits",
    )
    with database(arguments) as db:
        print(db.generate_network(**{name: getattr(arguments, name) for name in names}, progress=True))


def _generate_keywords(arguments: argparse.Namespace) -> None:
    with database(arguments) as db:
        edges = db.add_random_keywords(arguments.seed, arguments.keyword_skew, arguments.keywords_per_edge)
    print(f"Drew keywords from k0 to k15 for {edges:,} edges.")


def _generate_weather(arguments: argparse.Namespace) -> None:
    start = None if arguments.start in (None, "now") else time_argument(arguments.start, "--start")
    options = {name: getattr(arguments, name) for name in ("kind", "variable", "hours", "seed")}
    with database(arguments) as db:
        print(db.generate_weather(**options, start=start, progress=True))


def _register_tag(commands: Commands) -> None:
    parser = add_command(
        commands,
        "tag",
        _tag,
        "add a keyword to the roads that touch an area, or remove it",
        'prao tag city-limits.gpkg metropolitan --where "population > 100000"',
        "prao tag 'POLYGON((9.5 47.1, 9.6 47.1, 9.6 47.2, 9.5 47.1))' flooded --remove",
    )
    parser.add_argument("area", metavar="AREA", help="a polygon file (GeoPackage, GeoJSON, Shapefile), or WKT")
    parser.add_argument("keyword", metavar="KEYWORD")
    parser.add_argument("--remove", action="store_true", help="remove the keyword instead")
    parser.add_argument("--layer", help="the layer, in a file that has several")
    parser.add_argument("--where", metavar="CONDITION", help="use only the features whose attributes match")
    parser.add_argument("--crs", help="the coordinate system, where the file has none or a wrong one")


def _tag(arguments: argparse.Namespace) -> None:
    with database(arguments) as db:
        change = db.untag_area if arguments.remove else db.tag_area
        edges = change(
            arguments.area, arguments.keyword, layer=arguments.layer, where=arguments.where, crs=arguments.crs
        )
    verb, preposition = ("Removed", "from") if arguments.remove else ("Added", "to")
    print(f"{verb} {arguments.keyword!r} {preposition} {edges:,} edge{'s' * (edges != 1)}.")
    if not edges:
        print("Either the area misses the network, or its edges needed no change.")


def _quantity(read: Callable[[str], float | None], example: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if (value := read(text)) is None:
            raise argparse.ArgumentTypeError(f"cannot read {text!r}; write it like {example}")
        return value

    return parse


def _column(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not ROLE=NAME, such as cost=minutes")
    return role.strip(), name.strip()


def _point(text: str) -> tuple[float, float]:
    try:
        longitude, latitude = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not LON,LAT, such as 9.52,47.14") from None
    return longitude, latitude
