"""The travel times of edges that come in rows."""

import numpy as np

from ...geometry import Flags, Floats, Integers
from ...network import CLOSED, seconds_to_drive
from .columns import DEFAULT_SPEED_KMH, SECONDS_PER, Options
from .edge_rows import EdgeRows

_GREATEST_COST_S = 1e9
_LIKELY_KMH = (2, 200)


def travel_times_s(rows: EdgeRows, options: Options, edge_rows: Integers, lengths_m: Floats) -> tuple[Floats, Floats]:
    """Cost and reverse cost. The edges cut from one row share its time by their lengths."""
    costs, reverse_costs = _stated_costs(rows, options)
    forward, backward = rows.directions()
    opens = (forward & ~(costs < 0))[edge_rows], (backward & ~(reverse_costs < 0))[edge_rows]
    unit = options.cost_unit or "s"
    seconds_per = SECONDS_PER[unit] or np.nan

    row_lengths_m = np.bincount(edge_rows, lengths_m, rows.count)[edge_rows]
    shares = np.divide(lengths_m, row_lengths_m, out=np.ones(len(edge_rows)), where=row_lengths_m > 0)
    stated_s = [column[edge_rows] * seconds_per * shares for column in (costs, reverse_costs)]
    unstated = (opens[0] & np.isnan(stated_s[0])) | (opens[1] & np.isnan(stated_s[1]))
    speeds_kmh = rows.speeds_kmh()[edge_rows]
    guessed = unstated & np.isnan(speeds_kmh)
    if "cost" in rows.roles and unit != "none":
        if guessed.any() and options.speed_kmh is None:
            raise rows.error(
                edge_rows[guessed][0],
                f"{rows.roles['cost']} is empty",
                "Fill it in, or pass --speed to time such edges by their length.",
            )
        _note_unit(rows, unit, stated_s[0], lengths_m)

    default_kmh = options.speed_kmh or DEFAULT_SPEED_KMH
    by_length_s = seconds_to_drive(lengths_m, np.nan_to_num(speeds_kmh, nan=default_kmh))
    if count := (unstated & ~guessed).sum():
        rows.notes.append(f"edges timed by length and {rows.roles['speed']}, in km/h unless marked: {count:,}")
    if count := guessed.sum():
        rows.notes.append(f"edges timed by length at {default_kmh:g} km/h: {count:,}")
    elif options.speed_kmh and options.speed_kmh != DEFAULT_SPEED_KMH:
        rows.notes.append("--speed is not used, since every edge has its own time or speed")

    forward_s, backward_s = (
        _checked(rows, edge_rows, is_open, np.where(np.isnan(stated), by_length_s, stated))
        for is_open, stated in zip(opens, stated_s, strict=True)
    )
    return forward_s, backward_s


def _stated_costs(rows: EdgeRows, options: Options) -> tuple[Floats, Floats]:
    """As the rows give them: negative where closed, NaN where the length must say."""
    costs, reverse_costs = rows.numbers("cost"), rows.numbers("reverse_cost")
    blank = np.isnan(reverse_costs) & ~np.isnan(costs)
    follows_pgrouting = "source" in rows.roles or "reverse_cost" in rows.roles
    if follows_pgrouting and not options.two_way and "oneway" not in rows.roles:
        reverse_costs[blank] = CLOSED
        if blank.any():
            rows.notes.append(f"rows with no reverse cost, read as one-way (see --two-way): {blank.sum():,}")
    else:
        reverse_costs[blank] = costs[blank]
    return costs, reverse_costs


def _note_unit(rows: EdgeRows, unit: str, costs_s: Floats, lengths_m: Floats) -> None:
    """A pgRouting cost is as often a length as a time, so say when it does not look like one."""
    rows.notes.append(f"unit of {rows.roles['cost']}: {unit}")
    timed = (costs_s > 0) & (lengths_m > 0)
    if timed.any():
        typical_kmh = float(np.median(3.6 * lengths_m[timed] / costs_s[timed]))
        # A cost in metres, read as seconds, is 3.6 km/h.
        if not _LIKELY_KMH[0] <= typical_kmh <= _LIKELY_KMH[1] or abs(typical_kmh - 3.6) < 0.05:
            rows.notes.append(f"check --cost-unit: these costs mean a typical speed of {typical_kmh:,.1f} km/h")


def _checked(rows: EdgeRows, edge_rows: Integers, is_open: Flags, costs_s: Floats) -> Floats:
    for edge in np.flatnonzero(is_open & (costs_s > _GREATEST_COST_S))[:1]:
        raise rows.error(
            edge_rows[edge],
            f"a travel time of {costs_s[edge]:.3g} s is past the limit of {_GREATEST_COST_S:.0e} s",
            "Check the unit. To close a direction, give it a negative cost.",
        )
    return np.where(is_open, costs_s, CLOSED)
