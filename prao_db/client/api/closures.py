"""Loading and listing closures."""

import os
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ...base.errors import InputError, PraoWarning
from ...networks.closures.closure import ClosureSummary
from ..options import words
from .connected import Connected

if TYPE_CHECKING:
    from ...networks.closures.listing import ListedClosure


class Closures(Connected):
    def load_closures(
        self,
        path: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
        *,
        feed: str | None = None,
        keyword: str | None = None,
        events: Iterable[str] = (),
        timezone: str | None = None,
        layer: str | None = None,
        crs: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        date_order: str | None = None,
        zones: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] = (),
        both_ways: bool = False,
        progress: bool = False,
    ) -> ClosureSummary:
        """Load files, folders or archives as one `feed`, in place of what it held before.

        They may be alerts, a road authority's feed, tables or GIS files. The feed is named after its paths unless you
        name it. The arguments are described in docs/closures.md.
        """
        from ...networks.closures.loader import feed_name, load
        from ...networks.closures.readers.files import Reader, existing_paths
        from ...networks.closures.zones import read_zones

        if not (paths := existing_paths(path)):
            raise InputError("there are no files of closures to load", "Name at least one.")
        found = Reader(timezone, words(events, "events"), layer, crs, encoding, sheet, date_order).read(paths)
        found.give_keyword(keyword)
        if both_ways:
            found.close_both_ways()
        shapes = [zone for each in existing_paths(zones) for zone in read_zones(each, found.schemes(), crs, encoding)]
        with self._session.transaction() as connection:
            summary = load(connection, feed or feed_name(paths), found, shapes, progress)
        for warning in summary.warnings:
            warnings.warn(warning, PraoWarning, stacklevel=2)
        return summary

    def remove_closures(self, feed: str | os.PathLike[str]) -> int:
        """Withdraw a feed's closures, and stop counting its age. Returns the number of rows that it held."""
        from ...networks.closures.loader import remove

        with self._session.transaction() as connection:
            return remove(connection, os.fspath(feed))

    def closures(self) -> "list[ListedClosure]":
        """The rows of prao.closure, in the order that they start."""
        from ...networks.closures.listing import list_closures

        return self._session.read(list_closures)
