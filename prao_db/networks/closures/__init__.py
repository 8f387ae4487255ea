"""Internal. Closures with a start and an end: readers of files, alerts and schedules, and one loader."""
