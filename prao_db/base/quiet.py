"""The flag --quiet, for every thread. It is apart from the progress bars, whose library is slow to import."""

from threading import Event

QUIET = Event()
