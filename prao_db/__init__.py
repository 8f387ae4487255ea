"""Fastest road routes in PostGIS that avoid keywords, areas and forecast weather.

The public API is the names in `__all__` and `prao_db.models`. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._client import Database, connect
    from ._demo import demo
    from ._errors import ConnectionFailed, DatabaseError, InputError, MissingExtra, PraoError, PraoWarning
    from ._output.records import BatchTrip
    from ._results import Departure, Obstacle, Route, Step
    from .forecasts.summary import ForecastSummary
    from .networks.summary import NetworkSummary

__version__ = "0.2.0"
__all__ = [
    "BatchTrip",
    "ConnectionFailed",
    "Database",
    "DatabaseError",
    "Departure",
    "ForecastSummary",
    "InputError",
    "MissingExtra",
    "NetworkSummary",
    "Obstacle",
    "PraoError",
    "PraoWarning",
    "Route",
    "Step",
    "connect",
    "demo",
]
_HOMES = ("._errors", "._results", "._output.records", ".forecasts.summary", ".networks.summary", "._client", "._demo")


def __getattr__(name: str) -> object:
    # Loaded on first use: the server imports the engine with no third-party package at hand.
    if name in __all__:
        for module_name in _HOMES:
            module = import_module(module_name, __name__)
            if hasattr(module, name):
                globals()[name] = getattr(module, name)
                return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
