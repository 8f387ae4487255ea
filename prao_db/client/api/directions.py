"""Turn-by-turn directions."""

from ...base.errors import InputError
from ...output.results import Direction, Route
from ..directions import Guide, guided
from ..request import Request
from .routing import Routing


class Directions(Routing):
    def _route(self, request: Request) -> Route:
        return guided(super()._route(request), self._session)

    def directions(self, route: Route) -> list[Direction]:
        """Those of a route from anywhere, such as a pickle or a file, by this database's roads.

        The route keeps them, for `route.directions` and for exports.
        """
        if not isinstance(route, Route):
            raise InputError(f"cannot give directions for {route!r:.60}", "Pass a Route, or each leg of a Tour.")
        route._keep(Guide(self._session)([route])[0])
        return route.directions
