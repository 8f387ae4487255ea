"""The results as Markdown tables and one figure."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .algorithms import Effort
from .forecasts import HOURS, RELOADS
from .gridded import ForecastResults
from .paper import PaperResults
from .plans import PlanResults
from .storms import StormResults
from .targets import Target, forecast_targets, plan_targets, targets
from .trips import TripResults, Workload

STATUSES = ("optimal", "feasible", "no_route", "undecided")
# What the paper's text gives for each sweep: milliseconds, and node accesses.
_PUBLISHED = {
    "alpha": ("about 10", "under 15"),
    "epsilon": ("5 to 15", "10 to 15"),
    "path length": ("under 30", "10 to 15"),
    "keywords avoided": ("about 10", "10 to 15"),
    "vertices": ("5 to 33", "11 to 51"),
}
_PUBLISHED_BUILD = {"CA": (13.9, 11), "Uni": (31.3, 17), "Gau": (33.2, 17)}


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *([_cell(value) for value in row] for row in rows)]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def machine(versions: str) -> str:
    processors = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    memory_gb = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    hardware = f"{os.cpu_count()} cores of an {processors[0]} with {memory_gb:.0f} GB"
    return f"Measured on {hardware}: {versions}, Python {platform.python_version()}.\n"


def target_table(measured: Iterable[Target]) -> str:
    goals = [
        (
            t.work,
            f"at least {t.least:,}" if t.least else f"at most {t.most}",
            t.measured,
            spread(t.runs),
            "yes" if t.met else "**no**",
        )
        for t in measured
    ]
    return table("Targets", ["Work", "Target", "Measured", "Runs", "Met"], goals)


def storm_tables(results: StormResults) -> list[str]:
    rules = [(f"`{rule}`", *_effort(effort)) for rule, effort in results.rules.items()]
    writes: list[Sequence[object]] = []
    if results.hour:
        writes += [("An hour for 30K vertices, `prao_put_forecast`", results.hour.put_ms)]
        writes += [("The same rows, plain INSERT", results.hour.insert_ms)]
    for name, small in results.small_writes.items():
        writes += [(f"{name}: one vertex's weather", small.vertex_weather_ms)]
        writes += [(f"{name}: one edge's keywords", small.edge_keywords_ms)]
    writes += [(f"{name}: generate, load and index", load.seconds * 1000) for name, load in results.loads.items()]
    return [
        target_table(targets(results)),
        *(_trip_table(trips) for trips in results.trips.values()),
        _status_table(results),
        _peer_table(results),
        table(
            f"Each pruning rule switched off ({results.small}, far pairs, storms, avoiding `city`; means)",
            ["Rule off", "ms", "Nodes read", "Leaves read", "Labels", "Risk tests"],
            rules,
        ),
        table("Writes", ["Work", "ms"], writes),
    ]


def plan_tables(results: PlanResults) -> list[str]:
    rows = []
    for way, times_ms in results.far_ms.items():
        figures = (float(np.median(np.percentile(times_ms, percentile, axis=1))) for percentile in (50, 95, 100))
        rows.append((way, *figures, *(results.statuses[way][status] for status in STATUSES)))
    header = ["Options", "Median, ms", "95%", "Worst", *(f"`{status}`" for status in STATUSES)]
    return [
        target_table(plan_targets(results)),
        table(f"{results.name}, far pairs with stops, Python engine", header, rows),
    ]


def forecast_tables(results: ForecastResults) -> list[str]:
    rows: list[Sequence[object]] = []
    for name, grid in results.grids.items():
        work = f"{name}, {HOURS} hours of 4 variables"
        rows += [(f"{work}: seconds", grid.load.seconds), (f"{work}: MB stored", grid.size_bytes / 1e6)]
        rows += [(f"{work}: peak GB, client and server with shared buffers", grid.load.peak_gb)]
    rows += [(f"{results.small}: size after {RELOADS} reloads, over that after one load", results.growth_by_reloads)]
    for version, seconds in zip(("", ", version 0.1.0"), results.closure_reports_s or (), strict=False):
        rows += [(f"{results.tenth}, 24-hour closure report{version}: seconds", seconds)]
    return [target_table(forecast_targets(results)), table("Gridded forecasts", ["Work", "Measured"], rows)]


def _effort(effort: Effort) -> list[float]:
    return [float(value) for value in (effort.ms, effort.nodes, effort.leaves, effort.labels, effort.risk_tests)]


def spread(runs: Any) -> str:
    return " to ".join(_cell(float(pick(runs))) for pick in (min, max)) if np.size(runs) > 1 else ""


def _times(work: Workload, way: str) -> list[object]:
    median, tail, worst = (float(np.median(work.ms(way, percentile))) for percentile in (50, 95, 100))
    label = f"{way} (`{work.peer_functions[way]}`)" if way in work.peer_functions else way
    return [label, len(work.runs[0][way]), median, spread(work.ms(way)), tail, worst]


def _trip_table(trips: TripResults) -> str:
    works = {"10 edges": trips.short, "Far": trips.far, "Far, avoiding `toll` and `tunnel`": trips.avoiding}
    rows: list[Sequence[object]] = []
    for name, work in works.items():
        if work:
            rows += ([name, *_times(work, way)] for way in work.runs[0])
    for name, work in (("10 edges", trips.short), ("Far", trips.far)):
        rows.append([name, "routingkit-cch, no obstacles", "", work.cch_ms, "", "", ""])
    rows.append(["", "`SELECT 1`", "", trips.select_one_ms, "", "", ""])
    return table(f"{trips.name}, in ms", ["Trip", "Way", "Trips", "Median", "Runs", "95%", "Worst"], rows)


def _status_table(results: StormResults) -> str:
    rows = []
    for name, trips in results.trips.items():
        total = trips.far.statuses.total()
        counts = [trips.far.hindered, *(trips.far.statuses[status] for status in STATUSES)]
        rows.append([name, total, *(f"{count / total:.0%}" for count in counts)])
    header = ["Network", "Trips", "Changed by weather", *(f"`{status}`" for status in STATUSES)]
    return table("Far pairs under storms, at the default budget", header, rows)


def _peer_table(results: StormResults) -> str:
    rows = [
        [name, work, "bounding box" if peer.boxed else "whole", peer.trips, peer.not_allowed, peer.missing]
        for name, trips in results.trips.items()
        for work, workload in (("10 edges", trips.short), ("far", trips.far))
        for peer in workload.fits
    ]
    header = ["Network", "Trips", "Graph", "Asked", "Not allowed when driven", "Missing, though one exists"]
    return table("pgRouting on the edges open at departure", header, rows)


def paper_tables(results: PaperResults, figure: Path) -> list[str]:
    baselines = [
        [
            name,
            b.prao.ms,
            b.a_star.ms,
            b.filter_first.ms,
            b.build_s,
            _PUBLISHED_BUILD[name][0],
            b.update_ms,
            _PUBLISHED_BUILD[name][1],
        ]
        for name, b in results.baselines.items()
    ]
    sweeps = []
    for parameter, networks in results.sweeps.items():
        efforts = [effort for values in networks.values() for effort in values.values()]
        spans = [
            " to ".join(_cell(float(pick(getattr(e, name) for e in efforts))) for pick in (min, max))
            for name in ("ms", "nodes")
        ]
        published_ms, published_nodes = _PUBLISHED.get(parameter, ("", ""))
        largest = [max(e.queue for e in efforts), max(e.heap for e in efforts)]
        sweeps.append([parameter, spans[0], published_ms, spans[1], published_nodes, *largest])
    _plot(results, figure)
    return [
        table(
            "The paper's baselines, build and update",
            [
                "Network",
                "PRAO-QP, ms",
                "A*, ms",
                "Filter-first, ms",
                "Build, s",
                "Paper's",
                "An hour's update, ms",
                "Paper's",
            ],
            baselines,
        ),
        table(
            "The paper's sweeps, over Uni and Gau",
            ["Varying", "ms", "Paper's", "Nodes read", "Paper's", "Largest queue", "Largest heap"],
            sweeps,
        ),
        f"![Time and nodes read against each parameter]({figure.name})\n",
    ]


def _plot(results: PaperResults, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 9), layout="constrained")
    axes = figure.subplots(4, 4)
    for number, (parameter, networks) in enumerate(results.sweeps.items()):
        for offset, (name, label) in enumerate((("ms", "ms"), ("nodes", "nodes read"))):
            plot = axes[number // 4 * 2 + offset][number % 4]
            for network, efforts in networks.items():
                values = sorted(efforts)
                plot.plot(values, [getattr(efforts[value], name) for value in values], marker="o", label=network)
            plot.set(xlabel=parameter, ylabel=label, xscale="log" if parameter == "vertices" else "linear")
            plot.set_ylim(0, plot.get_ylim()[1] * 1.1)
    axes[0][0].legend()
    figure.savefig(path, dpi=80)
