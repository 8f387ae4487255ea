"""The steps from a source's fields, points and times to hourly values at the vertices."""
