"""What the searches of one call are given."""

import json
from typing import Any, NamedTuple

from ..store.cache import Cache
from .labels import Labels


class Workspace(NamedTuple):
    """The `spare` labels are for a search made while another is under way. `most_labels` is the owner's ceiling."""

    cache: Cache
    labels: Labels
    spare: Labels
    most_labels: int

    def ask(self, name: str, given: Any) -> Any:
        """A fetch from JSON to JSON."""
        return json.loads(self.cache.fetch(name, json.dumps(given))[0][0])
