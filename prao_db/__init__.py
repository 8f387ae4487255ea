"""Fastest road routes in PostGIS that avoid keywords, areas and forecast weather.

The public API is the names in `__all__` and `prao_db.models`. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .base.errors import ConnectionFailed, DatabaseError, InputError, MissingExtra, PraoError, PraoWarning
    from .client.database import Database, connect
    from .client.demo import demo
    from .forecasts.summary import ForecastSummary
    from .networks.closures.closure import ClosureSummary
    from .networks.summary import NetworkSummary
    from .networks.traffic.summary import TrafficSummary
    from .output.fleet import Cell, Matrix, Reach, Reached
    from .output.plan_records import Change, Position, Remedy, StoredPlan, Verdict
    from .output.records import BatchTrip
    from .output.results import (
        Alternatives,
        Departure,
        Direction,
        LegObstacle,
        Obstacle,
        Route,
        Slowdown,
        Step,
        Stop,
        Tour,
        Worst,
    )

__version__ = "0.3.0"
__all__ = [
    "Alternatives",
    "BatchTrip",
    "Cell",
    "Change",
    "ClosureSummary",
    "ConnectionFailed",
    "Database",
    "DatabaseError",
    "Departure",
    "Direction",
    "ForecastSummary",
    "InputError",
    "LegObstacle",
    "Matrix",
    "MissingExtra",
    "NetworkSummary",
    "Obstacle",
    "Position",
    "PraoError",
    "PraoWarning",
    "Reach",
    "Reached",
    "Remedy",
    "Route",
    "Slowdown",
    "Step",
    "Stop",
    "StoredPlan",
    "Tour",
    "TrafficSummary",
    "Verdict",
    "Worst",
    "connect",
    "demo",
]
_HOMES = (
    *(".base.errors", ".output.results", ".output.records", ".forecasts.summary", ".networks.summary"),
    *(".output.fleet", ".networks.closures.closure", ".networks.traffic.summary", ".output.plan_records"),
    *(".client.database", ".client.demo"),
)


def __getattr__(name: str) -> object:
    # Loaded on first use: the server imports the engine with no third-party package at hand.
    if name in __all__:
        for module_name in _HOMES:
            module = import_module(module_name, __name__)
            if hasattr(module, name):
                globals()[name] = getattr(module, name)
                return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
