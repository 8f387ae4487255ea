"""The results of many trips, as a list that can also be a frame."""

from collections.abc import Iterable
from importlib.util import find_spec
from typing import Any, TypeVar

from ..base.errors import InputError
from ..base.extras import require
from ..output.records import BatchTrip, error_text, summary_columns
from ..output.results import Route

Item = TypeVar("Item")


class TripResults(list[Item]):
    """A list in the order of the trips."""

    def __init__(self, results: Iterable[Item] = (), index: Any = None) -> None:
        super().__init__(results)
        self._index, self._as_routed = index, list(self)

    def to_frame(self) -> Any:
        """A row for each trip, under the index of the frame that it came from. A failed one has the status `error`.

        It is a GeoDataFrame of the routes' lines if GeoPandas is installed, and otherwise a DataFrame.
        """
        require("frames", "pandas")
        import pandas

        if self._index is not None and self._as_routed != self:
            raise InputError("the list has been changed, so its index no longer fits", "Call to_frame first.")
        labelled = any(isinstance(item, BatchTrip) for item in self)
        columns = [name for name in summary_columns(BatchTrip) if labelled or name not in ("line", "id")]
        frame = pandas.DataFrame(map(_record, self), index=self._index, columns=[*columns, "edges", "geometry"])
        for name in columns:
            if name.endswith("_at"):
                frame[name] = pandas.to_datetime(frame[name], utc=True)
            elif name.endswith(("_s", "_m", "_risk")):
                frame[name] = frame[name].astype(float)
        if not find_spec("geopandas"):
            return frame
        import geopandas
        from shapely.geometry import shape

        lines = [shape(line) if isinstance(line, dict) else None for line in frame.pop("geometry")]
        return geopandas.GeoDataFrame(frame, geometry=geopandas.array.from_shapely(lines, crs=4326))


def _record(item: Any) -> dict[str, Any]:
    trip = item if isinstance(item, BatchTrip) else BatchTrip(item)
    label = {"line": trip.line, "id": trip.id}
    if not isinstance(trip.result, Route):
        return label | {"status": "error", "reason": error_text(trip.result)}
    summary = {name: getattr(trip.result, name) for name in summary_columns(BatchTrip) if name not in label}
    return label | summary | {"edges": trip.result.edges, "geometry": trip.result.geom}
