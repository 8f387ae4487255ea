"""Importing, generating and tagging roads."""

import os
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from ...base.errors import PraoWarning
from ...networks.summary import NetworkSummary
from ...server.session import Connection
from .connected import Connected

if TYPE_CHECKING:
    from ...networks.network import Network


class Networks(Connected):
    def import_network(
        self,
        *paths: str | os.PathLike[str],
        replace: bool = False,
        progress: bool = False,
        profile: str | None = None,
        height_m: float | None = None,
        weight_t: float | None = None,
        columns: Mapping[str, str] | None = None,
        speed_kmh: float | None = None,
        cost_unit: str | None = None,
        two_way: bool = False,
        crs: str | None = None,
        snap_m: float | None = None,
        layer: str | None = None,
        encoding: str | None = None,
        random_keywords: bool = False,
        seed: int = 0,
        width_m: float | None = None,
        length_m: float | None = None,
        axle_load_t: float | None = None,
        timezone: str | None = None,
        discard_edits: bool = False,
        region: str | None = None,
        free_flow: bool = False,
    ) -> NetworkSummary:
        """Load and index OpenStreetMap extracts, a line file, a CSV edge list, or a .cnode and a .cedge.

        `profile` (car or truck), the five sizes of its vehicle, the `timezone` of bans and the `region` of their
        public holidays (such as DE-BY) are for OpenStreetMap. So is `free_flow`, which times roads at their
        limits, with no bends or delays.
        `columns` maps a role, such as cost, to the column that plays it. `speed_kmh` times the edges that have no
        time or speed of their own. `random_keywords` adds the paper's 16, drawn from `seed`. A
        replacement keeps what the user has added to the roads, unless it is to `discard_edits`.
        """
        from ...networks.random_keywords import add_keywords
        from ...networks.readers.files import read_files

        def read() -> "Network":
            network = read_files(
                paths,
                progress,
                free_flow,
                profile=profile,
                height_m=height_m,
                width_m=width_m,
                length_m=length_m,
                weight_t=weight_t,
                axle_load_t=axle_load_t,
                timezone=timezone,
                region=region,
                columns=columns or None,
                speed_kmh=speed_kmh,
                cost_unit=cost_unit,
                two_way=two_way or None,
                crs=crs,
                snap_m=snap_m,
                layer=layer,
                encoding=encoding,
            )
            if random_keywords:
                add_keywords(network, seed, 0.0, None)
            return network

        return self._load_network(read, replace, discard_edits, progress)

    def import_table(
        self,
        table_or_query: str,
        *,
        replace: bool = False,
        progress: bool = False,
        columns: Mapping[str, str] | None = None,
        speed_kmh: float | None = None,
        cost_unit: str | None = None,
        two_way: bool = False,
        crs: str | None = None,
        snap_m: float | None = None,
        restrictions: str | None = None,
        discard_edits: bool = False,
    ) -> NetworkSummary:
        """Load and index a pgRouting table of this database, or a query, which is run as written.

        `restrictions` is another, of turn restrictions as pgr_trsp takes them.
        """
        from ...networks.readers.pgrouting import read_table
        from ...networks.readers.pgrouting_turns import add_restrictions_table
        from ...networks.readers.rows.columns import Options

        options = Options(columns or {}, speed_kmh, cost_unit, two_way, crs, snap_m)

        def read(connection: Connection) -> "Network":
            network = read_table(connection, table_or_query, options)
            if restrictions is not None:
                add_restrictions_table(connection, restrictions, network)
            return network

        return self._load_network(partial(self._session.read, read), replace, discard_edits, progress)

    def generate_network(
        self,
        kind: str,
        vertices: int = 30_000,
        seed: int = 0,
        edges: int | None = None,
        keyword_skew: float = 0.0,
        replace: bool = False,
        progress: bool = False,
        *,
        keywords_per_edge: float | None = None,
        center: tuple[float, float] = (-98.0, 39.0),
        discard_edits: bool = False,
    ) -> NetworkSummary:
        """Load and index the paper's `uni` or `gau`, or road-like `roads`. Vertex ids count from 0."""
        from ...networks.generators import generate

        return self._load_network(
            lambda: generate(kind, vertices, seed, edges, keyword_skew, keywords_per_edge, center),
            replace,
            discard_edits,
            progress,
        )

    def add_random_keywords(
        self, seed: int = 0, keyword_skew: float = 0.0, keywords_per_edge: float | None = None
    ) -> int:
        """Draw k0 to k15 afresh for the loaded network, and return the number of edges that have any."""
        from ...networks.tagging import redraw_random_keywords

        with self._session.transaction() as connection:
            return redraw_random_keywords(connection, seed, keyword_skew, keywords_per_edge)

    def tag_area(
        self,
        area: object,
        keyword: str,
        *,
        layer: str | None = None,
        where: str | None = None,
        crs: str | None = None,
    ) -> int:
        """Add a keyword to the edges that touch an area, and return the number changed.

        The area is a polygon file, WKT, GeoJSON, or anything with `__geo_interface__`. `where` picks
        a file's features, as in "name = 'Vaduz'".
        """
        return self._tag("prao_tag_area", area, keyword, layer, where, crs)

    def untag_area(
        self,
        area: object,
        keyword: str,
        *,
        layer: str | None = None,
        where: str | None = None,
        crs: str | None = None,
    ) -> int:
        """Remove a keyword from the edges that touch an area, and return the number changed."""
        return self._tag("prao_untag_area", area, keyword, layer, where, crs)

    def _tag(
        self, function: str, area: object, keyword: str, layer: str | None, where: str | None, crs: str | None
    ) -> int:
        from ...networks.tagging import area_shapes, tag

        shapes = area_shapes(area, layer, where, crs)
        with self._session.transaction() as connection:
            return tag(connection, function, shapes, keyword)

    def _load_network(
        self, read: Callable[[], "Network"], replace: bool, discard_edits: bool, progress: bool
    ) -> NetworkSummary:
        from ...networks.loader import load, refuse_to_overwrite

        # Asked again under the lock, but a refusal should not wait for a long read.
        if not replace:
            self._session.read(refuse_to_overwrite)
        network = read()
        with self._session.transaction() as connection:
            summary = load(connection, network, replace, discard_edits, progress)
        if summary.warnings:
            more = f", and {len(summary.warnings) - 1:,} more that the summary names" * (len(summary.warnings) > 1)
            warnings.warn(f"of the old network, {summary.warnings[0]}{more}", PraoWarning, stacklevel=3)
        return summary
