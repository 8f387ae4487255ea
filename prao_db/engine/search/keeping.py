"""The rules for which labels a search keeps, and where they may stand. docs/architecture.md says what each proves."""

from math import inf

from ..basics.buffers import grown, zeros
from ..rules.costing import Costing
from ..rules.roads import Passage
from .labels import Labels

NEVER = inf


class Rule:
    """The questions that the loop asks. This rule keeps every label, and allows no stops.

    Labels weigh their times, unless it is told to `weigh_by` a costing. Bounds are then taken times `bound_factor`.
    """

    def __init__(self, labels: Labels) -> None:
        self.labels, self.bound_factor = labels, 1.0
        self.weighing: Costing | None = None

    def weigh_by(self, costing: Costing, greed: float = 1) -> "Rule":
        """With `greed` over 1 a search ends sooner, and proves nothing."""
        self.weighing, self.bound_factor = costing, greed * (costing.weights.least if costing.weights else 1)
        return self

    def admits(self, parent: int, state: int, spot: int, weight_us: float) -> bool:
        """Whether it is worth driving from the parent to be in this state with this weight."""
        return True

    def gains_from(self, parent: int, passage: Passage, most_us: float) -> float:
        """The least weight after this passage of a route that may come later and find it quicker, or NEVER."""
        return NEVER

    def note(self, label: int) -> int:
        """Told of each label that is made."""
        return 0

    def superseded(self, label: int) -> bool:
        """Whether a better one was made while it queued."""
        return False

    def overlooks(self, parent: int, spot: int, closed_us: float, opened_us: float) -> float:
        """The least weight there of a route that might take a closed arc and not be found, or NEVER.

        The arc would be left at closed_us were it open now, and at opened_us once it is.
        """
        return NEVER

    def drives_until(self, label: int) -> float:
        """When a vehicle that drives on from the label must stop."""
        return NEVER

    def stand_until(self, label: int, opens_us: float) -> float:
        """When to try the label's state again, given when the first of its closed arcs opens. NEVER for no stop."""
        return NEVER


class Earliest(Rule):
    """One label for each state."""

    def admits(self, parent: int, state: int, spot: int, weight_us: float) -> bool:
        earlier: bool = weight_us < self.labels.earliest[spot]
        return earlier

    def superseded(self, label: int) -> bool:
        # A label made by standing is later by design.
        if self.labels.arcs[label] < 0:
            return False
        later: bool = self.labels.weight_us(label) > self.labels.earliest[self.labels.spots[label]]
        return later


class NoStops(Earliest):
    """No stops. A later arrival might have found a closed arc open, so this can miss the best route."""

    def overlooks(self, parent: int, spot: int, closed_us: float, opened_us: float) -> float:
        if self.labels.weighs:
            # A heavier way may have come sooner, before it closed.
            return closed_us + self.labels.next_extra_us
        return opened_us if opened_us < self.labels.earliest[spot] else NEVER


class StopAnywhere(Earliest):
    """Stops anywhere, so being early never loses and no route arrives sooner."""

    def stand_until(self, label: int, opens_us: float) -> float:
        return opens_us


class NoStopsYet(NoStops):
    """It notes where a stop would have helped, so that the search can go on with stops anywhere."""

    def __init__(self, labels: Labels) -> None:
        NoStops.__init__(self, labels)
        self.stops: list[tuple[int, float]] = []

    def stand_until(self, label: int, opens_us: float) -> float:
        if opens_us < NEVER:
            self.stops.append((label, opens_us))
        return NEVER


class Within(StopAnywhere):
    """The same, among some of the states."""

    def __init__(self, labels: Labels, states: set[int]) -> None:
        StopAnywhere.__init__(self, labels)
        self.states = states

    def admits(self, parent: int, state: int, spot: int, weight_us: float) -> bool:
        return Earliest.admits(self, parent, state, spot, weight_us) and state in self.states


class Unbeaten(Rule):
    """Under weights: each label of a state, unless another is no later and has no more extra. It `stops` anywhere.

    That other does as well from there on, but for an arc that is closed and one that weighs extra and quickens. Unless
    it `minds_pace`, it does not count a route that gains by the second as overlooked.
    """

    def __init__(self, labels: Labels, stops: bool, minds_pace: bool) -> None:
        Rule.__init__(self, labels)
        self.stops, self.minds_pace = stops, minds_pace
        # Each spot's labels from the newest on, as a list linked by their numbers plus one.
        self.newest, self.olders = zeros("i", 1024), zeros("i", 1024)

    def _is_beaten(self, spot: int, time_us: float, extra_us: float, past_label: int) -> bool:
        """By a label that is newer than past_label."""
        rival = (self.newest[spot] if spot < len(self.newest) else 0) - 1
        while rival > past_label:
            if self.labels.times[rival] <= time_us and self.labels.extras[rival] <= extra_us:
                return True
            rival = self.olders[rival] - 1
        return False

    def admits(self, parent: int, state: int, spot: int, weight_us: float) -> bool:
        return not self._is_beaten(spot, weight_us - self.labels.next_extra_us, self.labels.next_extra_us, -1)

    def note(self, label: int) -> int:
        spot = self.labels.spots[label]
        if spot >= len(self.newest):
            self.newest = grown("i", self.newest, 2 * spot)
        if label >= len(self.olders):
            self.olders = grown("i", self.olders, 2 * label)
        self.olders[label], self.newest[spot] = self.newest[spot], label + 1
        return 0

    def superseded(self, label: int) -> bool:
        spot, time_us = self.labels.spots[label], self.labels.times[label]
        return self.labels.arcs[label] >= 0 and self._is_beaten(spot, time_us, self.labels.extras[label], label)

    def gains_from(self, parent: int, passage: Passage, most_us: float) -> float:
        extra_us: float = self.labels.extras[parent]
        costing = self.weighing
        if not self.minds_pace or costing is None or costing.is_constant or self.labels.next_extra_us == extra_us:
            return NEVER
        return costing.quickens_at(passage, self.labels.times[parent], most_us - extra_us) + extra_us

    def overlooks(self, parent: int, spot: int, closed_us: float, opened_us: float) -> float:
        extra_us: float = self.labels.extras[parent]
        return NEVER if self.stops or self._is_beaten(spot, opened_us, extra_us, -1) else opened_us + extra_us

    def stand_until(self, label: int, opens_us: float) -> float:
        return opens_us if self.stops else NEVER


class AllPaths(Rule):
    """Every path that is in no state twice. This is the paper's expansion."""

    def __init__(self, labels: Labels) -> None:
        Rule.__init__(self, labels)
        # Each label's nearest ancestor in another leaf.
        self.outside = zeros("i", 1024)

    def note(self, label: int) -> int:
        if label >= len(self.outside):
            self.outside = grown("i", self.outside, 2 * label)
        parent = self.labels.parents[label]
        same_leaf = parent >= 0 and self.labels.states[parent] >> 6 == self.labels.states[label] >> 6
        self.outside[label] = self.outside[parent] if same_leaf else parent
        return 0

    def admits(self, parent: int, state: int, spot: int, weight_us: float) -> bool:
        label = parent
        # No label older than the state's first can be in it, which keeps this walk short.
        while label >= 0 and self.labels.weight_us(label) >= self.labels.earliest[spot]:
            if self.labels.spots[label] == spot:
                return False
            label = self.labels.parents[label] if self.labels.states[label] >> 6 == state >> 6 else self.outside[label]
        return True
