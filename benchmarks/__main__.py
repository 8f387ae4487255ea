"""Runs the benchmarks on a scratch cluster, and writes a page of results."""

import argparse
import shutil
import tempfile
import time
import warnings
from pathlib import Path

from prao_db import PraoWarning
from prao_db.engine import COMPILED
from prao_db.server.cluster import Cluster

from .against import run_against
from .cities import run_cities
from .clock import run_clock
from .closures import run_closures
from .directions import run_directions
from .forecasts import run_forecasts
from .hauls import run_hauls
from .imports import run_imports
from .matrices import run_matrices
from .networks import Networks
from .paper import run_paper
from .paper_report import paper_tables
from .plans import run_plans
from .realism import run_realism
from .release import run_release
from .report import machine, target_table
from .schedules import run_schedules
from .sites import announce, empty_site
from .trips import run_trips
from .turns import run_turns

# What runs by default.
_PARTS = {
    "cities": run_cities,
    "clock": run_clock,
    "realism": run_realism,
    "directions": run_directions,
    "hauls": run_hauls,
    "plans": run_plans,
    "trips": run_trips,
    "matrices": run_matrices,
    "turns": run_turns,
    "closures": run_closures,
    "schedules": run_schedules,
    "forecasts": run_forecasts,
    "imports": run_imports,
    "release": run_release,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("--against", metavar="COMMIT", help="time everyday work beside that commit, and nothing else")
    parser.add_argument("--quick", action="store_true", help="fewer trips, and 30K vertices in place of 1.2M")
    parser.add_argument("--runs", type=int, default=2, help="timed passes over the trips (default: 2)")
    parser.add_argument("--only", choices=[*_PARTS, "paper"], help="run just this part; paper runs only if named")
    parser.add_argument("--data", type=Path, default=Path("data"), help="the folder of cal.* and the OSM extracts")
    parser.add_argument("--out", type=Path, help="default: docs/results, or build/results for a quick or partial page")
    arguments = parser.parse_args()
    if not COMPILED:
        parser.error("the engine is not compiled: run scripts/setup")
    if arguments.against:
        run_against(arguments.against, arguments.data)
        return
    # A few trips outlast the forecast, as real ones do.
    warnings.simplefilter("ignore", PraoWarning)
    whole = not arguments.quick and arguments.only not in _PARTS
    out: Path = arguments.out or Path("docs/results" if whole else "build/results")
    out.mkdir(parents=True, exist_ok=True)
    cluster = Cluster(Path(tempfile.mkdtemp(prefix="prao-benchmark-")))
    try:
        _write_page(cluster, arguments, out)
    finally:
        cluster.stop()
        shutil.rmtree(cluster.folder)


def _write_page(cluster: Cluster, arguments: argparse.Namespace, out: Path) -> None:
    began = time.monotonic()
    command = f"scripts/benchmark{' --quick' * arguments.quick}{f' --only {arguments.only}' * bool(arguments.only)}"
    command += " --data FOLDER"
    hardware = machine(_versions(cluster))
    if arguments.only == "paper":
        name, tables = "paper", paper_tables(run_paper(cluster, arguments.data, arguments.quick), out / "sweeps.png")
    else:
        parts = [arguments.only] if arguments.only else [*_PARTS]
        name, tables = "speed", _speed_tables(Networks(cluster, arguments.data, arguments.quick), parts, arguments.runs)
        command += f" --runs {arguments.runs}"
    took = f"The whole run took {(time.monotonic() - began) / 60:.1f} minutes."
    heading = f"# Results: {name}\n\nWritten by `{command}`; see [the method](../benchmarks.md).\n{hardware}{took}\n"
    (out / f"{name}.md").write_text("\n".join([heading, *tables]))
    print(f"Wrote {out / name}.md. {took}")


def _speed_tables(networks: Networks, parts: list[str], runs: int) -> list[str]:
    targets, tables = [], []
    for part in parts:
        announce(part)
        found = _PARTS[part](networks, runs)
        targets += found.targets
        tables += found.tables
    return [target_table(targets), *tables]


def _versions(cluster: Cluster) -> str:
    with empty_site(cluster, "versions") as site:
        pgrouting = site.rows("SELECT default_version FROM pg_available_extensions WHERE name = 'pgrouting'")[0][0]
        return f"{site.db.doctor()[0].detail}, pgRouting {pgrouting}"


if __name__ == "__main__":
    main()
